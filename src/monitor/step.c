/* Unpack, feed, pack. */
#include "monitor/step.h"

#include <assert.h>
#include <fusm_ruleset.h>

/* Each word is a cell, and a copy's cells follow one another. */
static void feed_ruleset(const struct fusm_ruleset *ruleset, fusm_state *words, const void *data,
                         size_t size, fusm_on_match *on_match, void *user)
{
    fusm_state any = 0;
    for (size_t i = 0; i < ruleset->state_words; i++)
        any |= words[i];
    if (any >> RULESET_WORD_BITS == 0)
        fusm_ruleset_feed(ruleset, words, 0, data, size, on_match, user);
}

static void feed_apart(const struct stepper *stepper, const void *data, size_t size,
                       fusm_on_match *on_match, void *user)
{
    const struct fusm_compact *compact = compact_of(stepper->matcher);
    for (size_t i = 0; i < stepper->layout->cells.count; i++) {
        size_t machine = stepper->layout->cells.items[i].machine;
        fusm_state *state = &stepper->states[machine];
        if (compact && machine >= compact->first_word) {
            feed_ruleset(compact->ruleset, state, data, size, on_match, user);
            i += compact->ruleset->state_words - 1;
        } else if (fusm_feed_one(stepper->matcher, machine, state, 0, data, size, on_match, user) !=
                   FUSM_OK) {
            *state = FUSM_LOST;
        }
    }
}

static bool feed_together(const struct stepper *stepper, uint8_t *before, const void *data,
                          size_t size, fusm_on_match *on_match, void *user)
{
    assert(stepper->layout->cells.count == fusm_machines(stepper->matcher));
    if (!guard_states(stepper->guard, stepper->states))
        return false;
    row_pack(stepper->layout, stepper->states, before);
    /* An agent's matcher has only the code for one machine at a time. */
    if (stepper->matcher->feed_one && !stepper->matcher->feed) {
        feed_apart(stepper, data, size, on_match, user);
        return true;
    }
    return guard_feed(stepper->guard, stepper->states, 0, data, size, on_match, user) == FUSM_OK;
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
