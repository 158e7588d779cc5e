/* A closed partition that grows coarser, and can go back. Its two moves are the paper's reduceState
 * and reduceEvent: each gives the largest machine in which some states are one. */
#ifndef FUSM_FUSION_MERGER_H
#define FUSM_FUSION_MERGER_H

#include "fusion/apart.h"

struct merger {
    const struct dfsm *product;
    struct work_budget *budget;
    struct apart apart;
    uint32_t *block; /* by state: the member of its block that stands for it */
    uint32_t *size;  /* by such a member */
    uint32_t *ring;  /* by state: the next member of its block, in a circle */
    uint32_t blocks;
    /* The states that each must stay apart from: `neighbours` from starts[s] to starts[s + 1]. */
    uint32_t *starts, *neighbours;
    edge_vec trail;   /* the unions so far: the block that grew, and the one that it took */
    edge_vec pending; /* pairs that closure still has to merge */
};

/* Starts with the discrete partition. No move will merge the ends of one of the edges. */
struct merger merger_new(const struct dfsm *product, const edge_vec *edges,
                         struct work_budget *budget);
void merger_free(struct merger *merger);

/* Each returns false, with nothing changed, if the result would not cover the edges. The two
 * states are not the same. */
bool merger_reduce_state(struct merger *merger, uint32_t a, uint32_t b);
/* Also false if the machine ignores the class already. */
bool merger_reduce_event(struct merger *merger, uint32_t byte_class);

/* Goes back to when `trail` had this many items. */
void merger_undo(struct merger *merger, size_t mark);

/* The partition as it stands, renumbered. */
struct partition merger_partition(const struct merger *merger);
/* Moves to a partition that merger_partition gave. */
void merger_restore(struct merger *merger, const uint32_t *block);

#endif
