/* Walks the paths from each root and gap, and decides at each position whether to end a trigger
 * there or to go on. Ending costs the filter's hits on the last bytes, and the steps from there on.
 * Going on costs what the successors do. A path ends at the latest where the last bytes no longer
 * imply it. */
#include "backend/analysis/triggers.h"

#include <fusm_ruleset.h>

enum {
    MOST_PATHS = 24,  /* into a position that triggers pass through */
    HASHED_BYTES = 4, /* of literal, from which a trigger is sure of a place in a hash filter */
    MOST_BELOW = 256,
};

/* In cycles for each byte of text, or for each time that something happens. */
#define COST_HIT 40.0
#define COST_WAKE 60.0F
#define COST_BELOW 8.0F /* for each position that may be stepped after a wake */
#define COST_SET_TEST 3.0
#define COST_RESIDENT 0.5
#define COST_ALWAYS_AWAKE 15.0
#define COST_TRIGGER 1e-5
#define COST_UNHASHED 0.016
/* Text holds what rules look for more often than any model of it says. */
#define LEAST_WAKE_RATE 4e-6
#define COST_WAKING 2e-3
/* Stepped positions take room, which counts for more in a large rule set. */
#define COST_ROOM 1e-9

struct walk {
    const struct ruleset *ruleset;
    struct triggers *triggers;
    uint8_t *paths;  /* by position: the paths into it, counted up to MOST_PATHS + 1 */
    uint16_t *below; /* by position: about how many follow it, up to MOST_BELOW */
    uint32_t root;
    /* The sets so far end at the array's end and run backwards, as in a trigger. */
    uint32_t sets[RULESET_MAX_HISTORY + 1];
};

double trigger_rate(const struct triggers *triggers, const struct trigger *trigger, unsigned bytes)
{
    return set_facts_rate(triggers->sets, triggers->paths.items + trigger->first,
                          MIN(bytes, trigger->length));
}

static void count_paths(struct walk *w)
{
    const struct ruleset *ruleset = w->ruleset;
    const struct position *all = ruleset->positions.items;
    uint32_t count = (uint32_t)ruleset->positions.count;
    for (uint32_t from = 0; from < count; from++) {
        unsigned paths = from < POSITION_ROOTS || all[from].gap ? 1 : w->paths[from];
        graph_each (to, &ruleset->next, from)
            w->paths[*to] = (uint8_t)MIN(w->paths[*to] + paths, MOST_PATHS + 1);
    }
    for (uint32_t from = count; from-- > 0;)
        graph_each (to, &ruleset->next, from)
            if (!all[*to].gap)
                w->below[from] = (uint16_t)MIN(w->below[from] + w->below[*to] + 1, MOST_BELOW);
}

static const uint32_t *path_of(const struct walk *w, unsigned length)
{
    return w->sets + COUNT_OF(w->sets) - length;
}

static unsigned literal_length(const struct walk *w, unsigned length)
{
    unsigned literal = 0;
    while (literal < MIN(length, TRIGGER_WINDOW) &&
           w->triggers->sets[path_of(w, length)[literal]].literal)
        literal++;
    return literal;
}

/* The sets at its end that a hit must test one by one, and will mostly pass. */
static unsigned count_wide(const struct walk *w, unsigned length)
{
    unsigned wide = 0;
    while (wide < length && w->triggers->sets[path_of(w, length)[wide]].log_share > -1)
        wide++;
    return wide;
}

/* An anchored trigger is looked for at one place only. */
static double ending_cost(const struct walk *w, uint32_t position, unsigned length, bool wakes)
{
    const struct set_facts *facts = w->triggers->sets;
    double cost =
        COST_TRIGGER + wakes * w->below[position] * COST_ROOM * (double)w->ruleset->positions.count;
    if (w->root == POSITION_ANCHOR)
        return cost;
    unsigned literal = literal_length(w, length),
             window = MIN(literal >= HASHED_BYTES ? literal : length,
                          literal > TRIGGER_KEY ? TRIGGER_WINDOW : TRIGGER_KEY);
    double hit = COST_HIT + COST_SET_TEST * count_wide(w, length);
    cost += set_facts_rate(facts, path_of(w, length), window) * hit +
            (literal < HASHED_BYTES) * COST_UNHASHED;
    if (wakes)
        cost += COST_WAKING +
                (set_facts_rate(facts, path_of(w, length), MIN(length, 2 * TRIGGER_WINDOW)) +
                 LEAST_WAKE_RATE) *
                    (COST_WAKE + COST_BELOW * (float)w->below[position]);
    return cost;
}

static void add_trigger(struct walk *w, uint32_t position, unsigned length, bool wakes)
{
    struct triggers *triggers = w->triggers;
    vec_push(&triggers->items,
             (struct trigger){w->root, position, (uint32_t)triggers->paths.count, (uint16_t)length,
                              (uint8_t)literal_length(w, length), wakes});
    for (unsigned back = 0; back < length; back++)
        vec_push(&triggers->paths, path_of(w, length)[back]);
}

/* Whether any of its reports needs the order, or the memory, that only stepping gives. */
static bool must_be_stepped(const struct ruleset *ruleset, uint32_t position)
{
    graph_each (number, &ruleset->reports_at, position)
        if (ruleset->reports.items[*number].mixed ||
            (ruleset->reports.items[*number].marks & MARK_FINAL))
            return true;
    return false;
}

/* A gap's triggers keep within its bytes, so that the gap is still live when they are found. */
static bool may_go_on(const struct walk *w, uint32_t position)
{
    const struct ruleset *ruleset = w->ruleset;
    const struct position *all = ruleset->positions.items;
    bool may = ruleset->depth[position] > 0 && w->paths[position] <= MOST_PATHS &&
               !must_be_stepped(ruleset, position);
    graph_each (next, &ruleset->next, position) {
        may = may && !((all[*next].marks & MARK_BEFORE) && must_be_stepped(ruleset, *next));
        may = may && (!all[w->root].gap || all[*next].gap ||
                      byteset_within(ruleset_bytes(ruleset, all[*next].set),
                                     ruleset_bytes(ruleset, all[w->root].set)));
    }
    return may;
}

static double cover(struct walk *w, uint32_t position, unsigned length);

static double go_on(struct walk *w, uint32_t position, unsigned length)
{
    const struct position *all = w->ruleset->positions.items;
    bool acts = all[position].marks != 0;
    double cost = 0;
    graph_each (next, &w->ruleset->next, position) {
        acts |= all[*next].gap;
        cost += all[*next].gap ? 0 : cover(w, *next, length + 1);
    }
    if (!acts || length == 0)
        return cost;
    add_trigger(w, position, length, false);
    return cost + ending_cost(w, position, length, false);
}

/* Adds the cheapest triggers for all paths that begin with the current one, and returns their cost.
 * The history's limit bounds the recursion. */
static double cover(struct walk *w, uint32_t position, unsigned length)
{
    struct triggers *triggers = w->triggers;
    w->sets[COUNT_OF(w->sets) - length] = w->ruleset->positions.items[position].set;
    bool wakes = ruleset_matters(w->ruleset, position) || must_be_stepped(w->ruleset, position);
    size_t items = triggers->items.count, paths = triggers->paths.count;
    double here = ending_cost(w, position, length, wakes);
    if (wakes && may_go_on(w, position)) {
        double further = go_on(w, position, length);
        if (further <= here)
            return further;
    }
    triggers->items.count = items;
    triggers->paths.count = paths;
    add_trigger(w, position, length, wakes);
    return here;
}

/* The share above which a position is sure of a place in the front. */
static float front_share(const struct walk *w)
{
    const float *shares = w->triggers->liveness.shares;
    u32_vec often = {0};
    for (uint32_t i = POSITION_ROOTS; i < w->ruleset->positions.count; i++)
        if (shares[i] >= FRONT_LEAST_SHARE && !w->ruleset->positions.items[i].gap)
            vec_push(&often, i);
    liveness_sort(&often, shares);
    float least = often.count >= FRONT_POSITIONS ? shares[often.items[FRONT_POSITIONS - 1]]
                                                 : FRONT_LEAST_SHARE;
    vec_free(&often);
    return least;
}

/* By position: what it costs to step it and all that follows. The front is stepped for free, and
 * each way out of it is a jump. The caller frees it. */
static float *stepping_costs(const struct walk *w)
{
    const struct ruleset *ruleset = w->ruleset;
    const float *shares = w->triggers->liveness.shares;
    float *costs = NEW(float, ruleset->positions.count), least = front_share(w);
    for (uint32_t i = (uint32_t)ruleset->positions.count; i-- > POSITION_ROOTS;) {
        bool front = shares[i] > least;
        float cost = front ? 0 : shares[i] * COST_BELOW;
        graph_each (next, &ruleset->next, i)
            if (*next > i && !ruleset->positions.items[*next].gap)
                cost += costs[*next] +
                        (front && shares[*next] <= least ? shares[*next] * COST_WAKE : 0);
        costs[i] = MIN(cost, shares[i] * COST_WAKE * (float)(w->below[i] + 1));
    }
    graph_each (first, &ruleset->next, POSITION_FLOATING)
        costs[*first] += shares[*first] <= least ? shares[*first] * COST_WAKE : 0;
    return costs;
}

/* Of the triggers from this one on, with what they wake. */
static double firing_cost(const struct triggers *triggers, size_t first, const float *costs)
{
    double cost = 0;
    for (const struct trigger *trigger = triggers->items.items + first;
         trigger < triggers->items.items + triggers->items.count; trigger++)
        cost += trigger_rate(triggers, trigger, TRIGGER_WINDOW) *
                    (COST_HIT + COST_WAKE + COST_SET_TEST * trigger->length) +
                (trigger->wakes ? costs[trigger->position] : 0);
    return cost;
}

/* Given `costs`, it takes the triggers back for a first position that is cheaper to try on every
 * byte. Returns what that saves. */
static double cover_floating(struct walk *w, const float *costs)
{
    struct triggers *triggers = w->triggers;
    double saved = 0;
    triggers->items.count = triggers->paths.count = triggers->resident.count = 0;
    graph_each (first, &w->ruleset->next, POSITION_FLOATING) {
        size_t items = triggers->items.count, paths = triggers->paths.count;
        cover(w, *first, 1);
        double saving =
            costs ? firing_cost(triggers, items, costs) - COST_RESIDENT - costs[*first] : 0;
        if (saving <= 0)
            continue;
        saved += saving;
        triggers->items.count = items;
        triggers->paths.count = paths;
        vec_push(&triggers->resident, *first);
    }
    return saved;
}

struct triggers triggers_find(const struct ruleset *ruleset, const struct needs *needs)
{
    size_t count = ruleset->positions.count;
    struct triggers triggers = {.sets = set_facts_of(ruleset)};
    triggers.liveness = liveness_estimate(ruleset, triggers.sets, needs);
    struct walk w = {.ruleset = ruleset,
                     .triggers = &triggers,
                     .paths = NEW(uint8_t, count),
                     .below = NEW(uint16_t, count)};
    count_paths(&w);
    float *costs = stepping_costs(&w);
    if (cover_floating(&w, costs) < COST_ALWAYS_AWAKE && triggers.resident.count > 0)
        cover_floating(&w, NULL);
    free(costs);
    for (w.root = POSITION_ANCHOR; w.root < count; w.root++)
        if (w.root == POSITION_ANCHOR || ruleset->positions.items[w.root].gap)
            go_on(&w, w.root, 0);
    free(w.paths);
    free(w.below);
    return triggers;
}

bool *triggers_stepped(const struct triggers *triggers, const struct ruleset *ruleset)
{
    bool *stepped = NEW(bool, ruleset->positions.count);
    u32_vec pending = {0};
    vec_each (position, &triggers->resident)
        vec_push(&pending, *position);
    vec_each (trigger, &triggers->items)
        if (trigger->wakes)
            vec_push(&pending, trigger->position);
    while (pending.count > 0) {
        uint32_t position = vec_pop(&pending);
        if (stepped[position] || ruleset->positions.items[position].gap)
            continue;
        stepped[position] = true;
        graph_each (next, &ruleset->next, position)
            vec_push(&pending, *next);
    }
    stepped[POSITION_FLOATING] = triggers->resident.count > 0;
    vec_free(&pending);
    return stepped;
}

void triggers_free(struct triggers *triggers)
{
    vec_free(&triggers->items);
    vec_free(&triggers->paths);
    vec_free(&triggers->resident);
    free(triggers->sets);
    free(triggers->liveness.shares);
    free(triggers->liveness.lingers);
}
