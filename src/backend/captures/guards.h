/* What the next symbol tells about each node of a tagged automaton. */
#ifndef FUSM_BACKEND_CAPTURES_GUARDS_H
#define FUSM_BACKEND_CAPTURES_GUARDS_H

#include "automata/tagged.h"
#include "backend/captures/symbol_sets.h"

struct guard_of_node {
    struct symbols symbols; /* at any other, no path from the node leads to a match */
    bool anchored;          /* nor does any, except at the line's start */
};

/* One for each node; the caller frees them. */
struct guard_of_node *guards_of(const struct tagged *automaton, const struct map *byte_sets);

#endif
