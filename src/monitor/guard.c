/* Checks and repairs, and tells the user. */
#include "monitor/guard.h"

bool guard_give_up(struct guard *guard)
{
    guard->defeated = true;
    return diag_error(guard->diag, "the states in memory have more faults than can be corrected");
}

bool guard_tell_of_repair(struct guard *guard, bool repaired)
{
    if (!repaired)
        return guard_give_up(guard);
    diag_warning(guard->diag, "a state in memory was wrong, and has been repaired");
    return true;
}

bool guard_states(struct guard *guard, fusm_state *states)
{
    return fusm_check(guard->matcher, states) == FUSM_OK ||
           guard_tell_of_repair(guard, fusm_recover(guard->matcher, states) == FUSM_OK);
}

fusm_status guard_feed(struct guard *guard, fusm_state *states, uint64_t offset, const void *data,
                       size_t size, fusm_on_match *on_match, void *user)
{
    fusm_status status = fusm_feed(guard->matcher, states, offset, data, size, on_match, user);
    if (status == FUSM_FAULTY) {
        if (!guard_states(guard, states))
            return FUSM_UNRECOVERABLE;
        status = fusm_feed(guard->matcher, states, offset, data, size, on_match, user);
    }
    if (status == FUSM_OK || status == FUSM_STOPPED)
        return status;
    guard_give_up(guard);
    return FUSM_UNRECOVERABLE;
}
