/* The slow, obvious twin of event mode. It shares no code with fusm: the C library's regexes find
 * each line's event and key, and then judge all that a key has seen, spelt as letters. */
#ifndef FUSM_TESTS_NAIVE_EVENTS_H
#define FUSM_TESTS_NAIVE_EVENTS_H

#include "support/text.h"

/* Event k is the letter 'a' + k, and the end of the input is '#'. */
struct naive_monitor {
    const char *name;  /* null ends a list */
    const char *over;  /* the letters that it sees */
    const char *regex; /* it reports when its letters so far end in a match */
};

struct naive_spec {
    const char *key;           /* null for one stream */
    const char *const *events; /* ends with null */
    const struct naive_monitor *monitors;
};

/* The rows for a text without NUL bytes; the caller frees them. */
struct text naive_event_rows(const struct naive_spec *spec, const char *text);

#endif
