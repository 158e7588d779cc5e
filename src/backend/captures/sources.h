/* The edges of a tagged automaton that read nothing, turned round for a sweep. */
#ifndef FUSM_BACKEND_CAPTURES_SOURCES_H
#define FUSM_BACKEND_CAPTURES_SOURCES_H

#include "automata/tagged.h"
#include "backend/captures/capture_table.h"

/* Lists of edges, by their target. Node n has edges 2n and 2n + 1. */
struct back_edges {
    uint32_t *first; /* by node */
    uint32_t *next;  /* by edge */
};

#define NO_EDGE UINT32_MAX

struct back_edges back_edges_of(const struct tagged *automaton);
void back_edges_free(struct back_edges *edges);

/* Whether a sweep has more to do once it finds the node live. */
static inline bool is_entered(const struct tagged *automaton, const struct back_edges *edges,
                              uint32_t node)
{
    return edges->first[node] != NO_EDGE || automaton->nodes[node].kind == TAGGED_ASSERT;
}

/* Appends the lists of `struct sources` to the cells, and gives the steps their places. `head` is
 * the automaton's first cell. */
void sources_write(struct capture_table *table, uint32_t head, const struct tagged *automaton,
                   const struct back_edges *edges);

#endif
