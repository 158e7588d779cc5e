/* A byte is in every match if the forward machine cannot report without reading it. One search of
 * the states for each candidate settles that and shows what may come before it. */
#include "backend/spans/span_pivot.h"

#include "backend/analysis/frequency.h"
#include "support/vec.h"

enum {
    MAX_EDGES = 1 << 16,
};

/* The machine is minimal, so a state that can never report again goes nowhere else. */
static bool is_dead(const struct dfsm *machine, uint32_t state)
{
    for (uint32_t byte_class = 0; byte_class < machine->classes; byte_class++) {
        size_t edge = dfsm_edge(machine, state, byte_class);
        if (machine->next[edge] != state || machine->report[edge])
            return false;
    }
    return !machine->final[state];
}

struct search {
    const struct dfsm *machine;
    const bool *dead; /* by state */
    bool *seen;
    u32_vec queue;
};

static void reach(struct search *search, uint32_t state)
{
    if (!search->seen[state])
        vec_push(&search->queue, state);
    search->seen[state] = true;
}

/* Gives `role` to each byte on which a match can go on. Returns false if one can end here. */
static bool visit(struct search *search, uint32_t state, uint8_t role,
                  struct fusm_span_pivot *pivot)
{
    const struct dfsm *machine = search->machine;
    for (unsigned byte = 0; byte < 256; byte++) {
        size_t edge = dfsm_edge(machine, state, machine->class_of[byte]);
        if (machine->report[edge] & (byte == pivot->byte ? DFSM_REPORT_BEFORE : UINT8_MAX))
            return false;
        if (machine->report[edge] || !search->dead[machine->next[edge]])
            pivot->roles[byte] |= byte == pivot->byte ? role & FUSM_PIVOT_FIRST : role;
        if (byte != pivot->byte)
            reach(search, machine->next[edge]);
    }
    return !machine->final[state];
}

static bool try_byte(const struct span_machines *machines, const bool *dead,
                     struct fusm_span_pivot *pivot)
{
    struct search search = {&machines->forward, dead, NEW(bool, machines->forward.states), {0}};
    reach(&search, 0);
    for (unsigned byte = 0; byte < 256; byte++)
        reach(&search, machines->forward_entry[byte]);
    size_t entries = search.queue.count;
    bool needed = true;
    for (size_t i = 0; needed && i < search.queue.count; i++)
        needed = visit(&search, search.queue.items[i],
                       FUSM_PIVOT_BEFORE | (i < entries ? FUSM_PIVOT_FIRST : 0), pivot);
    free(search.seen);
    vec_free(&search.queue);
    return needed;
}

static double frequency_of_byte(unsigned byte)
{
    struct byteset set = {0};
    byteset_add(&set, byte);
    return frequency_of(&set);
}

bool span_pivot_of(const struct span_machines *machines, struct fusm_span_pivot *pivot)
{
    const struct dfsm *machine = &machines->forward;
    if ((size_t)machine->states * machine->classes > MAX_EDGES)
        return false;
    unsigned members[256] = {0};
    for (unsigned byte = 0; byte < 256; byte++)
        members[machine->class_of[byte]]++;
    bool *dead = NEW(bool, machine->states), found = false;
    for (uint32_t state = 0; state < machine->states; state++)
        dead[state] = is_dead(machine, state);
    for (unsigned byte = 0; byte < 256; byte++) {
        struct fusm_span_pivot trial = {.byte = (uint8_t)byte};
        if (members[machine->class_of[byte]] == 1 &&
            (!found || frequency_of_byte(byte) < frequency_of_byte(pivot->byte)) &&
            try_byte(machines, dead, &trial)) {
            *pivot = trial;
            found = true;
        }
    }
    free(dead);
    return found;
}
