/* Splits each state by the reports on the transitions into it. */
#include "backend/analysis/moore.h"

#include "support/vec.h"

#include <string.h>

enum {
    OUTPUTS = 4
};

struct moore moore_of(const struct dfsm *machine, bool silent)
{
    size_t edges = (size_t)machine->states * machine->classes;
    uint32_t *twin = NEW(uint32_t, (size_t)machine->states * OUTPUTS); /* its number plus one */
    struct moore moore = {.original = NEW(uint32_t, (size_t)machine->states * OUTPUTS),
                          .output = NEW(uint8_t, (size_t)machine->states * OUTPUTS)};
    for (uint32_t state = 0; state < machine->states; state++)
        moore.original[state] = state;

    uint32_t states = machine->states;
    uint32_t *next = NEW(uint32_t, edges);
    for (size_t edge = 0; edge < edges; edge++) {
        uint32_t target = machine->next[edge];
        uint8_t output = silent ? 0 : machine->report[edge];
        uint32_t *twins = &twin[(size_t)target * OUTPUTS];
        if (twins[output] == 0) {
            uint32_t number = twins[0] | twins[1] | twins[2] | twins[3] ? states++ : target;
            twins[output] = number + 1;
            moore.original[number] = target;
            moore.output[number] = output;
            moore.reports |= output != 0;
        }
        next[edge] = twins[output] - 1;
    }

    moore.machine = dfsm_new(states, machine->classes);
    memcpy(moore.machine.class_of, machine->class_of, sizeof machine->class_of);
    for (uint32_t state = 0; state < states; state++)
        memcpy(&moore.machine.next[dfsm_edge(machine, state, 0)],
               &next[dfsm_edge(machine, moore.original[state], 0)],
               machine->classes * sizeof *next);
    free(next);
    free(twin);
    return moore;
}

void moore_free(struct moore *moore)
{
    dfsm_free(&moore->machine);
    free(moore->original);
    free(moore->output);
}
