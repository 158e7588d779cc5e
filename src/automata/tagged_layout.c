/* Puts the nodes of a graph in the order that tagged.h promises: each path is followed along its
 * preferred edges until it meets a node that has its place. */
#include "automata/tagged_graph.h"

#include <assert.h>

struct layout {
    const struct tagged_graph *old;
    struct tagged_graph graph; /* its edges lead to old numbers until all nodes are placed */
    uint32_t *place;           /* by old node; 0 if it has none yet */
    u32_vec pending;
};

static void write_out_run(struct layout *l, struct tagged_node run, uint32_t number)
{
    bool endless = run.other == TAGGED_ENDLESS;
    assert(run.other > 0);
    for (uint32_t left = endless ? 1 : run.other; left > 0; left--, run.other--)
        tagged_add(&l->graph, run);
    tagged_add(&l->graph, tagged_jump(endless ? number : run.next));
}

static void place_path(struct layout *l, uint32_t number)
{
    while (l->place[number] == 0 && tagged_fits(l->graph.store)) {
        struct tagged_node node = l->old->nodes.items[number];
        l->place[number] = (uint32_t)l->graph.nodes.count;
        if (node.kind == TAGGED_RUN)
            write_out_run(l, node, number);
        else
            tagged_add(&l->graph, node);
        if (node.kind == TAGGED_CHOICE)
            vec_push(&l->pending, node.other);
        if (node.kind == TAGGED_READ && l->place[node.next] != 0)
            tagged_add(&l->graph, tagged_jump(node.next));
        number = node.next;
    }
}

static void renumber(struct layout *l)
{
    for (uint32_t i = 0; i < l->graph.nodes.count; i++) {
        struct tagged_node *node = &l->graph.nodes.items[i];
        assert(node->kind != TAGGED_ENTER && node->kind != TAGGED_LEAVE);
        node->next = node->kind == TAGGED_READ ? i + 1 : l->place[node->next];
        if (node->kind == TAGGED_CHOICE)
            node->other = l->place[node->other];
        assert(node->kind >= TAGGED_ACCEPT || node->next != TAGGED_START);
    }
}

bool tagged_lay_out(const struct tagged_graph *graph, struct arena *arena, struct tagged *automaton)
{
    struct layout l = {.old = graph,
                       .graph = tagged_graph_new(graph->store),
                       .place = NEW(uint32_t, graph->nodes.count)};
    l.place[TAGGED_MATCH] = TAGGED_MATCH;
    l.place[TAGGED_DEAD] = TAGGED_DEAD;
    l.graph.nodes.items[TAGGED_START] = graph->nodes.items[TAGGED_START];
    vec_push(&l.pending, graph->nodes.items[TAGGED_START].next);
    while (l.pending.count > 0)
        place_path(&l, vec_pop(&l.pending));
    bool fits = tagged_fits(graph->store);
    if (fits) {
        renumber(&l);
        automaton->node_count = (uint32_t)l.graph.nodes.count;
        automaton->nodes = arena_copy(arena, l.graph.nodes.items,
                                      l.graph.nodes.count * sizeof(struct tagged_node));
    }
    tagged_graph_free(&l.graph);
    vec_free(&l.pending);
    free(l.place);
    return fits;
}
