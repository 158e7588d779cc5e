/* Feeding: the checks around the generated code. */
#include "fusm_monitor.h"
#include "fusm_ruleset.h"
#include "index.h"
#include "parity.h"

static int ignore_match(void *user, size_t primary, uint64_t end)
{
    (void)user, (void)primary, (void)end;
    return 0;
}

void fusm_reset(const fusm_matcher *m, fusm_state *states)
{
    for (size_t i = 0; i < m->machine_count; i++)
        states[i] = 0;
}

static int is_parity_word(const fusm_matcher *m, size_t machine)
{
    return m->machines[machine].states == PARITY_PRIME;
}

/* States can pass the check although no one stream leads to them all: with f = 0, say, after calls
 * to fusm_feed_one. The joint passes have no state for that. The reports are made first and the
 * states moved afterwards, so that a stop changes nothing. */
static fusm_status feed_apart(const fusm_matcher *m, fusm_state *states, uint64_t offset,
                              const void *data, size_t size, fusm_on_match *on_match, void *user)
{
    if (!m->feed_one)
        return FUSM_FAULTY;
    for (size_t i = 0; i < m->primary_count; i++) {
        fusm_state state = states[i];
        if (m->feed_one(i, &state, offset, data, size, on_match, user) != FUSM_OK)
            return FUSM_STOPPED;
    }
    for (size_t i = 0; i < m->machine_count; i++) {
        if (is_parity_word(m, i))
            return fusm_index_encode(m, states) ? FUSM_OK : FUSM_FAULTY;
        m->feed_one(i, &states[i], offset, data, size, ignore_match, NULL);
    }
    return FUSM_OK;
}

fusm_status fusm_feed(const fusm_matcher *m, fusm_state *states, uint64_t offset, const void *data,
                      size_t size, fusm_on_match *on_match, void *user)
{
    if (!m || !states || (!data && size > 0))
        return FUSM_INVALID;
    if (!m->feed)
        return compact_of(m)
                   ? compact_of(m)->calls->feed(m, states, offset, data, size, on_match, user)
                   : FUSM_INVALID;
    if (m->feed_scope != FUSM_FEEDS_AND_CHECKS && fusm_check(m, states) != FUSM_OK)
        return FUSM_FAULTY;
    on_match = on_match ? on_match : ignore_match;
    fusm_status status = (fusm_status)m->feed(states, offset, data, size, on_match, user);
    if (status == FUSM_FAULTY && fusm_check(m, states) == FUSM_OK)
        return feed_apart(m, states, offset, data, size, on_match, user);
    if (status != FUSM_OK || m->feed_scope != FUSM_FEEDS_PRIMARIES)
        return status;
    return fusm_index_encode(m, states) ? FUSM_OK : FUSM_FAULTY;
}

static int reports_at_end(const struct fusm_machine *machine, fusm_state state)
{
    return machine->final && ((machine->final[state / 8] >> (state % 8)) & 1);
}

fusm_status fusm_finish(const fusm_matcher *m, fusm_state *states, uint64_t offset,
                        fusm_on_match *on_match, void *user)
{
    if (!m || !states || fusm_monitor_table(m))
        return FUSM_INVALID;
    if (compact_of(m))
        return compact_of(m)->calls->finish(m, states, offset, on_match, user);
    if (fusm_check(m, states) != FUSM_OK)
        return FUSM_FAULTY;
    for (size_t i = 0; i < m->primary_count && on_match; i++)
        if (reports_at_end(&m->machines[i], states[i]) && on_match(user, i, offset))
            return FUSM_STOPPED;
    return FUSM_OK;
}

static fusm_status check_one(const fusm_matcher *m, size_t machine, const fusm_state *state)
{
    if (!m || machine >= m->machine_count || !state || fusm_monitor_table(m) ||
        is_parity_word(m, machine))
        return FUSM_INVALID;
    return *state < m->machines[machine].states ? FUSM_OK : FUSM_FAULTY;
}

fusm_status fusm_feed_one(const fusm_matcher *m, size_t machine, fusm_state *state, uint64_t offset,
                          const void *data, size_t size, fusm_on_match *on_match, void *user)
{
    if (m && compact_of(m))
        return compact_of(m)->calls->feed_one(m, machine, state, offset, data, size, on_match,
                                              user);
    fusm_status status = check_one(m, machine, state);
    if (status != FUSM_OK)
        return status;
    if (!m->feed_one || (!data && size > 0))
        return FUSM_INVALID;
    return (fusm_status)m->feed_one(machine, state, offset, data, size,
                                    on_match ? on_match : ignore_match, user);
}

fusm_status fusm_finish_one(const fusm_matcher *m, size_t machine, fusm_state *state,
                            uint64_t offset, fusm_on_match *on_match, void *user)
{
    if (m && compact_of(m))
        return compact_of(m)->calls->finish_one(m, machine, state, offset, on_match, user);
    fusm_status status = check_one(m, machine, state);
    if (status != FUSM_OK || !on_match || !reports_at_end(&m->machines[machine], *state))
        return status;
    return on_match(user, machine, offset) ? FUSM_STOPPED : FUSM_OK;
}
