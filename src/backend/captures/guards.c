/* The edges that read nothing form no cycle, so one depth-first walk over them settles all. */
#include "backend/captures/guards.h"

#include "automata/tagged_graph.h"

#include <assert.h>

struct guarding {
    const struct tagged *automaton;
    const struct map *byte_sets;
    struct guard_of_node *guards;
    bool *done;
};

static void narrow(struct guard_of_node *guard, uint32_t assertion)
{
    if (assertion == ASSERT_NOTHING)
        return;
    unsigned after = 0;
    for (unsigned before = 0; before < SIDE_COUNT; before++)
        after |= (assertion >> before * SIDE_COUNT) & ANY_SIDE;
    struct byteset allowed = {{0}};
    for (unsigned byte = 0; byte < 256; byte++)
        if ((after >> side_of(byte)) & 1)
            byteset_add(&allowed, byte);
    guard->symbols.bytes = byteset_intersection(guard->symbols.bytes, allowed);
    guard->symbols.end &= after >> SIDE_EDGE;
    guard->anchored |= (assertion & ~ASSERT_START) == 0;
}

static struct guard_of_node guard_from_targets(const struct guarding *g,
                                               const struct tagged_node *node)
{
    if (node->kind == TAGGED_ACCEPT)
        return (struct guard_of_node){{ALL_BYTES, 1}, false};
    struct guard_of_node guard = {.anchored = !tagged_reads(node)};
    if (tagged_reads(node))
        guard.symbols.bytes = tagged_set(g->byte_sets, node->value);
    uint32_t targets[2];
    for (unsigned i = tagged_moves(node, targets); i-- > 0;) {
        const struct guard_of_node *target = &g->guards[targets[i]];
        guard.symbols.bytes = byteset_union(guard.symbols.bytes, target->symbols.bytes);
        guard.symbols.end |= target->symbols.end;
        guard.anchored &= target->anchored;
    }
    if (node->kind == TAGGED_ASSERT)
        narrow(&guard, node->value);
    return guard;
}

static void settle_from(struct guarding *g, u32_vec *stack)
{
    while (stack->count > 0) {
        uint32_t number = vec_last(stack), targets[2];
        const struct tagged_node *node = &g->automaton->nodes[number];
        unsigned waiting = tagged_moves(node, targets);
        while (waiting > 0 && g->done[targets[waiting - 1]])
            waiting--;
        if (waiting > 0) {
            assert(stack->count < g->automaton->node_count);
            vec_push(stack, targets[waiting - 1]);
            continue;
        }
        g->guards[number] = guard_from_targets(g, node);
        g->done[number] = true;
        stack->count--;
    }
}

struct guard_of_node *guards_of(const struct tagged *automaton, const struct map *byte_sets)
{
    struct guarding g = {automaton, byte_sets, NEW(struct guard_of_node, automaton->node_count),
                         NEW(bool, automaton->node_count)};
    u32_vec stack = {0};
    for (uint32_t node = 0; node < automaton->node_count; node++) {
        if (!g.done[node])
            vec_push(&stack, node);
        settle_from(&g, &stack);
    }
    vec_free(&stack);
    free(g.done);
    return g.guards;
}
