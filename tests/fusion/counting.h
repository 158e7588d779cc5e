/* Counters of every shape, for the tests of codes. */
#ifndef FUSM_TESTS_COUNTING_H
#define FUSM_TESTS_COUNTING_H

#include "system.h"

/* The states that are reached in Z_m x Z_n x ..., when each byte from `first` to before `end` adds
 * a random element. `moduli` ends with 0. All states but the start are numbered at random. */
struct dfsm counting_machine(struct random *random, const uint32_t *moduli, unsigned first,
                             unsigned end);

enum {
    COUNTING_EVENTS = 12
};

/* Some counters over the bytes below COUNTING_EVENTS, with at most `most_states` in their product,
 * and `others` machines of any kind among them. */
struct system counting_system(struct random *random, uint32_t most_states, unsigned others);

#endif
