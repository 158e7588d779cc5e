/* The product of two tagged automata. At each position the first makes its moves, then the second,
 * and then both read the byte or both accept. */
#include "automata/tagged_graph.h"

#include <assert.h>

struct pair {
    uint32_t node[2];
};

struct intersection {
    const struct tagged_graph *operands[2];
    struct tagged_graph graph;
    struct map pairs; /* pair n is node TAGGED_FIXED_NODES + n */
};

static const struct tagged_node *node_in(const struct intersection *x, struct pair pair,
                                         unsigned side)
{
    return &x->operands[side]->nodes.items[pair.node[side]];
}

static bool waits(const struct tagged_node *node)
{
    assert(node->kind != TAGGED_RUN);
    return node->kind == TAGGED_READ || node->kind >= TAGGED_ACCEPT;
}

/* Of a pair in which both wait. */
static struct byteset common_bytes(const struct intersection *x, struct pair pair)
{
    const struct tagged_node *first = node_in(x, pair, 0), *second = node_in(x, pair, 1);
    const struct map *sets = x->graph.store->sets;
    if (first->kind != TAGGED_READ || second->kind != TAGGED_READ)
        return (struct byteset){{0}};
    return byteset_intersection(tagged_set(sets, first->value), tagged_set(sets, second->value));
}

static uint32_t node_of(struct intersection *x, struct pair pair)
{
    if (pair.node[0] == TAGGED_MATCH && pair.node[1] == TAGGED_MATCH)
        return TAGGED_MATCH;
    if (waits(node_in(x, pair, 0)) && waits(node_in(x, pair, 1))) {
        struct byteset bytes = common_bytes(x, pair);
        if (byteset_count(&bytes) == 0)
            return TAGGED_DEAD;
    }
    bool added = false;
    uint32_t number = map_add(&x->pairs, &pair, sizeof pair, &added);
    if (added)
        tagged_reserve(&x->graph);
    return TAGGED_FIXED_NODES + number;
}

static struct tagged_node move_one(struct intersection *x, struct pair pair, unsigned side)
{
    struct tagged_node node = *node_in(x, pair, side);
    pair.node[side] = node.next;
    node.next = node_of(x, pair);
    if (node.kind != TAGGED_CHOICE)
        return node;
    pair.node[side] = node.other;
    node.other = node_of(x, pair);
    if (node.next == TAGGED_DEAD || node.other == TAGGED_DEAD)
        return tagged_jump(node.next == TAGGED_DEAD ? node.other : node.next);
    return node;
}

static struct tagged_node contents_of(struct intersection *x, struct pair pair)
{
    for (unsigned side = 0; side < 2; side++)
        if (!waits(node_in(x, pair, side)))
            return move_one(x, pair, side);
    uint32_t set = tagged_set_number(x->graph.store, common_bytes(x, pair));
    struct pair after = {{node_in(x, pair, 0)->next, node_in(x, pair, 1)->next}};
    return (struct tagged_node){.kind = TAGGED_READ, .value = set, .next = node_of(x, after)};
}

bool tagged_intersect(struct tagged_graph *graph, const struct tagged_graph *other)
{
    struct intersection x = {.operands = {graph, other}, .graph = tagged_graph_new(graph->store)};
    uint32_t entry = node_of(&x, (struct pair){{TAGGED_START, TAGGED_START}});
    x.graph.nodes.items[TAGGED_START].next = entry;
    for (uint32_t i = 0; i < map_count(&x.pairs) && tagged_fits(graph->store); i++) {
        struct tagged_node node = contents_of(&x, *(const struct pair *)map_key(&x.pairs, i, NULL));
        x.graph.nodes.items[TAGGED_FIXED_NODES + i] = node;
    }
    map_free(&x.pairs);
    tagged_graph_free(graph);
    *graph = x.graph;
    return tagged_fits(graph->store) && tagged_settle(graph, false, NULL);
}
