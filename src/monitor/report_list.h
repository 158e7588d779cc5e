/* What keyed monitors have reported, until it is printed. */
#ifndef FUSM_MONITOR_REPORTS_H
#define FUSM_MONITOR_REPORTS_H

#include "support/arena.h"
#include "support/vec.h"

#include <fusm.h>

struct report {
    size_t cause;      /* the caller's number for the event or the tick that gave it */
    uint64_t deadline; /* of an `idle`; otherwise FUSM_NEVER */
    const char *key;   /* in the arena, or borrowed */
    uint32_t key_size, primary;
};

/* A zeroed one is empty and ready. */
struct reports {
    VEC(struct report) list;
    struct arena keys;
};

/* With a copy of its key. */
void reports_add(struct reports *reports, struct report report);
/* By cause, deadline, primary and key. */
void reports_sort(struct reports *reports);
/* The same order, without the cause. */
int report_compare(const struct report *a, const struct report *b);

void reports_clear(struct reports *reports);
void reports_free(struct reports *reports);

#endif
