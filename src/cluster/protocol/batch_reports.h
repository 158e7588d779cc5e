/* The reports in a worker's answer to a batch. Each is the distance from the place before it. A
 * role with several primaries reports in any order, so its distances are signed, and each is
 * followed by the primary. */
#ifndef FUSM_CLUSTER_PROTOCOL_BATCH_REPORTS_H
#define FUSM_CLUSTER_PROTOCOL_BATCH_REPORTS_H

#include "cluster/protocol/job.h"
#include "cluster/protocol/wire.h"

/* A zeroed one stands before the first report. */
struct batch_report {
    uint64_t place, primary;
};

static inline void batch_report_put(struct text *out, const struct role *role,
                                    struct batch_report *last, struct batch_report report)
{
    uint64_t distance = report.place - last->place;
    *last = report;
    if (role->primaries.count == 1) {
        wire_put_number(out, distance);
    } else if (role->primaries.count > 1) {
        wire_put_number(out, distance >> 63 ? ~(distance << 1) : distance << 1);
        wire_put_number(out, report.primary);
    }
}

/* Moves `report` on to the next one, which may make no sense. False at the end. */
static inline bool batch_report_take(struct cursor *cursor, const struct role *role,
                                     struct batch_report *report)
{
    if (cursor->left == 0)
        return false;
    uint64_t distance = cursor_number(cursor);
    bool sole = role->primaries.count == 1;
    report->place += sole ? distance : distance % 2 ? ~(distance >> 1) : distance >> 1;
    report->primary = sole ? role->primaries.items[0] : cursor_number(cursor);
    return true;
}

#endif
