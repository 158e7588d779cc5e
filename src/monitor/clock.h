/* The clock of a stream: the latest time read from any of its lines. docs/time.md has the rules
 * for timestamps that lack a year, and for wild ones. */
#ifndef FUSM_MONITOR_CLOCK_H
#define FUSM_MONITOR_CLOCK_H

#include "support/timestamp.h"

enum {
    /* So many timed lines in a row, all over a day behind the clock, set it back. */
    CLOCK_MOST_BEHIND = 100,
};

/* No time or offset is ever above it. */
#define CLOCK_LIMIT (INT64_C(1) << 58)

enum calendar {
    CALENDAR_NONE,      /* no time has been read */
    CALENDAR_REAL,      /* the year is known */
    CALENDAR_YEARLESS,  /* years count from 1970, and the current one has shown no 29 February */
    CALENDAR_LEAP_YEAR, /* it has */
    CALENDARS,
};

struct instant {
    int64_t ms;
    int64_t year_start; /* in the last two calendars */
    enum calendar calendar;
};

/* A zeroed one is at the start. */
struct clock {
    struct instant now;
    bool leapt; /* `now` is the first time, or over a day after `before`, and may be wild */
    struct instant before; /* if so */
    uint32_t behind;       /* lines in a row */
    int64_t offset;        /* what the monitors' time has gained as the clock was set back */
};

enum clock_news {
    CLOCK_STEADY,
    CLOCK_UNDID_LEAP,
    CLOCK_SET_BACK,
};

/* `own` gets the line's own time, with the year or the day that it lacks. */
enum clock_news clock_take(struct clock *clock, const struct timestamp *stamp, uint64_t *own);

/* Whether lines could have led to it, as far as clock_take relies on that. */
bool clock_is_valid(const struct clock *clock);

/* The monitors' time. */
static inline uint64_t clock_time(const struct clock *clock)
{
    return (uint64_t)(clock->now.ms + clock->offset);
}

/* The monitors' time will never be below this again, so what has ended by then may be forgotten. */
static inline uint64_t clock_floor(const struct clock *clock)
{
    return (uint64_t)((clock->leapt ? clock->before.ms : clock->now.ms) + clock->offset);
}

#endif
