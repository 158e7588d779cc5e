/* The parts follow one another, and each begins a word. No wait is split between two words. */
#include "automata/ruleset_layout.h"

#include "support/bits.h"

#include <fusm_ruleset.h>

static uint32_t words_for(size_t items, unsigned each)
{
    return (uint32_t)((items + each - 1) / each);
}

struct ruleset_layout ruleset_layout(const struct ruleset *ruleset, uint32_t *wait_bits)
{
    uint32_t bit = 0;
    for (size_t i = 0; i < ruleset->gaps.count; i++) {
        unsigned width = bits_for(ruleset->gaps.items[i].depth + 1);
        if (bit % 32 + width > RULESET_WORD_BITS)
            bit += 32 - bit % 32;
        if (wait_bits)
            wait_bits[i] = bit;
        bit += width;
    }
    struct ruleset_layout layout = {.live_at = 1 + words_for(ruleset->history, RULESET_WORD_BYTES)};
    layout.waits_at = layout.live_at + words_for(ruleset->gaps.count, RULESET_WORD_BITS);
    layout.stored_at = layout.waits_at + (ruleset->gaps.count > 0 ? bit / 32 + 1 : 0);
    layout.words = layout.stored_at + words_for(ruleset->stored.count, RULESET_WORD_BITS);
    return layout;
}
