/* Counters are made by adding vectors, which has nothing in common with how they are found. */
#include "counting.h"

#include "support/map.h"

enum {
    MOST_RANK = 8
};

static struct dfsm shuffled(struct random *random, const u32_vec *next, unsigned first,
                            unsigned end)
{
    uint32_t events = end - first, states = (uint32_t)next->count / events;
    uint32_t *names = NEW(uint32_t, states);
    for (uint32_t state = 1; state < states; state++) {
        uint32_t other = 1 + random_below(random, state);
        names[state] = names[other];
        names[other] = state;
    }
    struct dfsm machine = dfsm_new(states, events + 1);
    for (unsigned byte = 0; byte < 256; byte++)
        machine.class_of[byte] = (uint8_t)MIN(byte - first, events);
    for (uint32_t state = 0; state < states; state++)
        for (uint32_t k = 0; k <= events; k++)
            machine.next[dfsm_edge(&machine, names[state], k)] =
                names[k < events ? next->items[state * events + k] : state];
    free(names);
    dfsm_merge_classes(&machine);
    return machine;
}

struct dfsm counting_machine(struct random *random, const uint32_t *moduli, unsigned first,
                             unsigned end)
{
    uint32_t steps[256][MOST_RANK] = {{0}}, sum[MOST_RANK] = {0};
    for (unsigned byte = first; byte < end; byte++)
        for (size_t i = 0; moduli[i] != 0; i++)
            steps[byte][i] = random_below(random, moduli[i]);
    struct map reached = {0};
    u32_vec next = {0};
    map_add(&reached, sum, sizeof sum, NULL);
    for (uint32_t state = 0; state < map_count(&reached); state++)
        for (unsigned byte = first; byte < end; byte++) {
            const uint32_t *from = map_key(&reached, state, NULL);
            for (size_t i = 0; moduli[i] != 0; i++)
                sum[i] = (from[i] + steps[byte][i]) % moduli[i];
            vec_push(&next, map_add(&reached, sum, sizeof sum, NULL));
        }
    struct dfsm machine = shuffled(random, &next, first, end);
    map_free(&reached);
    vec_free(&next);
    return machine;
}

struct system counting_system(struct random *random, uint32_t most_states, unsigned others)
{
    static const uint32_t shapes[][4] = {{2},    {2}, {4}, {2, 2}, {8},    {4, 2}, {2, 2, 2}, {6},
                                         {2, 6}, {3}, {3}, {9},    {3, 3}, {5},    {10},      {7}};
    struct system system = {0};
    /* Neighbouring shapes share a prime, and a short range of them makes for longer codes. */
    uint32_t range = 1 + random_below(random, 6);
    uint32_t from = random_below(random, COUNT_OF(shapes) + 1 - range);
    bool shared = random_below(random, 3) == 0;
    for (uint32_t states = 1, misses = 0; misses < 8;) {
        unsigned first = shared ? 0 : 2 * (unsigned)system.primaries.count % COUNTING_EVENTS;
        unsigned end = shared ? RANDOM_EVENTS : MIN(first + 3, COUNTING_EVENTS);
        struct dfsm machine =
            counting_machine(random, shapes[from + random_below(random, range)], first, end);
        /* Without a prime that two of them share, there would be no code. */
        bool apart = system.primaries.count == 1 && states % machine.states != 0 &&
                     machine.states % states != 0;
        if (machine.states == 1 || apart ||
            (system.primaries.count >= 2 && states * machine.states > most_states)) {
            dfsm_free(&machine);
            misses += system.primaries.count >= 2;
            continue;
        }
        states *= machine.states;
        vec_push(&system.primaries, machine);
    }
    while (others-- > 0) {
        uint32_t place = random_below(random, (uint32_t)system.primaries.count);
        struct dfsm moved = system.primaries.items[place];
        system.primaries.items[place] = reference_random_machine(random, 2, RANDOM_EVENTS);
        vec_push(&system.primaries, moved);
    }
    return system;
}
