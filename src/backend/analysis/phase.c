/* What a machine remembers for long. */
#include "backend/analysis/phase.h"

#include "support/random.h"
#include "support/vec.h"

enum {
    TRIALS = 24,
    STEPS = 96
};

static uint32_t after_neutral(const struct dfsm *machine, uint32_t state, enum neutral neutral)
{
    state = dfsm_step(machine, state, 0xff);
    return neutral == NEUTRAL_LINES ? dfsm_step(machine, state, '\n') : state;
}

uint32_t *phase_homes(const struct dfsm *machine, enum neutral neutral)
{
    uint32_t *home = NEW(uint32_t, machine->states);
    bool *seen = NEW(bool, machine->states);
    u32_vec path = {0};
    for (uint32_t first = 0; first < machine->states; first++) {
        uint32_t state = first;
        for (; !seen[state]; state = after_neutral(machine, state, neutral)) {
            seen[state] = true;
            home[state] = after_neutral(machine, state, neutral) == state ? state : PHASE_NONE;
            vec_push(&path, state);
        }
        while (path.count > 0)
            home[vec_pop(&path)] = home[state];
    }
    vec_free(&path);
    free(seen);
    return home;
}

bool phase_forgets(const struct dfsm *machine)
{
    struct random random = {1};
    uint32_t truth = 0, stale = 0;
    unsigned failures = 0;
    for (unsigned trial = 0; trial < TRIALS; trial++) {
        uint32_t start = truth;
        for (unsigned step = 0; step < STEPS; step++) {
            uint32_t c = random_below(&random, machine->classes);
            truth = machine->next[dfsm_edge(machine, truth, c)];
            stale = machine->next[dfsm_edge(machine, stale, c)];
        }
        failures += truth != stale;
        stale = start;
    }
    return failures <= TRIALS / 6;
}
