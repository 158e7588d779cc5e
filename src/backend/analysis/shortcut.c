/* Chooses the quiet states, phase by phase.
 *
 * A state's distance is the fewest bytes that lead from it to a report or out of its phase. A cut
 * at level t calls a state quiet if the home leads to it through states further than t. Each cut
 * has its own factors, so the cuts slide a window along the pattern, and the one with the rarest
 * factors wins, once the cost of rejoining and of the time spent outside the quiet states is
 * counted. */
#include "backend/analysis/shortcut.h"

#include "backend/analysis/cost.h"
#include "backend/analysis/filter.h"
#include "backend/analysis/frequency.h"
#include "support/random.h"

enum {
    MAX_PHASES = 16,
    MAX_EDGES = 1 << 23,
    MAX_LEVELS = 512,
    SHORT_LITERAL = 64,
    CUTS_TRIED = 12,
    FEW_FACTORS = 24,
    MANY_FACTORS = 50000,
    WORK = 1 << 21,
    THOROUGH_WORK = 1 << 27,
    THOROUGH_WORK_PER_STATE = 1 << 12,
    WALKS = 8,
    WALK_LIMIT = 2048,
};

#define FAR UINT32_MAX
/* A rate or a cost below this is not worth improving on. */
#define NEGLIGIBLE 1e-5

struct cut {
    uint32_t level;
    factor_vec factors;
    double rate;
    double rank; /* the rate, with a charge for each factor that a filter must hold */
};

struct phase {
    uint32_t home;
    VEC(struct cut) cuts; /* best rank first; none if the phase is never quiet */
};

struct analysis {
    const struct moore *moore;
    const struct predecessors *index;
    uint32_t *home, *distance; /* by state */
    uint32_t *bottleneck;     /* by state: the least distance on the best way to it from its home */
    VEC(struct phase) phases; /* the start state's first */
    uint8_t sample[256];
};

static bool list_phases(struct analysis *a)
{
    if (a->home[0] == PHASE_NONE)
        return false;
    vec_push(&a->phases, (struct phase){.home = a->home[0]});
    for (uint32_t state = 0; state < a->moore->machine.states; state++)
        if (a->home[state] == state && state != a->home[0])
            vec_push(&a->phases, (struct phase){.home = state});
    return a->phases.count <= MAX_PHASES;
}

static void measure_distances(struct analysis *a)
{
    const struct dfsm *machine = &a->moore->machine;
    u32_vec queue = {0};
    for (uint32_t state = 0; state < machine->states; state++) {
        a->distance[state] = a->moore->output[state] ? 0 : FAR;
        for (uint32_t c = 0; c < machine->classes && a->distance[state] == FAR; c++) {
            uint32_t target = machine->next[dfsm_edge(machine, state, c)];
            if (a->moore->output[target] || a->home[target] != a->home[state]) {
                a->distance[state] = 1;
                vec_push(&queue, state);
            }
        }
    }
    for (size_t done = 0; done < queue.count; done++) {
        uint32_t state = queue.items[done];
        for (size_t i = a->index->first[state]; i < a->index->first[state + 1]; i++) {
            uint32_t source = a->index->arrivals[i].source;
            if (a->distance[source] == FAR) {
                a->distance[source] = a->distance[state] + 1;
                vec_push(&queue, source);
            }
        }
    }
    vec_free(&queue);
}

/* Widest paths, with a queue for each bottleneck. */
static void measure_bottlenecks(struct analysis *a, uint32_t home)
{
    const struct dfsm *machine = &a->moore->machine;
    uint32_t top = a->distance[home], levels = top == FAR ? 1 : top;
    u32_vec *queues = NEW(u32_vec, levels + 1);
    a->bottleneck[home] = top;
    vec_push(&queues[0], home);
    for (uint32_t drop = 0; drop < levels; drop++)
        while (queues[drop].count > 0) {
            uint32_t state = vec_pop(&queues[drop]);
            for (uint32_t c = 0; c < machine->classes; c++) {
                uint32_t target = machine->next[dfsm_edge(machine, state, c)];
                uint32_t bottleneck = MIN(top - drop, a->distance[target]);
                if (a->home[target] == home && bottleneck > a->bottleneck[target]) {
                    a->bottleneck[target] = bottleneck;
                    vec_push(&queues[top - bottleneck], target);
                }
            }
        }
    for (uint32_t drop = 0; drop <= levels; drop++)
        vec_free(&queues[drop]);
    free(queues);
}

static bool is_quiet(const struct analysis *a, uint32_t home, uint32_t level, uint32_t state)
{
    return a->home[state] == home && a->bottleneck[state] > level;
}

/* The transitions that leave the quiet states of a cut. */
static arrival_vec exits_of(const struct analysis *a, uint32_t home, uint32_t level)
{
    const struct dfsm *machine = &a->moore->machine;
    arrival_vec exits = {0};
    for (uint32_t state = 0; state < machine->states; state++) {
        if (a->distance[state] != level + 1 || !is_quiet(a, home, level, state))
            continue;
        for (uint32_t c = 0; c < machine->classes; c++)
            if (!is_quiet(a, home, level, machine->next[dfsm_edge(machine, state, c)]))
                vec_push(&exits, (struct arrival){state, c});
    }
    return exits;
}

static void add_cut(const struct analysis *a, struct phase *phase, uint32_t level,
                    struct factor_search *search)
{
    struct cut cut = {.level = level};
    arrival_vec exits = exits_of(a, phase->home, level);
    factors_find(a->index, &exits, search, &cut.factors);
    vec_free(&exits);
    search->work -= a->moore->machine.states / 8;
    vec_each (factor, &cut.factors) {
        cut.rate += factor_rate(factor);
        /* Only a factor with a long literal end can go into any kind of filter. */
        cut.rank += filter_literal_length(factor) >= FILTER_HASH_LENGTH ? 1e-9 : 1e-7;
    }
    cut.rank += cut.rate;

    vec_push(&phase->cuts, cut);
    size_t at = phase->cuts.count - 1;
    for (; at > 0 && phase->cuts.items[at - 1].rank >= cut.rank; at--)
        phase->cuts.items[at] = phase->cuts.items[at - 1];
    phase->cuts.items[at] = cut;
}

/* A long literal is rare wherever it is cut. At its end, its prefixes pass no filter either. */
static void prefer_end_of_literal(struct phase *phase, uint32_t levels)
{
    vec_each (cut, &phase->cuts)
        if (cut->level == 0 && cut->factors.count == 1 && levels <= SHORT_LITERAL &&
            cut->rate < NEGLIGIBLE / 1000 &&
            filter_literal_length(cut->factors.items) == FACTOR_LENGTH) {
            struct cut last = *cut;
            *cut = phase->cuts.items[0];
            phase->cuts.items[0] = last;
        }
}

static void list_cuts(const struct analysis *a, struct phase *phase)
{
    uint32_t levels = a->distance[phase->home];
    int64_t phases = (int64_t)a->phases.count;
    struct factor_search search = {.most = FEW_FACTORS, .work = WORK / MAX(phases / 2, 1)};
    if (levels == FAR) {
        add_cut(a, phase, FAR - 1, &search);
        return;
    }
    /* Cuts near the home come first: their factors are cheap to find and to rejoin from. */
    for (uint32_t tried = 0; tried < MIN(levels, MAX_LEVELS) && search.work > 0; tried++)
        add_cut(a, phase, levels - 1 - tried, &search);

    prefer_end_of_literal(phase, levels);

    /* One pattern may be a list of thousands of words, perhaps with a boundary after them. */
    int64_t states = a->moore->machine.states;
    search = (struct factor_search){.most = MIN(states / 2, MANY_FACTORS),
                                    .thorough = true,
                                    .work = MIN(states * THOROUGH_WORK_PER_STATE, THOROUGH_WORK) /
                                            phases};
    for (uint32_t level = MIN(levels, 2); level-- > 0 && search.work > 0;)
        if (a->moore->reports && phase->cuts.items[0].rate > NEGLIGIBLE && search.most > 4)
            add_cut(a, phase, level, &search);
}

static void drop_cuts(struct phase *phase)
{
    vec_each (cut, &phase->cuts)
        vec_free(&cut->factors);
    vec_free(&phase->cuts);
}

static bool in_other_quiet_phase(const struct analysis *a, uint32_t home, uint32_t state)
{
    vec_each (phase, &a->phases)
        if (phase->home == a->home[state])
            return phase->home != home && phase->cuts.count > 0;
    return false;
}

/* How many bytes of random text the machine takes to be quiet again after it has left the cut. */
static double busy_length(const struct analysis *a, uint32_t home, uint32_t level)
{
    const struct dfsm *machine = &a->moore->machine;
    arrival_vec exits = exits_of(a, home, level);
    struct random random = {1};
    double total = 0;
    for (unsigned walk = 0; walk < WALKS && exits.count > 0; walk++) {
        struct arrival way = exits.items[random_below(&random, (uint32_t)exits.count)];
        uint32_t state = machine->next[dfsm_edge(machine, way.source, way.byte_class)];
        unsigned steps = 0;
        for (; steps < WALK_LIMIT && !is_quiet(a, home, level, state) &&
               !in_other_quiet_phase(a, home, state);
             steps++)
            state = dfsm_step(machine, state, a->sample[random_below(&random, 256)]);
        total += steps < WALK_LIMIT ? steps : 1e7;
    }
    vec_free(&exits);
    return total / WALKS;
}

static struct shortcut_summary summarise(const struct analysis *a, uint32_t home,
                                         const struct cut *cut)
{
    const struct dfsm *machine = &a->moore->machine;
    bool *quiet = NEW(bool, machine->states);
    for (uint32_t state = 0; state < machine->states; state++)
        quiet[state] = is_quiet(a, home, cut->level, state);
    struct shortcut_summary summary = {.usable = true,
                                       .rejoin = rejoin_find(machine, quiet, home),
                                       .factors = cut->factors.count,
                                       .literal_length = FACTOR_LENGTH,
                                       .rate = cut->rate,
                                       .busy = cut->rate * busy_length(a, home, cut->level)};
    free(quiet);
    vec_each (factor, &cut->factors)
        summary.literal_length = MIN(summary.literal_length, filter_literal_length(factor));
    return summary;
}

/* Adds the best cut of the phase to the shortcut. */
static void choose_cut(const struct analysis *a, const struct phase *phase,
                       struct shortcut *shortcut)
{
    const struct cut *best = NULL;
    struct shortcut_summary best_summary = {0};
    double best_cost = 0;
    size_t tries = MIN(phase->cuts.count, a->moore->machine.states > 4096 ? 2 : CUTS_TRIED);
    for (size_t i = 0; i < tries; i++) {
        const struct cut *cut = &phase->cuts.items[i];
        struct shortcut_summary summary = summarise(a, phase->home, cut);
        /* A need for reset bytes slows down every other machine in the pass as well. */
        bool windowed = byteset_count(&summary.rejoin.resets) == 256;
        double cost =
            shortcut_cost(&summary) + (cut->rank - cut->rate) * COST_FIND + (windowed ? 0 : 1e-4);
        if (!best || cost < best_cost) {
            best = cut;
            best_summary = summary;
            best_cost = cost;
        }
        if (windowed && summary.busy < NEGLIGIBLE)
            break;
    }
    if (!best)
        return;
    best_summary.neutral = shortcut->summary.neutral;
    shortcut->summary = shortcut_both(shortcut->summary, best_summary);
    vec_each (factor, &best->factors)
        vec_push(&shortcut->factors, *factor);
    for (uint32_t state = 0; state < a->moore->machine.states; state++)
        shortcut->quiet[state] |= is_quiet(a, phase->home, best->level, state);
}

static struct shortcut shortcut_with(const struct moore *moore, const struct predecessors *index,
                                     enum neutral neutral)
{
    struct analysis a = {.moore = moore,
                         .index = index,
                         .home = phase_homes(&moore->machine, neutral),
                         .distance = NEW(uint32_t, moore->machine.states),
                         .bottleneck = NEW(uint32_t, moore->machine.states)};
    struct shortcut shortcut = {0};
    if (list_phases(&a)) {
        frequency_sample(a.sample);
        measure_distances(&a);
        vec_each (phase, &a.phases) {
            measure_bottlenecks(&a, phase->home);
            list_cuts(&a, phase);
        }
    }
    if (a.phases.count > 0 && a.phases.items[0].cuts.count > 0) {
        /* A phase that is seldom entered and soon left is better run than skipped. */
        double entry_rate = a.phases.items[0].cuts.items[0].rate;
        vec_each (phase, &a.phases)
            if (phase->cuts.count > 0 && phase->cuts.items[0].rate > MAX(30 * entry_rate, 1e-3))
                drop_cuts(phase);
        shortcut.summary = (struct shortcut_summary){.usable = true,
                                                     .neutral = neutral,
                                                     .rejoin = rejoin_always(),
                                                     .literal_length = FACTOR_LENGTH};
        shortcut.quiet = NEW(bool, moore->machine.states);
        vec_each (phase, &a.phases)
            choose_cut(&a, phase, &shortcut);
        /* The machine is in one phase at a time, and phases tend to have the same factors. */
        shortcut.summary.rate /= (double)a.phases.count;
    }
    vec_each (phase, &a.phases)
        drop_cuts(phase);
    vec_free(&a.phases);
    free(a.home);
    free(a.distance);
    free(a.bottleneck);
    return shortcut;
}

struct shortcut shortcut_find(const struct moore *moore)
{
    if ((size_t)moore->machine.states * moore->machine.classes > MAX_EDGES)
        return (struct shortcut){0};
    struct predecessors index;
    predecessors_init(&index, &moore->machine);
    struct shortcut best = shortcut_with(moore, &index, NEUTRAL_LINES);
    if (shortcut_cost(&best.summary) > COST_PASS) {
        struct shortcut other = shortcut_with(moore, &index, NEUTRAL_BYTES);
        if (2 * shortcut_cost(&other.summary) < shortcut_cost(&best.summary)) {
            shortcut_free(&best);
            best = other;
        } else {
            shortcut_free(&other);
        }
    }
    predecessors_free(&index);
    if (shortcut_cost(&best.summary) > COST_WALK)
        shortcut_free(&best);
    return best;
}

void shortcut_free(struct shortcut *shortcut)
{
    free(shortcut->quiet);
    vec_free(&shortcut->factors);
    *shortcut = (struct shortcut){0};
}

struct shortcut_summary shortcut_both(struct shortcut_summary a, struct shortcut_summary b)
{
    return (struct shortcut_summary){.usable = a.usable && b.usable && a.neutral == b.neutral,
                                     .neutral = a.neutral,
                                     .rejoin = rejoin_both(a.rejoin, b.rejoin),
                                     .factors = a.factors + b.factors,
                                     .literal_length = MIN(a.literal_length, b.literal_length),
                                     .rate = a.rate + b.rate,
                                     .busy = a.busy + b.busy};
}

double shortcut_cost(const struct shortcut_summary *summary)
{
    if (!summary->usable)
        return COST_NEVER;
    /* The end of each buffer needs a rejoin, whatever the factors. */
    double rejoins = summary->rate + 1.0 / 65536;
    return summary->rate * COST_FIND +
           MIN(rejoins * rejoin_length(summary->rejoin) + summary->busy, 2) * COST_WALK;
}
