/* The linear code that protects a matcher's counters: the contract between the fusion pass and the
 * runtime. It is not installed. src/fusion/codes/linear_code.h explains the code.
 *
 * The table is in the target's byte order. Every field is a 32-bit word, and an "offset" counts
 * bytes from the table's start, which is aligned for 64 bits.
 *
 * Counters may stand anywhere among the primaries. So with a code, the primaries' numbers in the
 * recovery index are *places* in an order that has the counters last. */
#ifndef FUSM_LINEAR_H
#define FUSM_LINEAR_H

#include "fusm_object.h"

enum {
    LINEAR_BLOCK = 4,
    LINEAR_NARROW_BITS = 16,
};

/* Terms that read their counters' states through one table. */
struct linear_run {
    uint32_t terms, states;
    /* Offset: by state. It is 0 for whole blocks of neighbours whose states are their values. */
    uint32_t values;
};

/* A weighted sum of terms, which is one digit of the state of a backup's machine. Several are added
 * up at once, side by side in a 64-bit word. */
struct linear_sum {
    uint32_t word, shift, bits;
    uint32_t modulus, reciprocal; /* the second is 2^32 over the first, rounded up */
    uint32_t machine, stride; /* counted from `first_machine`; the digit's weight in its state */
    uint32_t backup;
    uint32_t basis; /* the field element that 1 stands for */
};

/* A cyclic factor of a counter's group, which is one digit of its elements' numbers. */
struct linear_factor {
    uint32_t modulus, stride;
};

struct linear_member {
    uint32_t primary;
    uint32_t scale;            /* its symbol is this times the element that its factors spell */
    uint32_t elements, states; /* offsets: by state, its element; by element, its state */
    uint32_t factors, rank;    /* the offset of its factors for this prime, and their number */
};

/* The code for one prime. Backup 0 has the point at infinity, the other backups the points from 0
 * on, and the members those that follow. */
struct linear_component {
    uint32_t prime, modulus; /* the largest power of it that is some factor's modulus */
    uint32_t field_size;
    uint32_t powers, logs; /* offsets; see galois.h */
    uint32_t runs, run_count;
    uint32_t primaries, term_count; /* offset: by term */
    /* The offset of the terms' weights, 64 bits each. The words are taken in pairs, but for an odd
     * last one, and each pair has its weights term by term. */
    uint32_t weights, words;
    uint32_t sums, sum_count;       /* by rising word, and by rising backup */
    uint32_t members, member_count; /* by rising primary */
};

/* At offset 0. */
struct linear_table {
    uint32_t order;                        /* offset: by place, the primary */
    uint32_t first_counter;                /* a place */
    uint32_t backups;                      /* each is a worker, with one machine or several */
    uint32_t first_machine, machine_count; /* the backups', in states[] */
    uint32_t components, component_count;
};

/* The rest of the runtime gets here through the object, so a program without a code links none of
 * this. */
struct fusm_linear_calls {
    /* These two are fusm_check and fusm_index_encode. */
    fusm_status (*check)(const fusm_matcher *m, const fusm_state *states);
    int (*encode)(const fusm_matcher *m, fusm_state *states);
    /* Repairs the counters, their copies and their backups, or returns 0 with nothing changed. */
    int (*recover)(const fusm_matcher *m, fusm_state *states);
};

#define FUSM_LINEAR_CALLS fusm_abi_2_linear
#define FUSM_LINEAR_CALLS_NAME "fusm_abi_2_linear"
extern const struct fusm_linear_calls FUSM_LINEAR_CALLS;

/* For a matcher that has no backups, no groups and no table, but f parity words after its
 * primaries. Each is listed as a machine of PARITY_PRIME states. */
#define FUSM_PARITY_CALLS fusm_abi_2_parity
#define FUSM_PARITY_CALLS_NAME "fusm_abi_2_parity"
extern const struct fusm_linear_calls FUSM_PARITY_CALLS;

struct fusm_linear {
    const struct fusm_linear_calls *calls;
    const struct linear_table *table;
};

/* Null if the matcher has neither a code nor parity words. */
static inline const struct fusm_linear *linear_of(const fusm_matcher *m)
{
    return FUSM_EXTENSION(m, linear);
}

static inline const void *linear_at(const struct linear_table *table, uint32_t offset)
{
    return (const unsigned char *)table + offset;
}

/* Null, which stands for 0, 1, 2, ..., if the matcher has no code. */
static inline const uint32_t *linear_order(const fusm_matcher *m)
{
    const struct fusm_linear *linear = linear_of(m);
    return linear && linear->table ? linear_at(linear->table, linear->table->order) : NULL;
}

static inline size_t primary_at(const uint32_t *order, size_t place)
{
    return order ? order[place] : place;
}

/* Works out the states of the backups' machines from those of the primaries. Returns 0 if some
 * counter is out of range. */
int fusm_linear_sum(const struct linear_table *table, const fusm_state *primaries,
                    fusm_state *backups);
/* Whether the backups, though maybe not the copies, go with the counters. */
int fusm_linear_agrees(const struct linear_table *table, const fusm_state *states);
int fusm_linear_recover(const fusm_matcher *m, fusm_state *states);

#endif
