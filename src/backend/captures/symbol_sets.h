/* The sets that capture code tests a position against. A position's symbol is the byte there, or
 * END_SYMBOL at the line's end. */
#ifndef FUSM_BACKEND_CAPTURES_SYMBOL_SETS_H
#define FUSM_BACKEND_CAPTURES_SYMBOL_SETS_H

#include "support/byteset.h"
#include "support/map.h"

enum {
    END_SYMBOL = 256,
    MAX_RANGES = 4,
};

/* It has no padding, since it serves as a key. */
struct symbols {
    struct byteset bytes;
    uint64_t end; /* 1 if END_SYMBOL is a member */
};

/* Some of a set's bytes, for vector code to test: range i is size[i] bytes from low[i] on, and may
 * wrap around. Unused ones have size 0. */
struct byte_ranges {
    uint8_t low[MAX_RANGES], size[MAX_RANGES];
};

/* A set as the generated code finds it in its table. */
struct set_record {
    uint8_t members[46];                /* bit s % 8 of byte s / 8, for symbol s */
    bool inside_whole, outside_whole;   /* those ranges leave no byte out */
    struct byte_ranges inside, outside; /* the commonest of its bytes, and of the others */
};

/* Numbers them from 0. A zeroed one is empty and ready. */
struct symbol_sets {
    struct map numbers;
    VEC(struct set_record) records;
};

uint32_t symbol_sets_add(struct symbol_sets *sets, struct symbols symbols);
struct symbols symbol_sets_get(const struct symbol_sets *sets, uint32_t number);
void symbol_sets_free(struct symbol_sets *sets);

static inline bool symbols_overlap(struct symbols a, struct symbols b)
{
    struct byteset common = byteset_intersection(a.bytes, b.bytes);
    return (a.end & b.end) || byteset_count(&common) > 0;
}

#endif
