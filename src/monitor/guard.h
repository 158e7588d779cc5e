/* What a scan does about states that went wrong while they were at rest in its own memory. */
#ifndef FUSM_MONITOR_GUARD_H
#define FUSM_MONITOR_GUARD_H

#include "support/diag.h"

#include <fusm.h>

struct guard {
    const fusm_matcher *matcher;
    /* By machine: a number, such that fusm_check never weighs machines with different ones against
     * each other. Those of the primaries rise from 0 without a gap. Null is as good as all zeros.
     * If the last machine's is above the last primary's, then the check does weigh all together. */
    const uint32_t *segments;
    struct diag *diag;
    bool defeated; /* there were more faults than can be corrected */
};

/* Says that there are too many faults, and returns false. */
bool guard_give_up(struct guard *guard);
/* Warns of a repair that was made, or gives up. */
bool guard_tell_of_repair(struct guard *guard, bool repaired);

/* Leaves sound states alone, repairs faulty ones with a warning, or fails. */
bool guard_states(struct guard *guard, fusm_state *states);

/* fusm_feed, with a repair first if one is needed: FUSM_OK, FUSM_STOPPED or, with a message,
 * FUSM_UNRECOVERABLE. */
fusm_status guard_feed(struct guard *guard, fusm_state *states, uint64_t offset, const void *data,
                       size_t size, fusm_on_match *on_match, void *user);

#endif
