/* The real agent and the real workers in one process, on a transport that is as bad as a seed makes
 * it. Nothing depends on timing, so a seed that fails does so again. */
#ifndef FUSM_TESTS_CLUSTER_SIMULATION_H
#define FUSM_TESTS_CLUSTER_SIMULATION_H

#include "cli/bundle.h"
#include "cluster/harness.h"
#include "cluster/protocol/wire.h"

/* Changes a reply on its way, and returns whether it did. `order` is the kind of what it answers.
 */
typedef bool forger(enum message_kind order, const struct message *reply, struct text *body);

struct simulation {
    uint64_t seed, partitions;
    unsigned first_hire; /* the turn before which there are no workers */
    unsigned crashes;    /* at random moments, of no more than f workers of a partition at once */
    unsigned mishaps;    /* messages that are dropped, repeated late or damaged */
    size_t trickle;      /* if not 0, the input comes through a pipe, so many bytes at a time */
    forger *forge;       /* may be null */
    unsigned forgeries;  /* the most that it may make */

    /* The outcome; simulation_free releases it. */
    enum scan_result result;
    struct text rows, said;
    unsigned crashed, zombie_replies;
    uint64_t most_unsettled; /* batches */
};

/* Compiles a spec in the scratch folder. The caller frees the build. */
struct cluster_program simulation_compile(struct job_build *build, const char *spec, bool lines);

/* Runs the job on a scratch file. */
void simulate(struct simulation *simulation, const struct job_build *build, const char *input);
void simulation_free(struct simulation *simulation);

#endif
