/* audit.h for timed monitors: puts the workers' columns together into rows, to check, step and
 * repair them. It holds rows only for the length of a call, and names liars and culprits in the
 * `audit`. */
#ifndef FUSM_CLUSTER_AGENT_COLUMN_AUDIT_H
#define FUSM_CLUSTER_AGENT_COLUMN_AUDIT_H

#include "cluster/agent/audit.h"
#include "cluster/protocol/column_orders.h"
#include "scan/event_steps.h"

struct column_audit {
    struct audit *audit;
    struct guard guard;
    struct timed_monitors timed;
    uint64_t floor; /* the workers', after the last batch */
    /* The caller keeps these up to date. */
    uint64_t batch;           /* the number of the next */
    uint64_t most_floor;      /* lest rows be dropped that a standby needs */
    struct timed_table *copy; /* if not null, it gets each row that is shown or stepped */

    struct map keys;
    uint32_t last_key;                /* the number of the one last looked up */
    uint32_t *roles;                  /* by column */
    VEC(struct column_entry) entries; /* by key and then column */
    struct cursor *parts;             /* by column */
    struct text words, hand, hands;
};

/* It must stay where it is. A zeroed one may be freed. */
void column_audit_init(struct column_audit *columns, struct audit *audit, struct diag *diag);
void column_audit_free(struct column_audit *columns);

/* These make an ORDER_RESTORE: the first replaces it with one of no rows, and the second adds one.
 */
void column_audit_begin_rows(const struct column_audit *columns, bool stepped, struct text *order);
void column_audit_put_row(struct column_audit *columns, struct text *order, const char *key,
                          size_t size, struct timed_row row);

/* Replaces `order` with the ORDER_BATCH that fetches the rows for these events. */
void column_audit_fetch(struct column_audit *columns, struct event_range range, struct text *order);

/* Checks the entries that answer it. If they are sound, it gives them the events, adds to
 * `reports`, and replaces `order` with the ORDER_RESTORE that stores the new rows. */
enum verdict column_audit_step(struct column_audit *columns, struct cursor *answers,
                               struct event_range range, struct reports *reports,
                               struct text *order);

/* Checks the answers to an ORDER_SHOW. Unless `reports` is null, it gets what the end of the
 * stream, at `time`, gives. */
enum verdict column_audit_shown(struct column_audit *columns, struct cursor *answers, uint64_t time,
                                struct reports *reports);

/* Recovers from them, with the `blank` roles as lost. `orders` has an empty text for each role,
 * which gets the ORDER_RESTORE of the rows that this role must change, if there are any. */
enum verdict column_audit_repair(struct column_audit *columns, struct cursor *answers,
                                 const bool *blank, struct text *orders);

#endif
