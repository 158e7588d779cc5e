/* Timestamps as logs write them. One without a zone is in UTC, and names are English. */
#ifndef FUSM_SUPPORT_TIMESTAMP_H
#define FUSM_SUPPORT_TIMESTAMP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define DAY_MS INT64_C(86400000)

enum timestamp_kind {
    TIMESTAMP_DATED,    /* `ms` is Unix time, from 1970 to 9999 */
    TIMESTAMP_YEARLESS, /* it counts from the start of `month` and `day`; a zone may take it out */
    TIMESTAMP_DATELESS, /* likewise, of an unknown day */
};

struct timestamp {
    enum timestamp_kind kind;
    int month, day; /* from 1 */
    int64_t ms;
};

/* The first timestamp in a line: ISO 8601, syslog, either of Apache's, or Unix time. */
bool timestamp_find(const char *line, size_t size, struct timestamp *stamp);
/* The same in a field, which may also be Unix time of any length as a whole. */
bool timestamp_of_field(const char *field, size_t size, struct timestamp *stamp);

/* Reads the start of a text by a format like strptime's, which timestamp_check_format has passed.
 */
bool timestamp_read(const char *format, const char *text, size_t size, struct timestamp *stamp);
/* Null if the format is good. Otherwise what is wrong, and `at` gets the faulty directive if there
 * is one. */
const char *timestamp_check_format(const char *format, const char **at);

/* Days from 1 January 1970. A day past its month's end runs on into the next. */
int64_t days_from_civil(int year, int month, int day);
int year_of_days(int64_t days);

#endif
