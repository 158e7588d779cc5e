/* Adjacency lists, and the two searches on them. Neither recurses. */
#include "automata/graph.h"

struct graph graph_of(const arc_vec *arcs, size_t nodes, bool backwards)
{
    struct graph graph = {(uint32_t)nodes, NEW(uint32_t, nodes + 2), NEW(uint32_t, arcs->count)};
    vec_each (arc, arcs)
        graph.first[(backwards ? arc->to : arc->from) + 2]++;
    for (size_t node = 0; node < nodes; node++)
        graph.first[node + 2] += graph.first[node + 1];
    vec_each (arc, arcs)
        graph.neighbours[graph.first[(backwards ? arc->to : arc->from) + 1]++] =
            backwards ? arc->from : arc->to;
    return graph;
}

void graph_free(struct graph *graph)
{
    free(graph->first);
    free(graph->neighbours);
    *graph = (struct graph){0};
}

void graph_spread(const struct graph *graph, bool *marked)
{
    u32_vec pending = {0};
    for (uint32_t node = 0; node < graph->nodes; node++)
        if (marked[node])
            vec_push(&pending, node);
    while (pending.count > 0) {
        uint32_t node = vec_pop(&pending);
        graph_each (other, graph, node) {
            if (!marked[*other])
                vec_push(&pending, *other);
            marked[*other] = true;
        }
    }
    vec_free(&pending);
}

/* Tarjan's search. It finds the components last first, so they are turned round at the end. */
struct tarjan {
    const struct graph *graph;
    struct visit {
        uint32_t number; /* from 1 in the order of visits; FINISHED once it has a component */
        uint32_t lowest; /* of the numbers that it leads to */
        uint32_t left;   /* neighbours to look at */
    } * visits;
    uint32_t visited;
    u32_vec path, open;
    struct components found;
};

#define FINISHED UINT32_MAX

static void enter(struct tarjan *t, uint32_t node)
{
    t->visited++;
    t->visits[node] = (struct visit){t->visited, t->visited, graph_degree(t->graph, node)};
    vec_push(&t->path, node);
    vec_push(&t->open, node);
}

static void leave(struct tarjan *t)
{
    uint32_t node = vec_pop(&t->path), lowest = t->visits[node].lowest;
    if (lowest < t->visits[node].number) {
        struct visit *parent = &t->visits[vec_last(&t->path)];
        parent->lowest = MIN(parent->lowest, lowest);
        return;
    }
    vec_push(&t->found.ends, (uint32_t)t->found.nodes.count);
    while (t->visits[node].number != FINISHED) {
        uint32_t member = vec_pop(&t->open);
        t->visits[member].number = FINISHED;
        vec_push(&t->found.nodes, member);
    }
}

static void search(struct tarjan *t, uint32_t root)
{
    for (enter(t, root); t->path.count > 0;) {
        uint32_t node = vec_last(&t->path);
        struct visit *visit = &t->visits[node];
        if (visit->left == 0) {
            leave(t);
            continue;
        }
        uint32_t other = t->graph->neighbours[t->graph->first[node] + --visit->left];
        if (t->visits[other].number == 0)
            enter(t, other);
        else
            visit->lowest = MIN(visit->lowest, t->visits[other].number);
    }
}

static void turn_round(u32_vec *items)
{
    for (size_t i = 0; i < items->count / 2; i++) {
        uint32_t item = items->items[i];
        items->items[i] = items->items[items->count - 1 - i];
        items->items[items->count - 1 - i] = item;
    }
}

struct components graph_components(const struct graph *graph, uint32_t roots)
{
    struct tarjan t = {.graph = graph, .visits = NEW(struct visit, graph->nodes)};
    for (uint32_t root = roots; root-- > 0;)
        if (t.visits[root].number == 0)
            search(&t, root);
    turn_round(&t.found.nodes);
    turn_round(&t.found.ends);
    vec_each (end, &t.found.ends)
        *end = (uint32_t)t.found.nodes.count - *end;
    free(t.visits);
    vec_free(&t.path);
    vec_free(&t.open);
    return t.found;
}

void components_free(struct components *components)
{
    vec_free(&components->nodes);
    vec_free(&components->ends);
}
