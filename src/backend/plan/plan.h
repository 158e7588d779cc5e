/* The scan plan: the passes that fusm_feed makes, and the one that fusm_feed_one makes for each
 * machine. It knows nothing of LLVM. */
#ifndef FUSM_BACKEND_PLAN_PLAN_H
#define FUSM_BACKEND_PLAN_PLAN_H

#include "backend/analysis/isa.h"
#include "backend/backend.h"
#include "backend/plan/sieve.h"
#include "backend/plan/tuples.h"

#include <fusm_object.h>

struct joint_pass {
    struct pass pass;
    struct tuples tuples;
    struct sieve_share share;
};

struct solo_pass {
    struct pass pass;
    uint32_t states; /* of the machine itself; pass.renamed takes each to the pass's */
    uint32_t *leave; /* by state of the pass: the machine's */
};

struct plan {
    VEC(struct joint_pass) joint;
    sieve_vec sieves;
    enum fusm_feed_scope scope;
    VEC(struct solo_pass) solo;
    u32_vec solo_of; /* by machine; identical backups share a pass */
};

/* `entries` holds backend_entries bits. `isa` is the best that the code will be made for. */
struct plan plan_make(const struct spec *spec, const struct fusion *fusion, unsigned entries,
                      const struct isa *isa);
void plan_free(struct plan *plan);

void plan_check(const struct plan *plan);
void plan_dump(const struct plan *plan, const char *name, FILE *stream);

#endif
