/* The fault graph of some machines: its nodes are the states of their product, and an edge weighs
 * as much as the machines that separate its ends. It is never built; only light edges are sought.
 */
#ifndef FUSM_FUSION_FAULT_GRAPH_H
#define FUSM_FUSION_FAULT_GRAPH_H

#include "fusion/partition.h"
#include "fusion/work.h"
#include "support/vec.h"

struct edge {
    uint32_t ends[2];
};
typedef VEC(struct edge) edge_vec;

/* All of it is borrowed. */
struct fault_graph {
    uint32_t rows;
    const struct partition *columns; /* the machines, as partitions of the rows */
    size_t column_count;
    /* The first `primaries` columns weigh `primary_weight`, to stand for their copies too. The
     * others weigh 1. */
    size_t primaries;
    unsigned primary_weight;
    /* By row: the state of the primaries' product. Rows that share one are not joined by an edge.
     */
    const uint32_t *node;
};

/* The weight of the lightest edge; less than that if the budget runs out. It is at least the
 * primaries' weight, and UINT_MAX if there is no edge. */
unsigned fault_graph_distance(const struct fault_graph *graph, struct work_budget *budget);

/* Appends the edges of at most this weight, as pairs of nodes. False if the budget runs out. */
bool fault_graph_light_edges(const struct fault_graph *graph, unsigned weight, edge_vec *edges,
                             struct work_budget *budget);

#endif
