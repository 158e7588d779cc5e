/* Directed graphs over small numbers. */
#ifndef FUSM_AUTOMATA_GRAPH_H
#define FUSM_AUTOMATA_GRAPH_H

#include "support/vec.h"

#include <stdbool.h>

struct arc {
    uint32_t from, to;
};
typedef VEC(struct arc) arc_vec;

/* Owns its arrays. A zeroed one may be freed. */
struct graph {
    uint32_t nodes;
    uint32_t *first; /* by node, and one more: where its neighbours start */
    uint32_t *neighbours;
};

/* A node's neighbours are its successors or, with `backwards`, its predecessors, in the arcs'
 * order. */
struct graph graph_of(const arc_vec *arcs, size_t nodes, bool backwards);
void graph_free(struct graph *graph);

/* Declares `other` as a pointer to each neighbour in turn. */
/* NOLINTBEGIN(bugprone-macro-parentheses): a declared name takes no parentheses */
#define graph_each(other, graph, node)                                                             \
    for (const uint32_t *other = (graph)->neighbours + (graph)->first[node];                       \
         other != (graph)->neighbours + (graph)->first[(node) + 1]; other++)
/* NOLINTEND(bugprone-macro-parentheses) */

static inline uint32_t graph_degree(const struct graph *graph, uint32_t node)
{
    return graph->first[node + 1] - graph->first[node];
}

/* Also marks every node that a marked one leads to. */
void graph_spread(const struct graph *graph, bool *marked);

/* The strongly connected components that the first `roots` nodes lead to. No arc goes back to an
 * earlier component, and a chain's nodes are neighbours. */
struct components {
    u32_vec nodes;
    u32_vec ends; /* by component, into `nodes` */
};

struct components graph_components(const struct graph *graph, uint32_t roots);
void components_free(struct components *components);

static inline bool graph_has_arc(const struct graph *graph, uint32_t from, uint32_t to)
{
    graph_each (next, graph, from)
        if (*next == to)
            return true;
    return false;
}

#endif
