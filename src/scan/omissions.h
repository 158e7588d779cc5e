/* Lines that the monitors did not get in full. They are counted, and a note at the end of the run
 * shows the first of each kind. */
#ifndef FUSM_SCAN_OMISSIONS_H
#define FUSM_SCAN_OMISSIONS_H

#include "support/diag.h"
#include "support/text.h"

enum omission {
    OMISSION_NO_KEY,
    OMISSION_LONG_KEY,
    OMISSION_NO_TIME,
    OMISSION_NOT_JSON,
    OMISSION_KINDS,
};

/* A zeroed one is empty and ready. */
struct omissions {
    uint64_t counts[OMISSION_KINDS];
    struct text firsts[OMISSION_KINDS];
};

/* For the line that has just made its kind's count 1. */
void omissions_keep_first(struct omissions *omissions, enum omission kind, const char *file,
                          uint64_t line, const char *text, size_t size);
void omissions_tell(const struct omissions *omissions, struct diag *diag);
void omissions_free(struct omissions *omissions);

#endif
