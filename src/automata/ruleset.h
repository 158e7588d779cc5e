/* A rule set: one position automaton for many patterns, in which they share the positions that are
 * always live together. It is defined by the patterns alone, and so is its state:
 *
 *   - the last bytes. They imply which of the positions near a root or a gap are live.
 *   - for each gap, whether it is live, and since when if that is recent.
 *   - for each long chain, such as that of `x{500,}`, the one position in it that matters.
 *   - a bit for each other position that matters to what follows. In a tree of positions, such as
 *     a list of words after a loop, one bit serves each level: the last bytes tell the branch. */
#ifndef FUSM_AUTOMATA_RULESET_H
#define FUSM_AUTOMATA_RULESET_H

#include "automata/positions.h"

#define RULESET_NONE UINT32_MAX

struct ruleset_report {
    uint32_t position, primary;
    uint8_t marks;
    bool mixed; /* see marks_are_mixed */
};

struct ruleset_gap {
    uint32_t position;
    uint32_t depth; /* the most bytes from it to a position that it implies */
};

/* What a bit of the state says: that the position was live so many bytes ago. */
struct stored_bit {
    uint32_t position, delay;
};

/* Neighbouring positions, of whose live ones only the first, or only the last, matters. */
struct ruleset_chain {
    uint32_t first, count;
    bool last_matters;
};

/* A zeroed one is empty, and ready for ruleset_add. */
struct ruleset {
    struct map sets; /* of struct byteset */
    VEC(struct position)
    positions; /* only loops have arcs to earlier ones; the marks are the reports' */
    VEC(struct ruleset_report) reports;
    u32_vec primaries;
    bool lines;
    /* Until ruleset_finish. */
    arc_vec arcs;
    struct map components; /* by their sets and predecessors */
    u32_vec first_of;      /* by component: its first position */
    /* From then on. */
    struct graph next;
    struct graph reports_at;       /* from each position to the numbers of its reports */
    uint8_t *depth;                /* by position: the most bytes that imply it; 0 if none do */
    VEC(struct stored_bit) stored; /* the longest delays first */
    VEC(struct ruleset_chain) chains;
    uint32_t *stored_as;          /* by position: its bit, or RULESET_NONE */
    VEC(struct ruleset_gap) gaps; /* in the order of their positions */
    uint32_t
        first_ahead;  /* the first primary that may need the byte after a match, or RULESET_NONE */
    uint32_t history; /* the bytes that the state holds */
};

/* `pattern` is trimmed, and has its byte sets in `sets`. */
void ruleset_add(struct ruleset *ruleset, const struct positions *pattern, uint32_t primary);
void ruleset_finish(struct ruleset *ruleset);
void ruleset_free(struct ruleset *ruleset);

static inline const struct byteset *ruleset_bytes(const struct ruleset *ruleset, uint32_t set)
{
    return map_key(&ruleset->sets, set, NULL);
}

/* Whether a live position makes a difference once its reports are made and its gaps are opened. */
bool ruleset_matters(const struct ruleset *ruleset, uint32_t position);
/* The number of the gap at this position. */
uint32_t ruleset_gap_number(const struct ruleset *ruleset, uint32_t position);
/* Saved states depend on its value. */
uint64_t ruleset_fingerprint(const struct ruleset *ruleset);

/* For contributors: the first asserts what a finished one ensures, and the second lists it. */
void ruleset_check(const struct ruleset *ruleset);
void ruleset_dump(const struct ruleset *ruleset, FILE *stream);

#endif
