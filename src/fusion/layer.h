/* One product and the backups that are found in it: the paper's genFusion. A group is one layer, or
 * a chain of them if incFusion made it. */
#ifndef FUSM_FUSION_LAYER_H
#define FUSM_FUSION_LAYER_H

#include "automata/product.h"
#include "fusion/decompose.h"

struct layer_output {
    struct backup_facts facts;
    unsigned number, part; /* from 1: which fused backup this is, and which part of it, or 0 */
};

/* A table with a row for each state of the product. With a given backup that is outside the
 * lattice, there is a row for each state of the product that it is in too. */
struct layer {
    uint32_t first, inputs; /* the primaries */
    bool linked;            /* the product also has the previous layer's backups, as one machine */
    uint32_t rows;
    partition_vec columns; /* the inputs, the link if there is one, and the outputs */
    VEC(struct layer_output) outputs;
    uint32_t *node;      /* by row, rising: the state of the product */
    struct dfsm product; /* freed once the backups have been made */
    unsigned distance;   /* of the machines so far, or a lower bound */
};

/* A layer without outputs. The product's members are the inputs and then the link, if any. */
struct layer layer_new(const struct product *product, uint32_t first, bool linked);
void layer_free(struct layer *layer);

static inline struct partition *layer_output_column(const struct layer *layer, size_t output)
{
    return &layer->columns.items[layer->inputs + layer->linked + output];
}

/* The minimum distance of the inputs, each with `copies` copies, and some of the outputs. */
unsigned layer_distance(const struct layer *layer, unsigned copies, size_t first_output,
                        size_t output_count, uint64_t effort);

/* Adds backups until the distance is above the faults. The search for each may take `effort` steps.
 */
void layer_fuse(struct layer *layer, const struct fusion_options *options, uint64_t effort);

/* Replaces each fused backup by its event decomposition, where it has one. */
void layer_decompose(struct layer *layer, unsigned fewer, uint64_t effort);

/* The machine of an output that the product determines. */
struct dfsm layer_output_machine(const struct layer *layer, size_t output);

#endif
