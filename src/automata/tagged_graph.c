/* Adding nodes, and whole automata, to a graph. */
#include "automata/tagged_graph.h"

#include <assert.h>

struct tagged_graph tagged_graph_new(struct tagged_store *store)
{
    struct tagged_graph graph = {.store = store};
    tagged_add(&graph, tagged_jump(TAGGED_DEAD));
    tagged_add(&graph, (struct tagged_node){.kind = TAGGED_ACCEPT});
    tagged_add(&graph, (struct tagged_node){.kind = TAGGED_FAIL});
    return graph;
}

void tagged_graph_free(struct tagged_graph *graph)
{
    vec_free(&graph->nodes);
}

uint32_t tagged_add(struct tagged_graph *graph, struct tagged_node node)
{
    graph->store->parts++;
    vec_push(&graph->nodes, node);
    return (uint32_t)graph->nodes.count - 1;
}

uint32_t tagged_reserve(struct tagged_graph *graph)
{
    return tagged_add(graph, tagged_jump(TAGGED_DEAD));
}

uint32_t tagged_set_number(struct tagged_store *store, struct byteset set)
{
    return map_add(store->sets, &set, sizeof set, NULL);
}

struct byteset tagged_set(const struct map *sets, uint32_t number)
{
    assert(number < map_count(sets));
    return *(const struct byteset *)map_key(sets, number, NULL);
}

uint32_t tagged_embed(struct tagged_graph *graph, const struct tagged_graph *part, uint32_t next)
{
    uint32_t shift = (uint32_t)graph->nodes.count;
    vec_each (node, &part->nodes) {
        assert(node->kind != TAGGED_LEAVE);
        struct tagged_node copy = *node;
        copy.next += shift;
        copy.other += node->kind == TAGGED_CHOICE ? shift : 0;
        tagged_add(graph, node->kind == TAGGED_ACCEPT ? tagged_jump(next) : copy);
    }
    return shift + TAGGED_START;
}

/* State s is the jump at `shift` + s. The edge becomes the way that it prefers. */
static void add_edge(struct tagged_graph *graph, const struct nfa *nfa, struct nfa_edge edge,
                     uint32_t shift)
{
    struct tagged_node node = {.kind = TAGGED_ASSERT, .value = edge.label, .next = shift + edge.to};
    if (edge.reads) {
        node.kind = TAGGED_READ;
        node.value = tagged_set_number(graph->store, tagged_set(&nfa->sets, edge.label));
    }
    uint32_t way = tagged_add(graph, node), rest = graph->nodes.items[shift + edge.from].next;
    if (rest != TAGGED_DEAD)
        way = tagged_add(graph, tagged_choice(way, rest));
    graph->nodes.items[shift + edge.from].next = way;
}

uint32_t tagged_embed_nfa(struct tagged_graph *graph, const struct nfa *nfa, uint32_t next)
{
    uint32_t shift = (uint32_t)graph->nodes.count;
    for (size_t state = 0; state < nfa->states.count; state++)
        tagged_add(graph, tagged_jump(state == NFA_ACCEPT ? next : TAGGED_DEAD));
    for (unsigned reads = 0; reads < 2; reads++)
        for (size_t i = nfa->edges.count; i-- > 0;)
            if (nfa->edges.items[i].reads == reads)
                add_edge(graph, nfa, nfa->edges.items[i], shift);
    return shift + NFA_START;
}
