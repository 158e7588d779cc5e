/* Phases: the part of a machine's state that a stretch of neutral text does not wipe out, such as
 * being inside quotes, or having seen the first half of `(?s)a.*b`. */
#ifndef FUSM_BACKEND_ANALYSIS_PHASE_H
#define FUSM_BACKEND_ANALYSIS_PHASE_H

#include "automata/dfsm.h"

/* What counts as neutral text. */
enum neutral {
    NEUTRAL_LINES, /* lines that each hold the byte 0xff */
    NEUTRAL_BYTES, /* that byte alone, for machines that count lines */
};

#define PHASE_NONE UINT32_MAX

/* By state: its home, where endless neutral text leaves the machine at rest, or PHASE_NONE if the
 * machine goes round in a circle. States with the same home are a phase. The caller frees it. */
uint32_t *phase_homes(const struct dfsm *machine, enum neutral neutral);

/* Whether, on random input, a run that starts in a stale state soon falls in with the true one. */
bool phase_forgets(const struct dfsm *machine);

#endif
