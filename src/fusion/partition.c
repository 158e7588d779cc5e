/* Making and combining partitions. */
#include "fusion/partition.h"

#include "support/map.h"

#include <string.h>

struct partition partition_discrete(uint32_t states)
{
    struct partition partition = {NEW(uint32_t, states), states};
    for (uint32_t s = 0; s < states; s++)
        partition.block[s] = s;
    return partition;
}

struct partition partition_copy(const struct partition *partition, uint32_t states)
{
    return (struct partition){alloc_copy(partition->block, states, sizeof(uint32_t)),
                              partition->blocks};
}

bool partition_is_discrete(const struct partition *partition, uint32_t states)
{
    for (uint32_t s = 0; s < states; s++)
        if (partition->block[s] != s)
            return false;
    return true;
}

void partition_renumber(struct partition *partition, uint32_t states)
{
    uint32_t *number = NEW(uint32_t, partition->blocks); /* plus one */
    partition->blocks = 0;
    for (uint32_t s = 0; s < states; s++) {
        uint32_t old = partition->block[s];
        if (number[old] == 0)
            number[old] = ++partition->blocks;
        partition->block[s] = number[old] - 1;
    }
    free(number);
}

struct partition partition_refine(const struct partition *a, const struct partition *b,
                                  uint32_t states)
{
    struct partition refined = {NEW(uint32_t, states), 0};
    struct map pairs = {0};
    for (uint32_t s = 0; s < states; s++) {
        uint32_t pair[2] = {a->block[s], b->block[s]};
        refined.block[s] = map_add(&pairs, pair, sizeof pair, NULL);
    }
    refined.blocks = map_count(&pairs);
    map_free(&pairs);
    return refined;
}

struct dfsm partition_machine(const struct partition *partition, const struct dfsm *product)
{
    struct dfsm machine = dfsm_new(partition->blocks, product->classes);
    memcpy(machine.class_of, product->class_of, sizeof machine.class_of);
    for (uint32_t s = 0; s < product->states; s++)
        for (uint32_t c = 0; c < product->classes; c++)
            machine.next[dfsm_edge(&machine, partition->block[s], c)] =
                partition->block[product->next[dfsm_edge(product, s, c)]];
    dfsm_merge_classes(&machine);
    return machine;
}

unsigned partition_events(const struct partition *partition, const struct dfsm *product)
{
    bool moves[256] = {false};
    for (uint32_t c = 0; c < product->classes; c++)
        for (uint32_t s = 0; s < product->states && !moves[c]; s++)
            moves[c] =
                partition->block[product->next[dfsm_edge(product, s, c)]] != partition->block[s];
    unsigned events = 0;
    for (unsigned byte = 0; byte < 256; byte++)
        events += moves[product->class_of[byte]];
    return events;
}
