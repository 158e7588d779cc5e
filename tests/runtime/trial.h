/* Strikes a system's states with faults, and judges what fusm_check and fusm_recover make of them.
 * A fault strikes a worker, and so all of its machines. */
#ifndef FUSM_TESTS_TRIAL_H
#define FUSM_TESTS_TRIAL_H

#include "system.h"

enum {
    MOST_MACHINES = 2048,
    /* A machine tells every lie that it can, or this many at random if it has more. */
    MOST_LIES = 15,
    MOST_LIES_AMONG_MANY = 3, /* with more than two faults */
};

struct trial {
    const struct system *system;
    const fusm_matcher *m;
    struct random *random;
    fusm_state truth[MOST_MACHINES], states[MOST_MACHINES];
    size_t bytes;
    uint32_t lies;
    bool loose; /* some backup is outside the lattice */
};

struct trial trial_new(const struct system *system, struct random *random);
/* Moves on to another reachable state, and checks what must hold without faults. */
void trial_advance(struct trial *trial, unsigned events);
/* A state is lost if it is out of range by any amount. */
void trial_lose(struct trial *trial, size_t worker);
/* Lie 0 is the truth. Returns false if the worker has no such lie to tell. */
bool trial_tell(struct trial *trial, size_t worker, uint32_t lie);
/* Requires all that is promised for so many faulty workers. */
void trial_judge(const struct trial *trial, unsigned lost, unsigned wrong);

/* Fuses the system, and tries every way for up to f workers to be lost or wrong in some states. */
void try_all_patterns(struct system *system, struct fusion_options options, struct random *random,
                      unsigned events, unsigned states);

#endif
