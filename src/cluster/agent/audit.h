/* Puts the workers' rows together into the matcher's state vectors, to check and to repair them.
 * It holds states only for the length of a call. */
#ifndef FUSM_CLUSTER_AGENT_AUDIT_H
#define FUSM_CLUSTER_AGENT_AUDIT_H

#include "cluster/protocol/job.h"
#include "cluster/protocol/wire.h"
#include "support/map.h"

enum verdict {
    AUDIT_SOUND,
    AUDIT_FAULTY,    /* for audit_repair: beyond repair */
    AUDIT_MALFORMED, /* the answer of the role in `culprit` is */
};

struct audit {
    const struct job *job;
    /* By role: it gave a wrong state, as far as can be told. The caller clears these. */
    bool *liars;
    size_t culprit;

    size_t machines;
    struct map keys;
    VEC(fusm_state) vectors; /* one for each key, or for each step of a batch */
    VEC(fusm_state) shown;   /* the same before their repair */
    uint8_t *row;
};

void audit_init(struct audit *audit, const struct job *job);
void audit_free(struct audit *audit);

typedef void step_visitor(void *context, size_t step, fusm_state *states);

/* Checks `steps` rows of each role, and moves each role's cursor past them. `visit`, which may be
 * null, gets the states after each step until some are unsound. Until the next call, `vectors` ends
 * with the states after the last step. */
enum verdict audit_trace(struct audit *audit, struct cursor *answers, size_t steps,
                         step_visitor *visit, void *context);

typedef void audit_visitor(void *context, const char *key, size_t size, fusm_state *states);

/* Checks all roles' answers to an ORDER_SHOW. If they are sound, `visit` gets each key's states,
 * unless it is null. */
enum verdict audit_shown(struct audit *audit, const struct cursor *answers, audit_visitor *visit,
                         void *context);

/* Recovers from the answers to an ORDER_SHOW, in which the `blank` roles count as lost. To each
 * role's text in `fixes` it appends an entry for every row that the role must change. */
enum verdict audit_repair(struct audit *audit, const struct cursor *answers, const bool *blank,
                          struct text *fixes);

#endif
