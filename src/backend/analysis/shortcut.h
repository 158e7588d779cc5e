/* A shortcut is the proof that a machine may skip text.
 *
 * It names some states quiet. A quiet state does not report, and the machine can leave the quiet
 * states of its phase only on a byte at which one of the shortcut's factors ends. So a scan may
 * search for the next factor without running the machine, and then rejoin it just before that byte.
 * All of this is derived from the transitions alone, so it holds for any machine, regex or not. */
#ifndef FUSM_BACKEND_ANALYSIS_SHORTCUT_H
#define FUSM_BACKEND_ANALYSIS_SHORTCUT_H

#include "backend/analysis/factor.h"
#include "backend/analysis/moore.h"
#include "backend/analysis/phase.h"
#include "backend/analysis/rejoin.h"

/* What a shortcut, or several together, will cost. */
struct shortcut_summary {
    bool usable; /* false if there is no shortcut, or they disagree on the neutral text */
    enum neutral neutral;
    struct rejoin rejoin;
    size_t factors;
    unsigned literal_length; /* the least filter_literal_length of the factors */
    double rate;             /* factors found, per byte of text */
    double busy;             /* the share of the text that is read in states that are not quiet */
};

struct shortcut {
    struct shortcut_summary summary;
    bool *quiet; /* by state */
    factor_vec factors;
};

/* The best shortcut found. If it is not usable it holds nothing. */
struct shortcut shortcut_find(const struct moore *moore);
void shortcut_free(struct shortcut *shortcut);

struct shortcut_summary shortcut_both(struct shortcut_summary a, struct shortcut_summary b);

/* Estimated cycles per byte of text, without the search for the factors. */
double shortcut_cost(const struct shortcut_summary *summary);

#endif
