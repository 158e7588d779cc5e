/* Follows pairs (true state, state of the run from home) over every transition that keeps the true
 * state quiet. If the unequal pairs form no cycle, their longest path bounds the window. Otherwise
 * only bytes that send every quiet state to the same place are of use. */
#include "backend/analysis/rejoin.h"

#include "backend/analysis/frequency.h"
#include "support/map.h"

enum {
    MAX_WINDOW = 96,
    PAIRS_PER_STATE = 8,
    MIN_PAIRS = 2048
};

/* The unequal pairs, with the edges between them. */
struct pair_graph {
    struct map pairs;
    u32_vec edges, ends; /* the targets of pair i end at ends[i] */
};

static bool explore(struct pair_graph *graph, const struct dfsm *machine, const bool *quiet,
                    uint32_t home)
{
    for (uint32_t state = 0; state < machine->states; state++)
        if (quiet[state] && state != home)
            map_add(&graph->pairs, (uint32_t[]){state, home}, 2 * sizeof(uint32_t), NULL);
    size_t most = MIN_PAIRS + (size_t)PAIRS_PER_STATE * map_count(&graph->pairs);
    for (uint32_t i = 0; i < map_count(&graph->pairs); i++) {
        if (i > most)
            return false;
        const uint32_t *key = map_key(&graph->pairs, i, NULL);
        size_t rows[2] = {dfsm_edge(machine, key[0], 0), dfsm_edge(machine, key[1], 0)};
        for (uint32_t c = 0; c < machine->classes; c++) {
            uint32_t pair[2] = {machine->next[rows[0] + c], machine->next[rows[1] + c]};
            if (!quiet[pair[0]] || pair[0] == pair[1])
                continue;
            uint32_t target = map_add(&graph->pairs, pair, sizeof pair, NULL);
            if (target == i)
                return false;
            vec_push(&graph->edges, target);
        }
        vec_push(&graph->ends, (uint32_t)graph->edges.count);
    }
    return true;
}

/* The number of pairs on the longest path, by peeling off layers; UINT32_MAX with a cycle. */
static uint32_t longest_path(const struct pair_graph *graph)
{
    uint32_t count = map_count(&graph->pairs), layers = 0;
    uint32_t *waiting = NEW(uint32_t, count);
    vec_each (target, &graph->edges)
        waiting[*target]++;
    u32_vec order = {0};
    for (uint32_t i = 0; i < count; i++)
        if (waiting[i] == 0)
            vec_push(&order, i);
    for (size_t done = 0; done < order.count; layers++)
        for (size_t layer_end = order.count; done < layer_end; done++) {
            uint32_t i = order.items[done];
            for (uint32_t e = i ? graph->ends.items[i - 1] : 0; e < graph->ends.items[i]; e++)
                if (--waiting[graph->edges.items[e]] == 0)
                    vec_push(&order, graph->edges.items[e]);
        }
    bool acyclic = order.count == count;
    vec_free(&order);
    free(waiting);
    return acyclic ? layers : UINT32_MAX;
}

static struct byteset instant_resets(const struct dfsm *machine, const bool *quiet, uint32_t home)
{
    bool differs[256] = {false};
    for (uint32_t state = 0; state < machine->states; state++)
        for (uint32_t c = 0; quiet[state] && c < machine->classes; c++) {
            uint32_t target = machine->next[dfsm_edge(machine, state, c)];
            differs[c] |= quiet[target] && target != machine->next[dfsm_edge(machine, home, c)];
        }
    struct byteset resets = {{0}};
    for (unsigned byte = 0; byte < 256; byte++)
        if (!differs[machine->class_of[byte]])
            byteset_add(&resets, byte);
    return resets;
}

struct rejoin rejoin_find(const struct dfsm *machine, const bool *quiet, uint32_t home)
{
    struct rejoin rule = rejoin_always();
    rule.instant = instant_resets(machine, quiet, home);
    struct pair_graph graph = {0};
    uint32_t window = explore(&graph, machine, quiet, home) ? longest_path(&graph) : UINT32_MAX;
    if (window <= MAX_WINDOW)
        rule.window = MAX(window, 1);
    else
        rule.resets = rule.instant;
    map_free(&graph.pairs);
    vec_free(&graph.edges);
    vec_free(&graph.ends);
    return rule;
}

struct rejoin rejoin_always(void)
{
    return (struct rejoin){1, ALL_BYTES, ALL_BYTES};
}

struct rejoin rejoin_both(struct rejoin a, struct rejoin b)
{
    return (struct rejoin){MAX(a.window, b.window), byteset_intersection(a.resets, b.resets),
                           byteset_intersection(a.instant, b.instant)};
}

static double expected_length(uint32_t window, const struct byteset *resets)
{
    return window - 1 + 1 / MAX(frequency_of(resets), 1e-9);
}

struct rejoin rejoin_best(struct rejoin rule)
{
    /* A bare window works on any text, so it wins unless the reset bytes are far better. */
    double margin = byteset_count(&rule.resets) == 256 ? 24 : 0;
    if (expected_length(1, &rule.instant) + margin < expected_length(rule.window, &rule.resets)) {
        rule.window = 1;
        rule.resets = rule.instant;
    }
    return rule;
}

double rejoin_length(struct rejoin rule)
{
    rule = rejoin_best(rule);
    return expected_length(rule.window, &rule.resets);
}
