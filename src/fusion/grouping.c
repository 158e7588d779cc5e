/* Groups are runs of neighbours. Starting from one for each primary, neighbouring groups are joined
 * in rounds for as long as their product fits, so that all the joins cost little more than the last
 * ones. Where one fault is to be corrected, runs that incFusion shrinks are taken out first. */
#include "fusion/grouping.h"

#include "fusion/incremental.h"

#include <index_layout.h>

enum {
    /* Up to this size, a search of the whole product seldom runs out of its budget. */
    SMALL_PRODUCT = 1024,
};

struct run {
    struct product *product;
    uint32_t first;
    bool closed; /* it cannot be joined with the run after it */
};
typedef VEC(struct run) run_vec;

/* Joins pairs of neighbours, and returns whether any was joined. */
static bool join_round(const struct fusion_task *task, run_vec *runs)
{
    size_t kept = 0, count = runs->count, most = task->options->group_primaries;
    for (size_t i = 0; i < count; i++) {
        struct run run = runs->items[i];
        if (!run.closed && i + 1 < count) {
            struct run next = runs->items[i + 1];
            uint32_t members = (uint32_t)(run.product->members + next.product->members);
            struct product *joined = NULL;
            if (members <= INDEX_MAX_INPUTS && (most == 0 || members <= most))
                joined = task_join(task, run.product, next.product, run.first, members);
            run.closed = true;
            if (joined) {
                run = (struct run){joined, run.first, next.closed};
                i++;
            }
        }
        runs->items[kept++] = run;
    }
    runs->count = kept;
    return kept < count;
}

static run_vec split_into_runs(const struct fusion_task *task, uint32_t first, uint32_t end)
{
    /* Copies alone need no product. */
    bool alone = task->options->copies == task->options->faults;
    run_vec runs = {0};
    for (uint32_t i = first; i < end; i++)
        vec_push(&runs, (struct run){product_leaf(task->primaries[i], i), i, alone});
    while (join_round(task, &runs))
        continue;
    return runs;
}

static void add_plain_groups(struct fusion *fusion, const struct fusion_task *task, uint32_t first,
                             uint32_t end)
{
    run_vec runs = split_into_runs(task, first, end);
    vec_each (run, &runs) {
        struct fusion_group group = {.first = run->first, .count = (uint32_t)run->product->members};
        struct layer layer = layer_new(run->product, run->first, false);
        product_free(run->product);
        layer_fuse(&layer, task->options, task_effort(task, group.count));
        vec_push(&group.layers, layer);
        vec_push(&fusion->groups, group);
    }
    vec_free(&runs);
}

/* The states of the product of all primaries, or UINT32_MAX if they do not make one group. */
static uint32_t whole_product_states(const struct fusion_task *task)
{
    if (task->count > INDEX_MAX_INPUTS)
        return UINT32_MAX;
    run_vec runs = split_into_runs(task, 0, task->count);
    uint32_t states = runs.count == 1 ? runs.items[0].product->machine.states : UINT32_MAX;
    vec_each (run, &runs)
        product_free(run->product);
    vec_free(&runs);
    return states;
}

u32_vec grouping_least_backups(const struct fusion_task *task)
{
    u32_vec sizes = {0};
    run_vec runs = split_into_runs(task, 0, task->count);
    vec_each (run, &runs) {
        double combinations = 1;
        uint32_t largest = 0;
        for (size_t i = run->first; i < run->first + run->product->members; i++) {
            combinations *= task->primaries[i]->states;
            largest = MAX(largest, task->primaries[i]->states);
        }
        if (combinations == run->product->machine.states)
            vec_push(&sizes, largest);
        product_free(run->product);
    }
    vec_free(&runs);
    return sizes;
}

/* One product that fits is better than several groups, and a small one is better than a chain. */
static bool chain_is_welcome(const struct fusion_task *task, const struct fusion_group *chain)
{
    uint32_t states = whole_product_states(task);
    return states == UINT32_MAX || (chain->count == task->count && states > SMALL_PRODUCT);
}

void grouping_run(struct fusion *fusion, const struct fusion_task *task)
{
    const struct fusion_options *options = task->options;
    bool try_chains = options->group_primaries == 0 &&
                      (options->incremental || (options->faults == 1 && options->copies == 0));
    uint32_t done = 0;
    for (uint32_t first = 0; first < task->count && try_chains; first = MAX(first + 1, done)) {
        struct fusion_group chain;
        if (!incremental_fuse(task, first, &chain))
            continue;
        if (!options->incremental && done == 0 && !chain_is_welcome(task, &chain)) {
            incremental_discard(&chain);
            break;
        }
        add_plain_groups(fusion, task, done, first);
        vec_push(&fusion->groups, chain);
        done = first + chain.count;
    }
    add_plain_groups(fusion, task, done, task->count);
}
