/* Unpack, feed, pack. */
#include "monitor/step.h"

#include <assert.h>

static bool feed_together(const struct stepper *stepper, uint8_t *before, const void *data,
                          size_t size, fusm_on_match *on_match, void *user)
{
    assert(stepper->layout->cells.count == fusm_machines(stepper->matcher));
    if (!guard_states(stepper->guard, stepper->states))
        return false;
    row_pack(stepper->layout, stepper->states, before);
    return guard_feed(stepper->guard, stepper->states, 0, data, size, on_match, user) == FUSM_OK;
}

static void feed_apart(const struct stepper *stepper, const void *data, size_t size,
                       fusm_on_match *on_match, void *user)
{
    vec_each (cell, &stepper->layout->cells) {
        fusm_state *state = &stepper->states[cell->machine];
        if (fusm_feed_one(stepper->matcher, cell->machine, state, 0, data, size, on_match, user) !=
            FUSM_OK)
            *state = FUSM_LOST;
    }
}

bool row_step(const struct stepper *stepper, uint8_t *before, uint8_t *after, const void *data,
              size_t size, fusm_on_match *on_match, void *user)
{
    row_unpack(stepper->layout, before, stepper->states);
    if (!stepper->guard)
        feed_apart(stepper, data, size, on_match, user);
    else if (!feed_together(stepper, before, data, size, on_match, user))
        return false;
    row_pack(stepper->layout, stepper->states, after);
    return true;
}
