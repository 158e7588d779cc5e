/* Backups for counters that are written down, with no product and no search.
 *
 * Any weighted sum of counters is a counter itself, and so a machine that steps on its own. The
 * weights are those of a Reed-Solomon code, in its systematic form: over a field with a point for
 * each counter and each backup but one, backup 0 is the sum of the counters c_i x_i, and backup j
 * the sum of c_i x_i / (a_i - b_j). Every square part of that Cauchy matrix is invertible, so f
 * backups make the distance f + 1.
 *
 * Each prime p has a code of its own, a *component*, over some GF(p^k). A backup's value there is
 * up to k *sums* modulo p, and only those that can be other than zero are kept. For counters modulo
 * p^e the same weights serve modulo p^e, because a lightest codeword can always be multiplied by p
 * until just its top digits are left. */
#ifndef FUSM_FUSION_CODES_LINEAR_CODE_H
#define FUSM_FUSION_CODES_LINEAR_CODE_H

#include "fusion/codes/counter.h"
#include "support/text.h"
#include "support/vec.h"

#include <galois.h>

/* One cyclic factor of one counter. */
struct code_term {
    const struct counter *counter;
    const struct counter_factor *factor;
    uint32_t member;
    uint32_t unit; /* the field element that 1 stands for */
};

/* A counter that has factors for the component's prime. */
struct code_member {
    uint32_t first_term, rank;
    uint32_t multiplier; /* c_i */
    uint32_t scale;      /* as in runtime/fusm_linear.h */
};

struct code_sum {
    uint32_t backup, modulus;
    uint32_t basis;           /* as in runtime/fusm_linear.h */
    uint32_t *weights;        /* by term */
    uint32_t machine, stride; /* which of the code's machines it is a digit of, and its weight */
};

struct code_component {
    struct galois_field field;
    uint32_t degree;  /* k */
    uint32_t modulus; /* the largest of its terms' */
    VEC(struct code_member) members;
    VEC(struct code_term) terms;
    VEC(struct code_sum) sums; /* by rising backup */
};

/* A backup is one machine, unless that would be too large. */
struct code_machine {
    uint32_t backup, part; /* the part is from 1, or 0 if it is the whole */
    uint32_t states;
};

/* Owns all that it points to but the counters' machines. */
struct linear_code {
    struct arena arena;
    VEC(struct counter) counters; /* by rising primary */
    uint32_t backups;
    VEC(struct code_component) components; /* by rising prime */
    VEC(struct code_machine) machines;     /* by rising backup */
};

/* The code for the counters among the primaries, or null if no two have a prime in common. A
 * machine has at most `most_states`, or a default if that is 0, unless it is a single sum. */
struct linear_code *linear_code_new(const struct dfsm *const *primaries, uint32_t count,
                                    uint32_t backups, uint32_t most_states);
void linear_code_free(struct linear_code *code);

/* Of the states of all its machines. */
uint64_t linear_code_bits(const struct linear_code *code);
/* "Reed-Solomon code over GF(3^5)", or the like. */
const char *linear_code_name(const struct linear_code *code, struct arena *arena);

/* code_machine.c. The caller frees the result. */
struct dfsm linear_code_machine(const struct linear_code *code, uint32_t machine);

/* code_bound.c. As many fused backups as the code has, however they are found, need at least this
 * many bits to bear so many faults beside so many copies. */
uint64_t linear_code_least_bits(const struct linear_code *code, unsigned faults, unsigned copies);

/* code_writer.c. Appends the table of runtime/fusm_linear.h. `order` has all `count` primaries, and
 * `first_machine` is in states[]. */
void linear_code_write(const struct linear_code *code, const uint32_t *order, uint32_t count,
                       uint32_t first_machine, bool big_endian, struct text *out);

#endif
