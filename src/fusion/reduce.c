/* Searches the lattice of closed partitions, among those that cover the weakest edges.
 *
 * The minimality loop tries each pair of blocks once. A merge that fails would fail in any coarser
 * partition too, so one pass ends in a minimal machine. If that machine lacks the reductions that
 * were asked for, the lattice is walked depth first with reduceEvent and reduceState, and the
 * minimality loop is run from each machine, until one has them or none is left. */
#include "fusion/reduce.h"

#include "fusion/merger.h"
#include "support/map.h"

struct candidate {
    struct partition partition;
    unsigned events;
    bool minimal;
};

struct search {
    struct merger merger;
    int64_t most_states, most_events; /* the goal */
    struct candidate best;
    struct map visited; /* partitions */
    u32_vec stack;      /* numbers in `visited` */
};

typedef void merge_handler(struct search *search, size_t mark);

/* Tries to merge each pair of blocks, and calls the handler, if any, after each success. */
static void merge_each_pair(struct search *search, merge_handler *handler)
{
    struct merger *merger = &search->merger;
    uint32_t states = merger->apart.all ? 0 : merger->product->states;
    /* Each block is tried at its first state; `tried` says for which `a` that last happened. */
    uint32_t *tried = NEW(uint32_t, states);
    bool *done = NEW(bool, states);
    for (uint32_t a = 0; a < states && !work_ran_out(merger->budget); a++) {
        if (done[merger->block[a]])
            continue;
        for (uint32_t b = a + 1; b < states && !work_ran_out(merger->budget); b++) {
            uint32_t other = merger->block[b];
            if (apart_has(&merger->apart, a, b) || other == merger->block[a] || done[other] ||
                tried[other] == a + 1)
                continue;
            tried[other] = a + 1;
            size_t mark = merger->trail.count;
            if (merger_reduce_state(merger, a, b) && handler)
                handler(search, mark);
        }
        done[merger->block[a]] = true;
        work_spend(merger->budget, (states - a) / 4);
    }
    free(tried);
    free(done);
}

/* How far a machine is from the goal: states first, as in the paper's order of loops. */
static int64_t shortfall(const struct search *search, const struct candidate *candidate)
{
    return MAX(candidate->partition.blocks - search->most_states, 0) * 512 +
           MAX(candidate->events - search->most_events, 0);
}

static bool is_better(const struct search *search, const struct candidate *a,
                      const struct candidate *b)
{
    if (shortfall(search, a) != shortfall(search, b))
        return shortfall(search, a) < shortfall(search, b);
    if (a->minimal != b->minimal)
        return a->minimal;
    if (a->partition.blocks != b->partition.blocks)
        return a->partition.blocks < b->partition.blocks;
    return a->events < b->events;
}

/* Runs the minimality loop from the current machine, and goes back to it. */
static void descend(struct search *search)
{
    struct merger *merger = &search->merger;
    size_t mark = merger->trail.count;
    merge_each_pair(search, NULL);
    struct candidate found = {.minimal = merger->apart.all || !work_ran_out(merger->budget)};
    found.partition = merger_partition(merger);
    found.events = partition_events(&found.partition, merger->product);
    merger_undo(merger, mark);
    if (!search->best.partition.block || is_better(search, &found, &search->best)) {
        free(search->best.partition.block);
        search->best = found;
    } else {
        free(found.partition.block);
    }
}

/* Puts the current machine on the stack, unless it has been there, and goes back to `mark`. */
static void push_and_undo(struct search *search, size_t mark)
{
    struct partition partition = merger_partition(&search->merger);
    bool added = false;
    uint32_t number = map_add(&search->visited, partition.block,
                              search->merger.product->states * sizeof(uint32_t), &added);
    if (added)
        vec_push(&search->stack, number);
    free(partition.block);
    merger_undo(&search->merger, mark);
}

/* Pushes the machines just below the current one. While it has too many events, those that drop
 * one will do: any machine with fewer events lies below one of them. */
static void expand(struct search *search)
{
    struct merger *merger = &search->merger;
    struct partition current = {merger->block, merger->product->states};
    if (partition_events(&current, merger->product) <= search->most_events) {
        merge_each_pair(search, push_and_undo);
        return;
    }
    size_t mark = merger->trail.count;
    for (uint32_t c = 0; c < merger->product->classes && !work_ran_out(merger->budget); c++)
        if (merger_reduce_event(merger, c))
            push_and_undo(search, mark);
}

static void walk_lattice(struct search *search)
{
    push_and_undo(search, 0);
    while (search->stack.count > 0 && !work_ran_out(search->merger.budget)) {
        merger_restore(&search->merger, map_key(&search->visited, vec_pop(&search->stack), NULL));
        descend(search);
        if (shortfall(search, &search->best) == 0)
            return;
        expand(search);
    }
}

struct reduction reduce_product(const struct dfsm *product, const edge_vec *edges,
                                const struct fusion_options *options, struct work_budget *budget)
{
    struct search search = {
        .merger = merger_new(product, edges, budget),
        .most_states = (int64_t)product->states - options->delta_states,
        .most_events = (int64_t)dfsm_event_count(product) - options->delta_events,
    };
    descend(&search);
    bool irreducible = search.best.minimal && search.best.partition.blocks == product->states;
    if (shortfall(&search, &search.best) > 0 && !irreducible)
        walk_lattice(&search);

    struct reduction reduction = {search.best.partition,
                                  search.best.minimal ? OUTCOME_YES : OUTCOME_UNKNOWN, OUTCOME_YES};
    if (options->delta_states == 0 && options->delta_events == 0)
        reduction.deltas_met = OUTCOME_NOT_ASKED;
    else if (shortfall(&search, &search.best) > 0)
        reduction.deltas_met = work_ran_out(budget) && !irreducible ? OUTCOME_UNKNOWN : OUTCOME_NO;
    merger_free(&search.merger);
    map_free(&search.visited);
    vec_free(&search.stack);
    return reduction;
}
