/* One sweep from the last position to the first, in which each takes over from its successors. */
#include "backend/analysis/needs.h"

#include "backend/analysis/frequency.h"

enum {
    LEAST_NEED = 8,
    LEAST_DELAY = 4,
    MOST_DELAY = 1000,
    MOST_SETS = 1 << (32 - NEED_SET_SHIFT),
};

/* A set that less of the text is in ends its runs at once anyway. */
#define LEAST_SHARE 0.15
/* Of a set that more of it is in, some run is always near. */
#define MOST_LATER_SHARE 0.9

/* Before any path acts, it reads `bytes` of the set in a row, after at most `delay` others. */
struct run {
    uint32_t set, bytes, delay; /* no bytes: nothing is known */
};

struct sweep {
    const struct ruleset *ruleset;
    struct needs needs;
    uint32_t *bytes;   /* by position: of its successor's set, that must follow at once */
    struct run *runs;  /* by position */
    uint32_t *numbers; /* by set: its index among the needs' sets, plus one */
    double *shares;    /* by set: of the text */
};

/* The floating root stands for none. */
static uint32_t sole_successor(const struct ruleset *ruleset, uint32_t position)
{
    const struct position *all = ruleset->positions.items;
    if (graph_degree(&ruleset->next, position) != 1 || all[position].marks != 0)
        return POSITION_FLOATING;
    uint32_t next = ruleset->next.neighbours[ruleset->next.first[position]];
    return next > position && !all[next].gap ? next : POSITION_FLOATING;
}

/* 0 if there are too many sets. */
static uint32_t need_of(struct sweep *s, uint32_t set, uint32_t amount)
{
    if (s->numbers[set] == 0 && s->needs.sets.count < MOST_SETS) {
        vec_push(&s->needs.sets, set);
        s->numbers[set] = (uint32_t)s->needs.sets.count;
    }
    return s->numbers[set] > 0 ? (s->numbers[set] - 1) << NEED_SET_SHIFT | amount : 0;
}

static struct run own_run(struct sweep *s, uint32_t position)
{
    const struct position *all = s->ruleset->positions.items;
    uint32_t next = sole_successor(s->ruleset, position), set = all[next].set;
    if (next == POSITION_FLOATING)
        return (struct run){0};
    bool goes_on = all[sole_successor(s->ruleset, next)].set == set;
    s->bytes[position] = 1 + (goes_on ? s->bytes[next] : 0);
    return (struct run){set, s->bytes[position] >= LEAST_NEED ? s->bytes[position] : 0, 0};
}

static bool is_within(const struct sweep *s, uint32_t set, uint32_t wider)
{
    return byteset_within(ruleset_bytes(s->ruleset, set), ruleset_bytes(s->ruleset, wider));
}

/* What holds for all successors. One that lies behind the position has no run yet. */
static struct run shared_run(const struct sweep *s, uint32_t position)
{
    const struct position *all = s->ruleset->positions.items;
    struct run shared = {0};
    graph_each (next, &s->ruleset->next, position) {
        struct run run = s->runs[*next];
        if (run.bytes == 0 || run.delay >= MOST_DELAY || all[*next].gap || all[position].marks != 0)
            return (struct run){0};
        shared = shared.bytes > 0 ? shared : run;
        if (is_within(s, shared.set, run.set))
            shared.set = run.set;
        else if (!is_within(s, run.set, shared.set))
            return (struct run){0};
        shared.bytes = MIN(shared.bytes, run.bytes);
        shared.delay = MAX(shared.delay, run.delay + 1);
    }
    return shared;
}

static void find_needs(struct sweep *s, uint32_t position)
{
    struct run own = own_run(s, position);
    bool telling = own.bytes > 0 && s->shares[own.set] <= MOST_LATER_SHARE;
    struct run run = s->runs[position] = telling ? own : shared_run(s, position);
    uint32_t *need = &s->needs.of[position];
    if (own.bytes > 0 && s->shares[own.set] >= LEAST_SHARE &&
        byteset_count(ruleset_bytes(s->ruleset, own.set)) < 256)
        *need = need_of(s, own.set, MIN(own.bytes, need_bytes(UINT32_MAX)));
    uint32_t later = NEED_LATER | run.delay << NEED_DELAY_SHIFT | MIN(run.bytes, MOST_LATER_BYTES);
    s->needs.on_waking[position] = run.delay >= LEAST_DELAY ? need_of(s, run.set, later) : *need;
}

struct needs needs_of(const struct ruleset *ruleset)
{
    uint32_t count = (uint32_t)ruleset->positions.count, sets = map_count(&ruleset->sets);
    struct sweep s = {.ruleset = ruleset,
                      .needs = {.of = NEW(uint32_t, count), .on_waking = NEW(uint32_t, count)},
                      .bytes = NEW(uint32_t, count),
                      .runs = NEW(struct run, count),
                      .numbers = NEW(uint32_t, sets),
                      .shares = NEW(double, sets)};
    for (uint32_t set = 0; set < sets; set++)
        s.shares[set] = frequency_of(ruleset_bytes(ruleset, set));
    for (uint32_t position = count; position-- > POSITION_ROOTS;)
        find_needs(&s, position);
    free(s.bytes);
    free(s.runs);
    free(s.numbers);
    free(s.shares);
    return s.needs;
}

void needs_free(struct needs *needs)
{
    free(needs->of);
    free(needs->on_waking);
    vec_free(&needs->sets);
}
