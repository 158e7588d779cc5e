/* The one place where a key's machines take a step, in a scan and in a worker alike. */
#ifndef FUSM_MONITOR_STEP_H
#define FUSM_MONITOR_STEP_H

#include "monitor/guard.h"
#include "monitor/row.h"

/* All of it is borrowed. */
struct stepper {
    const fusm_matcher *matcher;
    const struct row_layout *layout;
    /* Set if the rows hold every machine, so that they can be checked here. Otherwise null: the
     * agent checks them. */
    struct guard *guard;
    fusm_state *states; /* room for fusm_machines */
};

/* Feeds an event, or bytes, to the machines in the row `before`, and writes the row `after`. With a
 * guard, a faulty `before` is repaired first, and the call fails if that cannot be done. Without
 * one, a machine whose state is out of range stays so, with all bits of its cell set. */
bool row_step(const struct stepper *stepper, uint8_t *before, uint8_t *after, const void *data,
              size_t size, fusm_on_match *on_match, void *user);

#endif
