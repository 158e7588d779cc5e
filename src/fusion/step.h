/* One product and the backups that are found in it: the paper's genFusion. A group is one step, or
 * a chain of them if incFusion made it. */
#ifndef FUSM_FUSION_STEP_H
#define FUSM_FUSION_STEP_H

#include "automata/product.h"
#include "fusion/decompose.h"

struct step_output {
    struct backup_facts facts;
    unsigned number, part; /* from 1: which fused backup this is, and which part of it, or 0 */
};

/* A table with a row for each state of the product. With a given backup that is outside the
 * lattice, there is a row for each state of the product that it is in too. */
struct step {
    uint32_t first, inputs; /* the primaries */
    bool linked;            /* the product also has the previous step's backups, as one machine */
    uint32_t rows;
    partition_vec columns; /* the inputs, the link if there is one, and the outputs */
    VEC(struct step_output) outputs;
    uint32_t *node;      /* by row, rising: the state of the product */
    struct dfsm product; /* freed once the backups have been made */
    unsigned distance;   /* of the machines so far, or a lower bound */
};

/* A step without outputs. The product's members are the inputs and then the link, if any. */
struct step step_new(const struct product *product, uint32_t first, bool linked);
void step_free(struct step *step);

static inline struct partition *step_output_column(const struct step *step, size_t output)
{
    return &step->columns.items[step->inputs + step->linked + output];
}

/* The minimum distance of the inputs, each with `copies` copies, and some of the outputs. */
unsigned step_distance(const struct step *step, unsigned copies, size_t first_output,
                       size_t output_count, uint64_t effort);

/* Adds backups until the distance is above the faults. The search for each may take `effort` steps.
 */
void step_fuse(struct step *step, const struct fusion_options *options, uint64_t effort);

/* Replaces each fused backup by its event decomposition, where it has one. */
void step_decompose(struct step *step, unsigned fewer, uint64_t effort);

/* The machine of an output that the product determines. */
struct dfsm step_output_machine(const struct step *step, size_t output);

#endif
