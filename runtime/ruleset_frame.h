/* Between a rule set's words and a frame. Any value of the words is safe. */
#ifndef FUSM_RULESET_FRAME_H
#define FUSM_RULESET_FRAME_H

#include "fusm_ruleset.h"

void fusm_ruleset_unpack_gaps(const struct fusm_ruleset *r, const uint32_t *words,
                              struct fusm_frame *frame);
/* `end` is the place after the last byte. */
void fusm_ruleset_pack_gaps(const struct fusm_ruleset *r, const struct fusm_frame *frame,
                            size_t end, uint32_t *words);
void fusm_ruleset_unpack_chains(const struct fusm_ruleset *r, const uint32_t *words,
                                struct fusm_frame *frame);
/* Makes a position live, without its actions. */
void fusm_ruleset_wake(const struct fusm_ruleset *r, struct fusm_frame *frame, uint32_t bit);
/* Returns how many of the last bytes it takes to find the live positions again. */
uint32_t fusm_ruleset_pack_positions(const struct fusm_ruleset *r, const struct fusm_frame *frame,
                                     uint32_t *words);
/* Each takes the history's bytes, oldest first. */
void fusm_ruleset_unpack_history(const struct fusm_ruleset *r, const uint32_t *words,
                                 uint8_t *bytes);
void fusm_ruleset_pack_history(const struct fusm_ruleset *r, const uint8_t *bytes, uint32_t *words);

/* A bare target may have no memset or memcpy. */

typedef uint8_t byte_block __attribute__((vector_size(16), aligned(1), may_alias));

static inline void zero_bytes(void *to, size_t size)
{
    uint8_t *bytes = to;
    for (; size >= sizeof(byte_block); size -= sizeof(byte_block))
        *(byte_block *)(bytes + size - sizeof(byte_block)) = (byte_block){0};
    while (size > 0)
        bytes[--size] = 0;
}

static inline void copy_bytes(void *to, const void *from, size_t size)
{
    uint8_t *bytes = to;
    const uint8_t *source = from;
    for (; size >= sizeof(byte_block); size -= sizeof(byte_block))
        *(byte_block *)(bytes + size - sizeof(byte_block)) =
            *(const byte_block *)(source + size - sizeof(byte_block));
    while (size-- > 0)
        bytes[size] = source[size];
}

/* Clears the lowest set bit, and gives its number. */
static inline unsigned pop_bit(uint64_t *bits)
{
    uint32_t low = (uint32_t)*bits, half = low != 0 ? low : (uint32_t)(*bits >> 32);
    *bits &= *bits - 1;
    return (unsigned)__builtin_ctzl(half) + (low != 0 ? 0 : 32);
}

#endif
