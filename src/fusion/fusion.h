/* The fusion pass's one entry: primaries in, backups and the runtime's recovery index out. */
#ifndef FUSM_FUSION_FUSION_H
#define FUSM_FUSION_FUSION_H

#include "automata/dfsm.h"
#include "support/arena.h"
#include "support/diag.h"
#include "support/faults.h"
#include "support/text.h"
#include "support/vec.h"

enum {
    FUSION_MAX_GIVEN = 16,
    FUSION_MAX_GROUP_STATES = 1 << 21,
};

/* For counters. The last two let tests and benchmarks set one beside the other. */
enum fusion_method {
    METHOD_SMALLER,
    METHOD_SEARCH,
    METHOD_CODE,
};

/* Zero in any field but the first two means its default. */
struct fusion_options {
    unsigned faults, copies;
    /* The paper's delta-s and delta-e: how many fewer states and events than the product each
     * backup should have. */
    uint32_t delta_states, delta_events;
    enum fusion_method method;
    bool incremental; /* use incFusion even where it does not pay */
    bool by_parity; /* the states are no plain machines, so make no backups; parity protects them */
    bool parity;    /* f parity words after the primaries, in place of backups */
    /* The words of a rule set, which cannot be fused. They get f parity words or, where backups
     * must step on their own, f copies. */
    bool copy_ruleset;
    uint32_t ruleset_words;
    unsigned decompose;       /* split each fused backup into parts with this many fewer events */
    uint32_t group_states;    /* the most states in a group's product */
    uint32_t group_primaries; /* the most in a group; there are then no chains and no codes */
    uint64_t effort;          /* the steps that the searches may take, all together */
    /* The user's own backups, which are borrowed. */
    const struct dfsm *const *given;
    const char *const *given_names;
    size_t given_count;
};

enum backup_kind {
    BACKUP_COPY,
    BACKUP_FUSED,
    BACKUP_PART, /* of a fused backup, by eventDecompose */
    BACKUP_GIVEN,
};

/* How a search within the work budget ended. */
enum outcome {
    OUTCOME_NOT_ASKED,
    OUTCOME_YES,
    OUTCOME_NO,
    OUTCOME_UNKNOWN, /* the budget ran out */
};

/* What was learnt of a backup. */
struct backup_facts {
    enum backup_kind kind;
    bool is_product;         /* it has every state of its group's product */
    bool outside;            /* the primaries do not determine it: it is not in their lattice */
    enum outcome minimal;    /* no smaller machine that it determines would do */
    enum outcome deltas_met; /* NO: no machine has both reductions */
    enum outcome decomposed; /* NO: it has no such decomposition */
    unsigned corrects;       /* if given: crashes that the primaries correct with it alone */
};

/* A machine that follows the primaries in states[]: a plain copy or a fused backup. */
struct backup {
    const char *name;
    /* Owned by the fusion or, for a copy, by the caller. Identical backups share the pointer.
     * A backup's reports are never delivered. */
    const struct dfsm *machine;
    /* Who runs it. Primary i is worker i; the j-th backups of all groups share one. */
    uint32_t worker;
    /* The primaries whose states together determine this one's, in rising order; none if they do
     * not determine it. */
    const uint32_t *sources;
    size_t source_count;
    uint32_t group;
    struct backup_facts facts;
};

/* Primaries that are protected on their own. fusm_check tests that their states go together, even
 * if they need no backup. */
struct fusion_group {
    uint32_t first, count;               /* in the fusion's `order` */
    uint32_t first_backup, backup_count; /* in `backups`, without the copies */
    uint32_t product_states;             /* of its largest product; 0 with a code */
    unsigned distance;                   /* its machines have at least this minimum distance */
    bool loose;                          /* some backup is outside */
    VEC(struct layer) layers;            /* more than one if incFusion made it; see layer.h */
    struct linear_code *code;            /* instead of layers; only the last group can have one */
};

/* Owns all that it points to, and borrows the primaries. */
struct fusion {
    struct arena arena;
    unsigned faults, copies;
    VEC(struct backup) backups;      /* copy 1 of each primary, copy 2, ..., then group by group */
    VEC(struct fusion_group) groups; /* they cover the primaries; none if there is nothing to do */
    bool by_parity;                  /* there are then no backups and no groups */
    unsigned parity_words;           /* likewise; they follow the primaries in states[] */
    size_t primary_count;
    /* The primaries' numbers, rising, except that those with a code come last. */
    uint32_t *order;
    uint32_t ruleset_words;
    bool copy_ruleset;
    uint32_t *largest_states; /* by primary */
    unsigned given_corrects;  /* crashes that the primaries correct with all the given backups */
    VEC(struct dfsm *) machines;
};

/* Fills a fusion, which the caller frees whether or not this succeeds. */
bool fusion_build(struct fusion *fusion, const struct dfsm *const *primaries,
                  const char *const *names, size_t count, const struct fusion_options *options,
                  struct diag *diag);

/* The length of states[], and the number of its workers. */
size_t fusion_machines(const struct fusion *fusion);
size_t fusion_workers(const struct fusion *fusion);
/* The same without the rule set's. */
size_t fusion_plain_machines(const struct fusion *fusion);
size_t fusion_plain_workers(const struct fusion *fusion);
/* A fusion without backups. The caller fills `largest_states`. */
void fusion_unprotected(struct fusion *fusion, size_t count);
/* Appends the bytes that `fusm_matcher.index` points to, for a target of the given byte order.
 * They hold no pointers and are placed on a 64-byte boundary. */
void fusion_write_index(const struct fusion *fusion, bool big_endian, struct text *out);

/* The group that has a code, or null. */
const struct fusion_group *fusion_coded_group(const struct fusion *fusion);
/* Likewise appends that code's table, if there is one; see runtime/fusm_linear.h. */
void fusion_write_code(const struct fusion *fusion, bool big_endian, struct text *out);

void fusion_free(struct fusion *fusion);

/* For contributors: the first asserts what the pass ensures, and the second lists the result. */
void fusion_check(const struct fusion *fusion);
void fusion_dump(const struct fusion *fusion, FILE *stream);

#endif
