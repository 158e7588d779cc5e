/* A pivot: two rare bytes that every match holds, so far apart. Searching for those, and then back
 * to where the match may start, beats trying each start of a pattern such as (\w+)=(\d+). */
#ifndef FUSM_BACKEND_CAPTURES_PIVOT_H
#define FUSM_BACKEND_CAPTURES_PIVOT_H

#include "automata/tagged.h"
#include "backend/captures/symbol_sets.h"

struct pivot {
    struct byteset first, second;
    uint32_t distance;     /* 0 if they are the same byte */
    struct byteset before; /* what a match may hold before the first */
};

/* The rarest of the first few bytes that every path from a node reads. */
struct landmark {
    struct byteset bytes;
    uint32_t distance; /* from the node's position */
};

/* Returns false if there is none. */
bool landmark_find(const struct tagged *automaton, const struct map *byte_sets, uint32_t node,
                   struct landmark *landmark);

/* `starts` are the bytes that a match may start with. Returns false if no pivot is better. */
bool pivot_find(const struct tagged *automaton, const struct map *byte_sets,
                const struct byteset *starts, struct pivot *pivot);

#endif
