/* What src/scan needs of the classifier, beyond fusm.h. It is not installed. */
#ifndef FUSM_CLASSIFY_H
#define FUSM_CLASSIFY_H

#include "fusm.h"

enum fusm_keys {
    FUSM_KEYS_REQUIRED, /* a line without the spec's `key` is passed over */
    FUSM_KEYS_WANTED,   /* its key is FUSM_UNSET */
    FUSM_KEYS_IGNORED,  /* so is every line's */
};

/* fusm_classify_lines, with a choice about keys. */
fusm_status fusm_find_events(const fusm_matcher *m, const void *text, size_t size,
                             enum fusm_keys keys, fusm_on_event *on_event, void *user);

/* The key of a line without its terminator; empty in a spec without `key`. Returns 0 if the line
 * lacks it. */
int fusm_line_key(const fusm_matcher *m, const void *line, size_t size, fusm_span *key);

#endif
