/* fusm_step: one key's monitors take an event, or let time pass. */
#include "fusm_monitor.h"

#define LATEST_TIME (UINT64_C(1) << 60)

struct relay {
    fusm_on_match *on_match;
    void *user;
    uint64_t time;
};

static int relay_match(void *user, size_t primary, uint64_t end)
{
    const struct relay *relay = user;
    (void)end;
    return relay->on_match ? relay->on_match(relay->user, primary, relay->time) : 0;
}

/* Monitors without clauses are plain machines, to which time means nothing. */
static fusm_status step_machines(const fusm_matcher *m, fusm_state *states, size_t event,
                                 uint64_t *due, struct relay *relay)
{
    uint8_t byte = (uint8_t)event;
    fusm_status status = event == FUSM_END ? fusm_finish(m, states, 0, relay_match, relay)
                                           : fusm_feed(m, states, 0, &byte, event != FUSM_NO_EVENT,
                                                       relay_match, relay);
    if (status != FUSM_OK || !due)
        return status;
    *due = 0;
    for (size_t i = 0; i < m->machine_count; i++)
        *due = states[i] != 0 ? FUSM_NEVER : *due;
    return FUSM_OK;
}

static fusm_status step_columns(const fusm_matcher *m, fusm_state *states, const fusm_event *event,
                                uint64_t *due, void *scratch, struct relay *relay)
{
    size_t stripes = fusm_columns_stripes(m, states);
    if (!fusm_columns_agree(m, states, stripes))
        return FUSM_FAULTY;
    struct fusm_monitor_state *row =
        (void *)((char *)scratch + (0 - (uintptr_t)scratch) % sizeof(uint64_t));
    fusm_row_unpack(m, states, row);
    if (fusm_row_advance(m, row, event->time, relay_match, relay) ||
        (event->event != FUSM_NO_EVENT && fusm_row_step(m, row, event, relay_match, relay)))
        return FUSM_STOPPED;
    if (event->event == FUSM_END)
        fusm_row_unpack(m, states, row);
    else
        fusm_row_pack(m, row, states, stripes);
    if (due)
        *due = fusm_row_due(m, row).time;
    return FUSM_OK;
}

fusm_status fusm_step(const fusm_matcher *m, fusm_state *states, const fusm_event *event,
                      uint64_t *due, void *scratch, size_t scratch_size, fusm_on_match *on_match,
                      void *user)
{
    if (!m || !states || !event || m->event_count == 0 || event->time > LATEST_TIME ||
        (event->event >= m->event_count && event->event < FUSM_END))
        return FUSM_INVALID;
    const struct fusm_monitor_table *table = fusm_monitor_table(m);
    struct relay relay = {on_match, user, event->time};
    if (event->key >= (table ? table->keys : 1) ||
        (table && (!scratch || scratch_size < fusm_step_scratch(table))))
        return FUSM_INVALID;
    return table ? step_columns(m, states, event, due, scratch, &relay)
                 : step_machines(m, states, event->event, due, &relay);
}
