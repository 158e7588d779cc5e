/* The link between a pass's state and the entries of states[] that it stands for, in both
 * directions. Tuples are cut into blocks and equal blocks are stored once, so thousands of members,
 * most of them at rest, take little room. */
#ifndef FUSM_BACKEND_PLAN_TUPLES_H
#define FUSM_BACKEND_PLAN_TUPLES_H

#include "backend/plan/pass.h"
#include "support/map.h"

/* A backup whose state follows from the members' states. */
struct follower {
    const struct dfsm *machine;
    uint32_t position; /* in states[] */
};

typedef VEC(struct follower) follower_vec;

/* The members, or the followers: kept apart because followers have far more states. */
struct tuple_part {
    u32_vec positions;      /* in states[] */
    uint32_t width, blocks; /* they cover the positions, and zeros fill the rest */
    uint32_t largest;       /* of the states in `rows` */
    struct map rows;        /* the distinct blocks, `width` numbers each */
    uint32_t *row_of;       /* by state of the pass * blocks + block */
    uint32_t *weights;      /* a tuple's hash is the sum of its states times these */
};

enum {
    TUPLE_PARTS = 2
};

struct tuples {
    struct tuple_part parts[TUPLE_PARTS];
    /* Open addressing from a hash's top bits: pairs of a hash and a state plus one, 0 if free. */
    uint32_t *slots;
    unsigned slot_bits;
};

struct tuples tuples_of(const struct pass *pass, const struct product *product,
                        const struct member *members, const follower_vec *followers);
void tuples_free(struct tuples *tuples);

#endif
