/* The position automaton of one pattern (Glushkov). It has no assertions and no empty moves: a
 * position is live after a byte if the byte is in its set and a predecessor was live before it. */
#ifndef FUSM_AUTOMATA_POSITIONS_H
#define FUSM_AUTOMATA_POSITIONS_H

#include "automata/budget.h"
#include "automata/graph.h"
#include "automata/nfa.h"

/* The positions that every automaton has. They have no set and no predecessor. */
enum {
    POSITION_FLOATING, /* always live */
    POSITION_ANCHOR,   /* live only before the stream's first byte */
    POSITION_ROOTS,
};

/* What it means that a position is live. */
enum position_mark {
    MARK_AFTER = 1,  /* a match ends after the byte */
    MARK_BEFORE = 2, /* a match ends before it */
    MARK_FINAL = 4,  /* a match ends after it, should the stream end there */
    MARK_MUTE = 8,   /* the match that ends after it has been reported before some ignored bytes */
};

struct position {
    uint32_t set; /* its number in a map of struct byteset */
    uint8_t marks;
    /* A gap stands for a loop such as `.*`. It is live as soon as a predecessor is, without a byte
     * of its own, and for as long after as the bytes are in its set. It has no marks. */
    bool gap;
};

struct positions {
    VEC(struct position) items;
    arc_vec arcs; /* no two alike */
};

struct positions_options {
    struct byteset alphabet; /* other bytes are ignored */
    bool lines;              /* report as a line machine does, and then only with MARK_AFTER */
};

/* Fills `positions`, which the caller frees in any case, and adds its byte sets to `sets`. Returns
 * false, and fills `overflow`, if that takes more than the budget's steps or cells (here, arcs). */
bool positions_of(const struct nfa *nfa, const struct positions_options *options, struct map *sets,
                  struct budget *budget, struct positions *positions, struct overflow *overflow);
/* Takes the arcs from what can make no difference to a report, and makes a long leading run count
 * from its first byte only. */
void positions_trim(struct positions *positions, struct map *sets);
/* Makes gaps of the wide loops that some telling bytes must follow. */
void positions_find_gaps(struct positions *positions, const struct map *sets);
/* The marks of all positions together. */
unsigned positions_marks(const struct positions *positions);
void positions_free(struct positions *positions);

/* Whether one end may be found both at once and by looking ahead. */
static inline bool marks_are_mixed(unsigned marks)
{
    return (marks & MARK_AFTER) && (marks & (MARK_BEFORE | MARK_FINAL));
}

#endif
