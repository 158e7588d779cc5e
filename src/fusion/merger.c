/* Union-find with undo. A union relabels the smaller block, so finding costs one load, and the same
 * walk looks for an edge between the two blocks. */
#include "fusion/merger.h"

struct merger merger_new(const struct dfsm *product, const edge_vec *edges,
                         struct work_budget *budget)
{
    uint32_t states = product->states;
    struct merger merger = {.product = product,
                            .budget = budget,
                            .block = partition_discrete(states).block,
                            .size = NEW(uint32_t, states),
                            .ring = partition_discrete(states).block,
                            .blocks = states,
                            .starts = NEW(uint32_t, (size_t)states + 1),
                            .neighbours = NEW(uint32_t, 2 * edges->count)};
    vec_each (edge, edges) {
        merger.starts[edge->ends[0]]++;
        merger.starts[edge->ends[1]]++;
    }
    for (uint32_t s = 0; s < states; s++) {
        merger.size[s] = 1;
        merger.starts[s + 1] += merger.starts[s];
    }
    vec_each (edge, edges) {
        merger.neighbours[--merger.starts[edge->ends[0]]] = edge->ends[1];
        merger.neighbours[--merger.starts[edge->ends[1]]] = edge->ends[0];
    }
    if (edges->count > 0)
        merger.apart = apart_new(product, edges, budget);
    return merger;
}

void merger_free(struct merger *merger)
{
    apart_free(&merger->apart);
    free(merger->block);
    free(merger->size);
    free(merger->ring);
    free(merger->starts);
    free(merger->neighbours);
    vec_free(&merger->trail);
    vec_free(&merger->pending);
}

static void relabel(struct merger *merger, uint32_t member, uint32_t label)
{
    uint32_t s = member;
    do {
        merger->block[s] = label;
        s = merger->ring[s];
    } while (s != member);
}

/* Joins two circles, or cuts the one that it made from them. */
static void splice(struct merger *merger, uint32_t a, uint32_t b)
{
    uint32_t after_a = merger->ring[a];
    merger->ring[a] = merger->ring[b];
    merger->ring[b] = after_a;
}

static void unite(struct merger *merger, uint32_t large, uint32_t small)
{
    relabel(merger, small, large);
    splice(merger, large, small);
    merger->size[large] += merger->size[small];
    merger->blocks--;
    vec_push(&merger->trail, (struct edge){{large, small}});
}

void merger_undo(struct merger *merger, size_t mark)
{
    while (merger->trail.count > mark) {
        struct edge last = vec_pop(&merger->trail);
        uint32_t large = last.ends[0], small = last.ends[1];
        splice(merger, large, small);
        relabel(merger, small, small);
        merger->size[large] -= merger->size[small];
        merger->blocks++;
    }
}

static bool edge_between(struct merger *merger, uint32_t large, uint32_t small)
{
    uint32_t s = small;
    do {
        work_spend(merger->budget, 4 + merger->starts[s + 1] - merger->starts[s]);
        for (uint32_t at = merger->starts[s]; at < merger->starts[s + 1]; at++)
            if (merger->block[merger->neighbours[at]] == large)
                return true;
        s = merger->ring[s];
    } while (s != small);
    return false;
}

/* Merges one pair, and queues the pairs that it leads to. */
static bool merge_pair(struct merger *merger, struct edge pair)
{
    const struct dfsm *product = merger->product;
    uint32_t large = merger->block[pair.ends[0]], small = merger->block[pair.ends[1]];
    if (large == small)
        return true;
    if (merger->size[large] < merger->size[small]) {
        large = small;
        small = merger->block[pair.ends[0]];
    }
    if (apart_has(&merger->apart, pair.ends[0], pair.ends[1]) ||
        apart_has(&merger->apart, large, small) || edge_between(merger, large, small))
        return false;
    unite(merger, large, small);
    work_spend(merger->budget, 2 * (uint64_t)product->classes);
    const uint32_t *after_a = &product->next[dfsm_edge(product, pair.ends[0], 0)];
    const uint32_t *after_b = &product->next[dfsm_edge(product, pair.ends[1], 0)];
    for (uint32_t c = 0; c < product->classes; c++)
        if (merger->block[after_a[c]] != merger->block[after_b[c]])
            vec_push(&merger->pending, (struct edge){{after_a[c], after_b[c]}});
    return true;
}

/* Merges the pending pairs and all that follow from them, nearest first. */
static bool close_pending(struct merger *merger)
{
    size_t mark = merger->trail.count;
    bool covers = true;
    for (size_t at = 0; at < merger->pending.count && covers; at++)
        covers = merge_pair(merger, merger->pending.items[at]);
    merger->pending.count = 0;
    if (!covers)
        merger_undo(merger, mark);
    return merger->trail.count > mark;
}

bool merger_reduce_state(struct merger *merger, uint32_t a, uint32_t b)
{
    work_spend(merger->budget, 4);
    vec_push(&merger->pending, (struct edge){{a, b}});
    bool merged = close_pending(merger);
    /* What fails in the product itself fails in every partition, and cuts later attempts short. */
    if (merger->trail.count == 0)
        apart_learn(&merger->apart, a, b, merger->budget);
    return merged;
}

bool merger_reduce_event(struct merger *merger, uint32_t byte_class)
{
    const struct dfsm *product = merger->product;
    work_spend(merger->budget, 2 * (uint64_t)product->states);
    for (uint32_t s = 0; s < product->states; s++)
        vec_push(&merger->pending,
                 (struct edge){{s, product->next[dfsm_edge(product, s, byte_class)]}});
    return close_pending(merger);
}

struct partition merger_partition(const struct merger *merger)
{
    uint32_t states = merger->product->states;
    struct partition partition = partition_copy(&(struct partition){merger->block, states}, states);
    partition_renumber(&partition, states);
    work_spend(merger->budget, 8 * (uint64_t)states);
    return partition;
}

void merger_restore(struct merger *merger, const uint32_t *block)
{
    merger_undo(merger, 0);
    u32_vec firsts = {0};
    for (uint32_t s = 0; s < merger->product->states; s++)
        if (block[s] == firsts.count)
            vec_push(&firsts, s);
        else if (block[s] < firsts.count)
            unite(merger, firsts.items[block[s]], s);
    vec_free(&firsts);
    work_spend(merger->budget, 4 * (uint64_t)merger->product->states);
}
