/* How a scan that has skipped some bytes learns the machine's state after them. */
#ifndef FUSM_BACKEND_ANALYSIS_REJOIN_H
#define FUSM_BACKEND_ANALYSIS_REJOIN_H

#include "automata/dfsm.h"
#include "support/byteset.h"

/* Suppose that the machine has stayed within a set of quiet states. A second run that starts from
 * that set's home state, at any point, is in the same state as the machine... */
struct rejoin {
    /* ...after it has read a byte of `resets` and `window` bytes in all from there on. */
    uint32_t window;
    struct byteset resets;
    /* ...and also straight after any byte of `instant`. */
    struct byteset instant;
};

/* `quiet` is by state and holds `home`. */
struct rejoin rejoin_find(const struct dfsm *machine, const bool *quiet, uint32_t home);

/* The rule that holds for no machine at all, and the rule for two machines together. */
struct rejoin rejoin_always(void);
struct rejoin rejoin_both(struct rejoin a, struct rejoin b);

/* The same rule with the better of its two ways in `window` and `resets`. */
struct rejoin rejoin_best(struct rejoin rule);

/* The bytes that the best way is expected to read again; huge if there is no way. */
double rejoin_length(struct rejoin rule);

#endif
