/* The two machines that find leftmost-longest matches of one expression within a line. The line has
 * no terminator; its ends are where `^` and `$` hold. Neither machine reports empty matches. */
#ifndef FUSM_AUTOMATA_SPAN_MACHINES_H
#define FUSM_AUTOMATA_SPAN_MACHINES_H

#include "automata/dfsm.h"

struct span_machines {
    /* Reads the line from its last byte to its first, from state 0, and reports (in the sense of
     * that mirrored stream) every position at which a match starts. */
    struct dfsm reverse;
    /* Reads on from a start and reports the ends of the matches that begin just there. */
    struct dfsm forward;
    /* Where `forward` begins, by the byte before the start. At the line's start it is state 0. */
    uint32_t forward_entry[256];
};

#endif
