/* The hash of the recovery index's tables, which the fusion pass and the runtime share. */
#ifndef FUSM_INDEX_HASH_H
#define FUSM_INDEX_HASH_H

#include <stddef.h>
#include <stdint.h>

/* Rows of at least this many values are taken a block at a time. The last block overlaps the one
 * before it, so no loop has a remainder. */
enum {
    INDEX_BLOCK = 16
};

/* Four words, wherever they lie. A target without vector registers gets plain code for these. */
typedef uint32_t index_words __attribute__((vector_size(16), aligned(4), may_alias));
typedef uint16_t index_halves __attribute__((vector_size(16), aligned(4), may_alias));

/* Runs the statement with `at` at the start of each block. */
#define INDEX_EACH_BLOCK(at, count, ...)                                                           \
    do {                                                                                           \
        size_t at = 0; /* NOLINT(bugprone-macro-parentheses): a declared name */                   \
        for (; (at) + INDEX_BLOCK < (count); (at) += INDEX_BLOCK)                                  \
            __VA_ARGS__;                                                                           \
        (at) = (count)-INDEX_BLOCK;                                                                \
        __VA_ARGS__;                                                                               \
    } while (0)

/* Halves are multiplied because every x86-64 does that eight at a time. Each meets the same half of
 * its multiplier in either byte order. */
static inline uint32_t index_hash_blocks(const uint32_t *multipliers, const uint32_t *values,
                                         size_t count)
{
    index_halves sums = {0};
    INDEX_EACH_BLOCK(at, count, {
        const index_halves *v = (const index_halves *)(values + at);
        const index_halves *m = (const index_halves *)(multipliers + at);
        sums += v[0] * m[0] + v[1] * m[1] + v[2] * m[2] + v[3] * m[3];
    });
    index_words lanes = (index_words)sums;
    return lanes[0] * multipliers[0] + lanes[1] * multipliers[1] + lanes[2] * multipliers[2] +
           lanes[3] * multipliers[3];
}

/* A short row's hash is the sum of each value times its multiplier. */
static inline uint32_t index_hash(const uint32_t *multipliers, const uint32_t *values, size_t count)
{
    if (count >= INDEX_BLOCK)
        return index_hash_blocks(multipliers, values, count);
    uint32_t hash = 0;
    for (size_t i = 0; i < count; i++)
        hash += values[i] * multipliers[i];
    return hash;
}

static inline uint32_t index_bucket(uint32_t hash, uint32_t shift)
{
    return ((hash ^ (hash >> 15)) * UINT32_C(0x9e3779b1)) >> shift;
}

#endif
