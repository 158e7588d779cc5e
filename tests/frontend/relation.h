/* All matches of an expression in a short text, as an oracle gives them, and the check that each
 * kind of machine agrees with those. */
#ifndef FUSM_TESTS_RELATION_H
#define FUSM_TESTS_RELATION_H

#include "compiling.h"

enum {
    LONGEST_TEXT = 60
};

struct relation {
    uint64_t ends[LONGEST_TEXT + 1]; /* by start: a bit for each end */
};

/* The ends of the non-empty matches. */
uint64_t relation_ends(const struct relation *matches, size_t size);
/* The same from a machine, which must report them in order and once each. */
uint64_t reported_ends(const struct dfsm *machine, const char *text, size_t size);

/* Checks a primary that was made under LINES, on a line without its terminator. `name` is for the
 * message. */
void check_line(const struct primary *primary, const struct relation *matches, const char *line,
                size_t size, const char *name);

/* Rounds for a seeded test: FUSM_TEST_EFFORT multiplies them, for a longer search. */
unsigned rounds(unsigned usual);

#endif
