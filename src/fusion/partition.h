/* Partitions of a product's states. A closed one is a machine that the product determines. */
#ifndef FUSM_FUSION_PARTITION_H
#define FUSM_FUSION_PARTITION_H

#include "automata/dfsm.h"

struct partition {
    uint32_t *block; /* by state; owned */
    uint32_t blocks; /* every block is below this */
};

/* Each state in a block of its own. */
struct partition partition_discrete(uint32_t states);
struct partition partition_copy(const struct partition *partition, uint32_t states);
bool partition_is_discrete(const struct partition *partition, uint32_t states);

/* Numbers the blocks in the order of their first states, so that equal partitions are equal
 * arrays and the start state is in block 0. */
void partition_renumber(struct partition *partition, uint32_t states);

/* The partition that separates what either does, numbered likewise. */
struct partition partition_refine(const struct partition *a, const struct partition *b,
                                  uint32_t states);

/* The machine of a closed partition. It never reports. */
struct dfsm partition_machine(const struct partition *partition, const struct dfsm *product);

/* The number of bytes that take some state to another block. */
unsigned partition_events(const struct partition *partition, const struct dfsm *product);

#endif
