/* A machine with its reports moved from transitions to states, so that a kernel can tell from the
 * state alone whether to report. */
#ifndef FUSM_BACKEND_ANALYSIS_MOORE_H
#define FUSM_BACKEND_ANALYSIS_MOORE_H

#include "automata/dfsm.h"

struct moore {
    /* State q of the original is state q here too. Further states are twins that differ from their
     * original only in what they report. The reports in `machine` itself are all zero. */
    struct dfsm machine;
    uint32_t *original; /* by state */
    uint8_t *output;    /* by state: the dfsm_report bits of every transition into it */
    bool reports;       /* some output is not 0 */
};

/* With `silent`, the reports are dropped. */
struct moore moore_of(const struct dfsm *machine, bool silent);
void moore_free(struct moore *moore);

#endif
