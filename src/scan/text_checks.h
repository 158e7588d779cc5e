/* Warnings about text that is read without harm, but would quietly give too few rows. */
#ifndef FUSM_SCAN_TEXT_CHECKS_H
#define FUSM_SCAN_TEXT_CHECKS_H

#include "scan/input.h"

/* Looks at an input's first bytes for wide characters, and for compression that is left. */
void check_text_head(const char *name, const struct text *head, struct diag *diag);

/* For one input. A zeroed one is ready. */
struct utf8_watch {
    size_t checked; /* bytes, in stretches that are not plain ASCII */
};

/* Warns once of bytes that are not UTF-8. An input that has shown much good UTF-8 is trusted. */
void check_utf8(struct utf8_watch *watch, const char *name, const struct block *block,
                struct diag *diag);

#endif
