/* Most words are zero, and the work goes with those that are not. docs/formats.md gives the layout.
 */
#include "ruleset_frame.h"

void fusm_ruleset_unpack_history(const struct fusm_ruleset *r, const uint32_t *words,
                                 uint8_t *bytes)
{
    for (const uint32_t *at = words + 1, *end = words + r->live_at; at < end;
         at++, bytes += RULESET_WORD_BYTES) {
        uint32_t word = *at;
        bytes[0] = (uint8_t)word;
        bytes[1] = (uint8_t)(word >> 8);
        bytes[2] = (uint8_t)(word >> 16);
    }
}

void fusm_ruleset_pack_history(const struct fusm_ruleset *r, const uint8_t *bytes, uint32_t *words)
{
    for (uint32_t *at = words + 1, *end = words + r->live_at; at < end;
         at++, bytes += RULESET_WORD_BYTES)
        *at = bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16;
}

/* ---- Gaps ---- */

static void unpack_waits(const struct fusm_ruleset *r, uint32_t index, uint32_t waits,
                         struct fusm_frame *frame)
{
    for (uint32_t number = r->first_waiting[index]; number < r->first_waiting[index + 1];
         number++) {
        const struct fusm_gap *gap = &r->gaps[number];
        uint32_t wait = waits >> gap->wait_bit % 32 & gap->wait_mask;
        if (wait == 0 || wait > gap->depth)
            continue;
        frame->young[gap->bit / 32] |= UINT32_C(1) << gap->bit % 32;
        frame->births[number] = RULESET_ORIGIN - (gap->depth - wait);
    }
}

void fusm_ruleset_unpack_gaps(const struct fusm_ruleset *r, const uint32_t *words,
                              struct fusm_frame *frame)
{
    for (uint32_t i = 0; i < r->waits_at - r->live_at; i++) {
        frame->live[i] = words[r->live_at + i];
        frame->young[i] = 0;
    }
    for (uint32_t i = 0; i < r->chains_at - r->waits_at; i++)
        if (words[r->waits_at + i] != 0)
            unpack_waits(r, i, words[r->waits_at + i], frame);
    for (uint32_t stop = 0; stop < r->stop_count; stop++) {
        uint32_t live = 0;
        for (size_t i = r->stop_first[stop]; i < r->stop_first[stop + 1]; i++)
            live |= frame->live[r->stop_gaps[2 * i]] & r->stop_gaps[2 * i + 1];
        frame->clean[stop] = live != 0 ? RULESET_ORIGIN : RULESET_NO_PLACE;
    }
}

void fusm_ruleset_pack_gaps(const struct fusm_ruleset *r, const struct fusm_frame *frame,
                            size_t end, uint32_t *words)
{
    for (uint32_t i = 0; i < r->waits_at - r->live_at; i++) {
        words[r->live_at + i] = frame->live[i];
        for (uint64_t young = frame->live[i] & frame->young[i]; young != 0;) {
            uint32_t number = i * RULESET_WORD_BITS + pop_bit(&young);
            const struct fusm_gap *gap = &r->gaps[number];
            size_t age = end - frame->births[number];
            if (age < gap->depth)
                words[r->waits_at + gap->wait_bit / 32] |= (gap->depth - (uint32_t)age)
                                                           << gap->wait_bit % 32;
        }
    }
}

/* ---- Positions ---- */

void fusm_ruleset_wake(const struct fusm_ruleset *r, struct fusm_frame *frame, uint32_t bit)
{
    if (!frame->zeroed) {
        zero_bytes(frame->bits, r->word_count * sizeof *frame->bits);
        frame->zeroed = 1;
    }
    if (frame->bits[bit / 64] == 0)
        frame->list[frame->count++] = bit / 64;
    uint64_t mask = UINT32_C(1) << bit % 32;
    frame->bits[bit / 64] |= bit % 64 < 32 ? mask : mask << 32;
}

void fusm_ruleset_unpack_chains(const struct fusm_ruleset *r, const uint32_t *words,
                                struct fusm_frame *frame)
{
    for (uint32_t i = 0; i < r->stored_at - r->chains_at; i++) {
        uint32_t word = words[r->chains_at + i];
        for (uint32_t number = r->first_chain[i]; word != 0 && number < r->first_chain[i + 1];
             number++) {
            const struct fusm_chain *chain = &r->chains[number];
            size_t rank = word >> chain->bit % 32 & chain->mask;
            if (rank > 0 && rank <= chain->count)
                fusm_ruleset_wake(r, frame, r->links[2 * (chain->first + rank - 1)]);
        }
    }
}

static void pack_link(const struct fusm_ruleset *r, uint32_t link, uint32_t *words)
{
    const struct fusm_chain *chain = &r->chains[r->links[2 * (size_t)link + 1]];
    uint32_t *word = &words[r->chains_at + chain->bit / 32], shift = chain->bit % 32;
    uint32_t rank = link - chain->first + 1, best = *word >> shift & chain->mask;
    if (rank > best)
        *word += (rank - best) << shift;
}

uint32_t fusm_ruleset_pack_positions(const struct fusm_ruleset *r, const struct fusm_frame *frame,
                                     uint32_t *words)
{
    uint32_t replay = 0;
    for (size_t i = 0; i < frame->count; i++)
        for (uint64_t bits = frame->bits[frame->list[i]]; bits != 0;) {
            uint32_t keeping = r->keeping[64 * frame->list[i] + pop_bit(&bits)],
                     value = keeping / KEEPING_KINDS;
            if (keeping % KEEPING_KINDS == KEPT_IN_CHAIN) {
                pack_link(r, value, words);
                continue;
            }
            if (keeping % KEEPING_KINDS == KEPT_AS_BIT) {
                words[r->stored_at + value / 32] |= UINT32_C(1) << value % 32;
                value = r->stored[2 * value + 1];
            }
            replay = value > replay ? value : replay;
        }
    return replay;
}
