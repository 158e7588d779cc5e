/* Messages for the user. The compiler has one status convention: a function that can fail returns
 * false (or null) after it has said why through a `struct diag`. */
#ifndef FUSM_SUPPORT_DIAG_H
#define FUSM_SUPPORT_DIAG_H

#include <stdbool.h>
#include <stdio.h>

struct diag {
    FILE *stream; /* null to count messages without showing them */
    unsigned errors, warnings;
};

/* Prints "fusm: error: ..." and returns false, so that a caller can `return diag_error(...)`. */
__attribute__((format(printf, 2, 3))) bool diag_error(struct diag *diag, const char *format, ...);
__attribute__((format(printf, 2, 3))) void diag_warning(struct diag *diag, const char *format, ...);
__attribute__((format(printf, 2, 3))) void diag_note(struct diag *diag, const char *format, ...);

#endif
