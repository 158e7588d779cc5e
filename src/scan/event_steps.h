/* Gives a block's events to the monitors, in order, with each key's memory fetched some events
 * ahead. Both calls add to `reports`, which borrow the events' keys, and fail with a message. */
#ifndef FUSM_SCAN_EVENT_STEPS_H
#define FUSM_SCAN_EVENT_STEPS_H

#include "monitor/monitors.h"
#include "monitor/timed.h"
#include "scan/line_events.h"

/* Some of a block's events: `count` of those that `chosen` lists or, if that is null, of all; from
 * place `first` on. */
struct event_range {
    const struct line_events *events;
    const uint32_t *chosen;
    size_t first, count;
};

/* Without `keep` it only finds what they would report. */
bool step_events(struct monitors *monitors, struct event_range range, bool keep,
                 struct reports *reports);
/* It may leave rows open. */
bool step_timed_events(struct timed_monitors *timed, struct event_range range,
                       struct reports *reports);

#endif
