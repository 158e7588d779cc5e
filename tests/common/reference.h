/* The slow, obvious twin of every scanner: a machine stepped one byte at a time. */
#ifndef FUSM_TESTS_REFERENCE_H
#define FUSM_TESTS_REFERENCE_H

#include "automata/dfsm.h"
#include "support/random.h"
#include "support/vec.h"

typedef VEC(uint64_t) end_vec;

/* Returns the state after the bytes, and appends the match ends to `ends` unless that is null. */
uint32_t reference_feed(const struct dfsm *machine, uint32_t state, uint64_t offset,
                        const void *data, size_t size, end_vec *ends);

/* A machine with random transitions on the bytes below `events`, which ignores all other bytes and
 * never reports. Every state is reachable. */
struct dfsm reference_random_machine(struct random *random, uint32_t states, uint32_t events);

#endif
