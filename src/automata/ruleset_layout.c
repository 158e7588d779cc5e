/* The parts follow one another, and each begins a word. No number is split between two words. */
#include "automata/ruleset_layout.h"

#include "support/bits.h"

#include <fusm_ruleset.h>

static uint32_t words_for(size_t items, unsigned each)
{
    return (uint32_t)((items + each - 1) / each);
}

/* Makes room at `*bit` for the numbers from 0 to `most`, and returns where that begins. */
static uint32_t add_field(uint32_t *bit, uint32_t most)
{
    unsigned width = bits_for(most + 1);
    if (*bit % 32 + width > RULESET_WORD_BITS)
        *bit += 32 - *bit % 32;
    *bit += width;
    return *bit - width;
}

struct ruleset_layout ruleset_layout(const struct ruleset *ruleset, uint32_t *fields)
{
    uint32_t waits = 0, chains = 0;
    size_t gaps = ruleset->gaps.count;
    for (size_t i = 0; i < gaps + ruleset->chains.count; i++) {
        uint32_t field = i < gaps ? add_field(&waits, ruleset->gaps.items[i].depth)
                                  : add_field(&chains, ruleset->chains.items[i - gaps].count);
        if (fields)
            fields[i] = field;
    }
    struct ruleset_layout layout = {.live_at = 1 + words_for(ruleset->history, RULESET_WORD_BYTES)};
    layout.waits_at = layout.live_at + words_for(gaps, RULESET_WORD_BITS);
    layout.chains_at = layout.waits_at + (gaps > 0 ? waits / 32 + 1 : 0);
    layout.stored_at = layout.chains_at + words_for(chains, 32);
    layout.words = layout.stored_at + words_for(ruleset->stored.count, RULESET_WORD_BITS);
    return layout;
}
