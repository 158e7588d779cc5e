/* Compiles compact matchers, makes text for them, and feeds it to them under faults. */
#ifndef FUSM_TESTS_COMPACT_COMPACTING_H
#define FUSM_TESTS_COMPACT_COMPACTING_H

#include "backend/harness.h"
#include "cli/compile.h"

#include <string.h>

struct recipe {
    const char *spec; /* a spec's text, or else: */
    const char *list; /* the path of a list of regexes */
    const char *cpu;  /* null for this one */
    unsigned faults;
    bool lines, copied;
};

/* As with --compact. The compilation borrows the recipe's strings. */
const fusm_matcher *compile_compact(struct compilation *compilation, struct recipe recipe);

/* Each is its end, shifted by REPORT_SHIFT, and its primary. */
typedef u64_vec report_vec;
#define REPORT_SHIFT 20

/* A fusm_on_match whose `user` is a report_vec. */
int collect_report(void *user, size_t primary, uint64_t end);
/* Sorts both, and fails at the first that differs. */
void assert_same_reports(report_vec *got, report_vec *wanted);

/* Loses and falsifies the words of some workers, within the matcher's promise. */
void spoil(const fusm_matcher *m, fusm_state *states, struct random *random);

/* Feeds a whole stream in random pieces. Between some of them the states are spoilt and recovered,
 * or saved and loaded. Appends what fusm_save gives at the end to `saved`, unless that is null. */
report_vec feed_roughly(const fusm_matcher *m, const struct text *text, struct random *random,
                        struct text *saved);

/* Makes matches of a rule set's patterns, by walking its arcs backwards from a report. */
struct examples {
    const struct ruleset *ruleset;
    struct graph previous;
    uint32_t *distance; /* by position: from a root */
};

struct examples examples_of(const struct ruleset *ruleset);
void examples_free(struct examples *examples);
/* Appends a match, or with `near` one that has a byte too many, too few or wrong. Returns whether
 * it counts only at the stream's start. */
bool examples_put(const struct examples *examples, size_t report, bool near, struct text *out,
                  struct random *random);

#endif
