/* What `fusm plan` reports: the figures, and their two forms. */
#ifndef FUSM_CLI_PLAN_REPORT_H
#define FUSM_CLI_PLAN_REPORT_H

#include "cli/compile.h"

/* The largest state space that is given exactly: JSON readers hold no more. */
#define PLAN_EXACT_SPACE (UINT64_C(1) << 53)

enum {
    PLAN_PARITY_BITS = 32
};

struct plan_machine {
    const char *name;
    uint32_t states;
    unsigned events; /* the symbols that change its state */
    /* Of a plain table: the byte classes, and the narrowest entries that hold a state. */
    uint64_t table_bytes;
    const struct backup *backup; /* null for a primary */
    const char *same_as;         /* the first machine with the same table, if that is another */
};

/* What some backups take. Each counts in full, as in a process of its own. */
struct plan_cost {
    uint64_t machines, workers, state_bits, table_bytes;
    uint64_t space;  /* the product of their numbers of states; 0 if above PLAN_EXACT_SPACE */
    double mantissa; /* roughly, the space is this times ten to the exponent */
    unsigned exponent;
};

/* The counters' code. */
struct plan_code {
    const char *name; /* null if there is none */
    uint64_t bits, least_bits;
};

/* It borrows the spec and the fusion, and the rest is in its arena. */
struct plan_report {
    struct arena arena;
    const struct spec *whole;
    const struct spec *spec; /* its primaries that are DFSMs */
    const struct fusion *fusion;
    const struct plan_machine *primaries, *backups;
    unsigned distance;       /* the least that any group is sure of */
    uint32_t product_states; /* the largest product that was built; 0 if there was none */
    struct plan_cost fused, replicated;
    struct plan_code code;
    /* The groups that have backups, but none smaller than their product. */
    size_t unreduced_groups;
    size_t index_bytes;
    size_t given_count;
    const struct backend_pass *passes;
    size_t pass_count;
    struct backend_lexer lexer; /* zeroed in a spec without tokens */
};

struct plan_report plan_report_new(const struct compilation *compilation);
void plan_report_free(struct plan_report *report);

/* A pass numbers its primaries as the whole spec does. */
const char *plan_member_name(const struct plan_report *report, const struct backend_pass *pass,
                             size_t index);

const struct plan_machine *plan_group_member(const struct plan_report *report,
                                             const struct fusion_group *group, size_t index);

/* Whether it is as large as the product of all its group's primaries. A chain never builds that. */
bool plan_is_product(const struct plan_report *report, const struct backup *backup);

void plan_write_table(struct plan_report *report, struct text *out);
void plan_write_json(const struct plan_report *report, struct text *out);

#endif
