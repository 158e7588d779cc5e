/* The naive interpreter, and machines to try it on. */
#include "common/reference.h"

uint32_t reference_feed(const struct dfsm *machine, uint32_t state, uint64_t offset,
                        const void *data, size_t size, end_vec *ends)
{
    const uint8_t *bytes = data;
    for (size_t i = 0; i < size; i++) {
        size_t edge = dfsm_edge(machine, state, machine->class_of[bytes[i]]);
        if (ends && (machine->report[edge] & DFSM_REPORT_BEFORE))
            vec_push(ends, offset + i);
        if (ends && (machine->report[edge] & DFSM_REPORT_AFTER))
            vec_push(ends, offset + i + 1);
        state = machine->next[edge];
    }
    return state;
}

struct dfsm reference_random_machine(struct random *random, uint32_t states, uint32_t events)
{
    struct dfsm machine = dfsm_new(states, events + 1);
    for (unsigned byte = 0; byte < 256; byte++)
        machine.class_of[byte] = (uint8_t)MIN(byte, events);
    for (uint32_t state = 0; state < states; state++) {
        for (uint32_t event = 0; event < events; event++)
            machine.next[dfsm_edge(&machine, state, event)] = random_below(random, states);
        machine.next[dfsm_edge(&machine, state, events)] = state;
        if (state + 1 < states)
            machine.next[dfsm_edge(&machine, state, random_below(random, events))] = state + 1;
    }
    return machine;
}
