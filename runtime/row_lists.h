/* Adding to the lists of an open row. */
#ifndef FUSM_ROW_LISTS_H
#define FUSM_ROW_LISTS_H

#include "fusm_monitor.h"

/* Moves the entries that are not gone to the start of the room. */
void fusm_queue_squeeze(struct fusm_queue *queue);

/* Makes room for `count` more entries, which are at most `most` + 1. */
static inline void fusm_queue_reserve(struct fusm_queue *queue, uint32_t most, uint32_t count)
{
    if (queue->end + count > fusm_list_room(most))
        fusm_queue_squeeze(queue);
}

static inline void fusm_queue_append(struct fusm_queue *queue, uint64_t time, uint64_t value)
{
    queue->items[queue->end].time = time;
    queue->items[queue->end++].value = value;
}

/* Both add at the time of the last event, and drop the oldest of what is then too much. */
void fusm_add_ends(const struct fusm_monitor *monitor, struct fusm_monitor_state *state,
                   uint32_t matches);
void fusm_add_value(const struct fusm_monitor *monitor, struct fusm_monitor_state *state,
                    fusm_value value);

#endif
