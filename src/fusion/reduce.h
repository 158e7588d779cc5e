/* The inner loops of the paper's genFusion: from a product to one small backup. */
#ifndef FUSM_FUSION_REDUCE_H
#define FUSM_FUSION_REDUCE_H

#include "fusion/fault_graph.h"
#include "fusion/fusion.h"

struct reduction {
    struct partition partition; /* closed, and the caller's to free */
    enum outcome minimal, deltas_met;
};

/* A machine that the product determines and that covers the edges. At worst it is the product. */
struct reduction reduce_product(const struct dfsm *product, const edge_vec *edges,
                                const struct fusion_options *options, struct work_budget *budget);

#endif
