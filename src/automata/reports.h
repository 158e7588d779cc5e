/* Putting reports on a machine's transitions, for streams and for lines. */
#ifndef FUSM_AUTOMATA_REPORTS_H
#define FUSM_AUTOMATA_REPORTS_H

#include "automata/dfsm.h"
#include "support/byteset.h"

/* Turns an acceptor, as determinise made it for this alphabet, into a machine that reports each end
 * once and as soon as it is certain. Returns true if state 0 accepts whatever follows: there is no
 * transition to report that on. */
bool dfsm_report_matches(struct dfsm *acceptor, const struct byteset *alphabet);

/* Turns a machine into one that runs it afresh on each line, without the line's LF or CRLF, and
 * gives DFSM_REPORT_AFTER within every line on which it reports at all. The old states keep their
 * numbers. The new ones wait to see whether a CR ends the line. */
void dfsm_restart_each_line(struct dfsm *machine);

bool dfsm_ever_reports(const struct dfsm *machine);

#endif
