/* A pass: one machine that stands for one or more members and reads the buffer once. */
#ifndef FUSM_BACKEND_PLAN_PASS_H
#define FUSM_BACKEND_PLAN_PASS_H

#include "automata/product.h"
#include "backend/analysis/shortcut.h"

/* A primary or a backup, made ready for scanning. */
struct member {
    const struct dfsm *machine; /* borrowed */
    uint32_t position;          /* in states[] */
    struct moore moore;
    struct shortcut shortcut;
    bool forgets; /* see phase_forgets */
};

/* A `silent` member reports nothing. Only one that `may_skip` gets a shortcut. */
struct member member_of(const struct dfsm *machine, uint32_t position, bool silent, bool may_skip);
void member_free(struct member *member);

struct pass {
    /* The product of the members' Moore machines, with the quiet states first and the reporting
     * states last. A state is quiet if every member's is. */
    struct dfsm machine;
    uint32_t quiet_end, report_start;
    uint32_t *renamed; /* by state of the product: the state here */
    /* State report_start + i reports the entries from report_first[i] to report_first[i + 1]. An
     * entry is twice the primary, plus 1 if the match ends after the byte and not before it. */
    u32_vec report_first, reports;
    bool forgets;

    bool skips; /* if not, no state is quiet and the rest is empty */
    factor_vec factors;
    struct rejoin rejoin;
    u32_vec home; /* by quiet state */
};

/* The product's labels index `members`. `shortcut` sums up theirs, and is null for no skipping. */
struct pass pass_of(const struct product *product, const struct member *members,
                    const struct shortcut_summary *shortcut);
void pass_free(struct pass *pass);

/* The size of its transition table; see kernel.h. */
static inline size_t pass_cells(const struct pass *pass)
{
    return (size_t)pass->machine.states * (pass->machine.classes + 1);
}

static inline unsigned pass_cell_bytes(const struct pass *pass)
{
    return pass_cells(pass) <= UINT16_MAX ? 2 : 4;
}

#endif
