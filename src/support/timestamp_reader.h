/* The pieces that timestamp.c and timestamp_format.c both read. Each `take` moves the reader past
 * what it took, and may have moved it if it fails. */
#ifndef FUSM_SUPPORT_TIMESTAMP_READER_H
#define FUSM_SUPPORT_TIMESTAMP_READER_H

#include "support/timestamp.h"

struct time_reader {
    const char *at, *end;
    /* What has been read; the first three are 0 until then. */
    int year, month, day;
    int hour, minute, second, ms;
    int zone; /* minutes ahead of UTC */
};

static inline bool time_at_digit(const struct time_reader *reader, size_t ahead)
{
    return (size_t)(reader->end - reader->at) > ahead && (unsigned)(reader->at[ahead] - '0') < 10;
}

static inline bool time_take(struct time_reader *reader, char byte)
{
    bool there = reader->at < reader->end && *reader->at == byte;
    reader->at += there;
    return there;
}

static inline bool time_take_number(struct time_reader *reader, int least, int most, int *number)
{
    int digits = 0, value = 0;
    for (; digits < most && time_at_digit(reader, 0); digits++)
        value = 10 * value + (*reader->at++ - '0');
    *number = value;
    return digits >= least;
}

/* The digits after a decimal point. */
bool time_take_decimals(struct time_reader *reader);
/* A point or comma and those digits, if they are there. */
void time_take_fraction(struct time_reader *reader);
/* Z, UTC, GMT, +01, +0100 or +01:00. It does not move if it fails. */
bool time_take_zone(struct time_reader *reader);
/* Three letters, in any case. */
bool time_take_month(struct time_reader *reader);
bool time_take_weekday(struct time_reader *reader);
/* Seconds, with a fraction or without. From 12 digits on they are milli-, micro- or nanoseconds. */
bool time_take_unix(struct time_reader *reader, struct timestamp *stamp);

/* False if there is no such day or time. */
bool time_finish(const struct time_reader *reader, struct timestamp *stamp);

#endif
