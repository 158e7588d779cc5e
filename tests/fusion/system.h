/* Primaries, their backups and a matcher that has a recovery index and no code. */
#ifndef FUSM_TESTS_SYSTEM_H
#define FUSM_TESTS_SYSTEM_H

#include "common/reference.h"
#include "common/testing.h"
#include "fusion/fusion.h"

#include <fusm_linear.h>

/* A zeroed one has no machines. It owns them all. */
struct system {
    VEC(struct dfsm) primaries, given;
    /* Filled by system_fuse. */
    struct fusion fusion;
    VEC(const struct dfsm *) machines; /* in the order of states[] */
    struct text index, code;
    struct fusm_linear linear;
    union {
        fusm_matcher matcher;
        struct fusm_extended_matcher extended;
    };
};

/* Fuses the primaries, which are named p1, p2, ..., with the given backups g1, g2, ... */
bool system_try(struct system *system, struct fusion_options options);
/* Likewise, and fails the test if that is refused. Either may be called again. */
void system_fuse(struct system *system, struct fusion_options options);
void system_free(struct system *system);

/* Steps every machine on its own. */
void system_step(const struct system *system, fusm_state *states, uint8_t byte);
/* Steps them over random bytes below `events`. */
void system_walk(const struct system *system, fusm_state *states, struct random *random,
                 unsigned events, unsigned length);

/* Adds weights[k] to a sum for each byte k below `events`, and ignores the other bytes. */
struct dfsm machine_sum(uint32_t modulus, const uint32_t *weights, uint32_t events);
/* Counts one byte. */
struct dfsm machine_counter(uint32_t modulus, uint8_t byte);

/* The paper's A, B and C: the parities of {0, 2}, {1, 2} and {0}. */
struct system system_parity(void);
/* Counter k counts byte k. */
struct system system_counters(unsigned count, uint32_t modulus);

enum {
    RANDOM_EVENTS = 4
};

/* Small machines over the bytes below RANDOM_EVENTS: random ones, sums, which have backups much
 * smaller than their product, duplicates and machines of one state. */
struct dfsm machine_random(struct random *random, uint32_t most_states);
struct system system_random(struct random *random, unsigned count, uint32_t most_states);

#endif
