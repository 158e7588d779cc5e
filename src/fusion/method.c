/* A code is taken only if the backups, with those of the other primaries, are then smaller than the
 * search would make them, and no more in number. The search is slow for many counters, so it is not
 * run where it is plain that it would lose. */
#include "fusion/method.h"

#include "fusion/codes/linear_code.h"
#include "fusion/grouping.h"
#include "fusion/incremental.h"
#include "support/bits.h"

/* With more primaries than this beside the counters, there is no time to search them twice. */
enum {
    MOST_SEARCHED_TWICE = 256
};

struct cost {
    uint64_t machines, bits;
    double space;   /* the product of the machines' numbers of states; it may be infinite */
    uint64_t steps; /* of a check: one for each layer, and one for a code */
};

static void add_machine(struct cost *cost, uint32_t states)
{
    cost->machines++;
    cost->bits += bits_for(states);
    cost->space *= states;
}

/* Either may be null. */
static struct cost cost_of(const struct fusion *searched, const struct linear_code *code)
{
    struct cost cost = {.space = 1, .steps = code != NULL};
    for (size_t g = 0; searched && g < searched->groups.count; g++) {
        const struct fusion_group *group = &searched->groups.items[g];
        const struct layer *last = &vec_last(&group->layers);
        for (size_t j = 0; j < last->outputs.count; j++)
            add_machine(&cost, layer_output_column(last, j)->blocks);
        cost.steps += group->layers.count;
    }
    for (size_t i = 0; code && i < code->machines.count; i++)
        add_machine(&cost, code->machines.items[i].states);
    return cost;
}

/* No worse in size, and better in something. */
static bool beats(struct cost a, struct cost b)
{
    return a.machines <= b.machines && a.bits <= b.bits && a.space <= b.space &&
           (a.machines < b.machines || a.bits < b.bits || a.space < b.space || a.steps < b.steps);
}

/* The least that the search could make of the counters alone, if it built no chain. */
static struct cost least_search(const struct fusion_task *counters)
{
    struct cost cost = {.space = 1};
    u32_vec sizes = grouping_least_backups(counters);
    vec_each (states, &sizes)
        for (unsigned j = counters->options->copies; j < counters->options->faults; j++)
            add_machine(&cost, *states);
    cost.steps = sizes.count;
    vec_free(&sizes);
    return cost;
}

/* The primaries' numbers with the counters last, and their machines in that order. */
struct arrangement {
    uint32_t *order;
    const struct dfsm **machines;
    struct fusion_task rest, counters;
};

static struct arrangement arrange(const struct fusion_task *task, const struct linear_code *code)
{
    struct arrangement a = {NEW(uint32_t, task->count),
                            .machines = NEW(const struct dfsm *, task->count)};
    uint32_t rest = task->count - (uint32_t)code->counters.count;
    for (uint32_t i = 0, counted = 0; i < task->count; i++) {
        bool counts = counted < code->counters.count && code->counters.items[counted].primary == i;
        uint32_t place = counts ? rest + counted++ : i - counted;
        a.order[place] = i;
        a.machines[place] = task->primaries[i];
    }
    a.rest = task_new(a.machines, rest, task->options);
    a.counters = task_new(a.machines + rest, task->count - rest, task->options);
    return a;
}

static void discard_groups(struct fusion *fusion)
{
    vec_each (group, &fusion->groups)
        incremental_discard(group);
    vec_free(&fusion->groups);
}

/* Leaves the groups of the other primaries in `fusion` if the code wins, or else those of all. */
static bool code_wins(struct fusion *fusion, const struct fusion_task *task,
                      const struct arrangement *a, const struct linear_code *code)
{
    struct cost least = least_search(&a->counters);
    bool forced = task->options->method == METHOD_CODE, many = a->rest.count > MOST_SEARCHED_TWICE;
    if (many && !forced && !beats(cost_of(NULL, code), least)) {
        grouping_run(fusion, task);
        return false;
    }
    if (a->rest.count > 0)
        grouping_run(fusion, &a->rest);
    struct cost cost = cost_of(fusion, code);
    /* A chain may take in other primaries, or gain from counters that depend on each other. */
    bool may_chain = task->options->faults == 1 &&
                     (a->rest.count > 0 || cost.bits > linear_code_least_bits(code, 1, 0));
    if (many || forced || (beats(cost, least) && !may_chain))
        return true;

    struct fusion searched = {0};
    grouping_run(&searched, task);
    bool wins = beats(cost, cost_of(&searched, NULL));
    discard_groups(wins ? &searched : fusion);
    if (!wins)
        fusion->groups = searched.groups;
    return wins;
}

/* These options ask for something that only the search does. */
static bool wants_search(const struct fusion_options *options)
{
    return options->method == METHOD_SEARCH || options->incremental || options->decompose > 0 ||
           options->delta_states > 0 || options->delta_events > 0 ||
           options->copies == options->faults || options->group_primaries > 0;
}

void method_run(struct fusion *fusion, const struct fusion_task *task)
{
    const struct fusion_options *options = task->options;
    struct linear_code *code =
        wants_search(options)
            ? NULL
            : linear_code_new(task->primaries, task->count, options->faults - options->copies,
                              options->group_states);
    if (!code) {
        grouping_run(fusion, task);
        return;
    }
    struct arrangement a = arrange(task, code);
    if (code_wins(fusion, task, &a, code)) {
        for (uint32_t place = 0; place < task->count; place++)
            fusion->order[place] = a.order[place];
        vec_push(
            &fusion->groups,
            (struct fusion_group){.first = a.rest.count, .count = a.counters.count, .code = code});
    } else {
        linear_code_free(code);
    }
    free(a.order);
    free(a.machines);
}
