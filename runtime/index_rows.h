/* Comparisons of runs of states. Those that take blocks need at least INDEX_BLOCK of them. */
#ifndef FUSM_INDEX_ROWS_H
#define FUSM_INDEX_ROWS_H

#include "index_hash.h"

static inline int any_lane(const index_words *lanes)
{
    typedef uint64_t pairs __attribute__((vector_size(16)));
    pairs both = (pairs)*lanes;
    return (both[0] | both[1]) != 0;
}

/* name(cells, states, count): whether any cell differs from its state. */
/* NOLINTBEGIN(bugprone-macro-parentheses): a type takes no parentheses */
#define DEFINE_DIFFERS(name, cell)                                                                 \
    static inline int name##_in_blocks(const cell *cells, const uint32_t *states, size_t count)    \
    {                                                                                              \
        index_words lanes = {0};                                                                   \
        INDEX_EACH_BLOCK(at, count, {                                                              \
            uint32_t wide[INDEX_BLOCK];                                                            \
            for (size_t i = 0; i < INDEX_BLOCK; i++)                                               \
                wide[i] = cells[at + i];                                                           \
            const index_words *a = (const index_words *)wide;                                      \
            const index_words *b = (const index_words *)(states + at);                             \
            lanes |= (a[0] ^ b[0]) | (a[1] ^ b[1]) | (a[2] ^ b[2]) | (a[3] ^ b[3]);                \
        });                                                                                        \
        return any_lane(&lanes);                                                                   \
    }                                                                                              \
                                                                                                   \
    static inline int name(const cell *cells, const uint32_t *states, size_t count)                \
    {                                                                                              \
        if (count >= INDEX_BLOCK)                                                                  \
            return name##_in_blocks(cells, states, count);                                         \
        uint32_t difference = 0;                                                                   \
        for (size_t i = 0; i < count; i++)                                                         \
            difference |= cells[i] ^ states[i];                                                    \
        return difference != 0;                                                                    \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

DEFINE_DIFFERS(differs_8, uint8_t)
DEFINE_DIFFERS(differs_16, uint16_t)
DEFINE_DIFFERS(differs_32, uint32_t)

static inline int blocks_are_zero(const uint32_t *states, size_t count)
{
    index_words lanes = {0};
    INDEX_EACH_BLOCK(at, count, {
        const index_words *a = (const index_words *)(states + at);
        lanes |= (a[0] | a[1]) | (a[2] | a[3]);
    });
    return !any_lane(&lanes);
}

/* No limit is above 2^31, so a state is in range just if neither it, nor what is left of its limit,
 * has the top bit. */
static inline int blocks_are_in_range(const uint32_t *states, const uint32_t *largest, size_t count)
{
    index_words lanes = {0};
    INDEX_EACH_BLOCK(at, count, {
        const index_words *a = (const index_words *)(states + at);
        const index_words *b = (const index_words *)(largest + at);
        lanes |= (a[0] | (b[0] - a[0]) | a[1] | (b[1] - a[1])) |
                 (a[2] | (b[2] - a[2]) | a[3] | (b[3] - a[3]));
    });
    lanes >>= 31;
    return !any_lane(&lanes);
}

#endif
