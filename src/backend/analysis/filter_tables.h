/* The tables with which generated code searches for factors. */
#ifndef FUSM_BACKEND_ANALYSIS_FILTER_TABLES_H
#define FUSM_BACKEND_ANALYSIS_FILTER_TABLES_H

#include "backend/analysis/factor.h"
#include "backend/analysis/isa.h"
#include "support/text.h"

enum filter_kind {
    FILTER_OFF,     /* nothing suits: do not skip */
    FILTER_EMPTY,   /* there are no factors: skip to the end */
    FILTER_COMPARE, /* a few factors: compare each one's rarest bytes, a vector at a time */
    FILTER_BUCKETS, /* up to a hundred: look up, by byte, which buckets of factors are still alive
                     */
    FILTER_HASH,    /* thousands of long literals: hash a word of text every few bytes */
};

enum {
    FILTER_PROBES = 3,    /* bytes that FILTER_COMPARE tests for each factor */
    FILTER_COMPARED = 12, /* the most factors that it takes */
    FILTER_BACKS = FILTER_PROBES * FILTER_COMPARED,
    FILTER_POSITIONS = 8,   /* the most bytes that FILTER_BUCKETS looks at */
    FILTER_HASH_LENGTH = 8, /* the shortest literal that FILTER_HASH takes */
};

/* What the code depends on. It has no padding, so shapes compare as bytes. */
struct filter_shape {
    uint8_t kind;
    uint8_t terms;        /* COMPARE: factors. BUCKETS: banks of 8 buckets */
    uint8_t positions;    /* BUCKETS: bytes looked at. HASH: bytes in a hashed word */
    uint8_t length;       /* bytes that the second stage looks at */
    uint8_t confirm_bits; /* COMPARE, BUCKETS: the width of a `confirm` cell */
    uint8_t hash_bits;    /* HASH: log2 of the bits in `bitmap` */
};

struct filter {
    struct filter_shape shape;
    /* COMPARE: for each factor and probe, three bytes: how far back, a mask, and the masked value;
     * then, for a sole factor, the masks of all its bytes and their values.
     * BUCKETS: for each bank and position, a table of bucket bits by the byte's low 7 bits, or two
     * by its low and high nibble; then how far back each position is. */
    struct text probes;
    /* COMPARE, BUCKETS: by distance * classes + class, a bit for the factors that allow it. */
    VEC(uint64_t) confirm;
    uint8_t backs[FILTER_BACKS]; /* COMPARE, BUCKETS: those distances again */
    u32_vec bitmap;              /* HASH */
};

/* A word of text is hashed with bit 5 of every byte cleared, which folds ASCII case. */
#define FILTER_FOLD UINT64_C(0xdfdfdfdfdfdfdfdf)
#define FILTER_MULTIPLIER UINT64_C(0x9e3779b97f4a7c15)
#define FILTER_SECOND_MULTIPLIER UINT64_C(0xc2b2ae3d27d4eb4f)

/* For a little-endian word: keeps its last `bytes` bytes, folded. */
static inline uint64_t filter_word_mask(unsigned bytes)
{
    return bytes >= 8 ? FILTER_FOLD : bytes == 0 ? 0 : FILTER_FOLD << (8 * (8 - bytes));
}

/* The distance between the words that FILTER_HASH looks at. */
static inline unsigned filter_stride(struct filter_shape shape)
{
    return MIN(shape.length - shape.positions + 1u, 8);
}

#endif
