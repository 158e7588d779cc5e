/* A leap ahead is believed at once, since a log may well be silent for months. Only the next line
 * can show that it was wild, and the clock then goes back to where it was. */
#include "monitor/clock.h"

#include "support/alloc.h"

#include <assert.h>

/* A timestamp that lacks a year, or a date, takes the first that leaves it no further behind. */
#define YEARLESS_SLACK (31 * DAY_MS)
#define DATELESS_SLACK (DAY_MS / 12)
#define COMMON_YEAR (365 * DAY_MS)

static struct instant in_real_year(struct instant near, const struct timestamp *stamp)
{
    struct instant instant = {.calendar = CALENDAR_REAL};
    int year = year_of_days(near.ms / DAY_MS) - 1;
    do
        instant.ms = days_from_civil(year++, stamp->month, stamp->day) * DAY_MS + stamp->ms;
    while (instant.ms < near.ms - YEARLESS_SLACK);
    return instant;
}

/* Without the year there is no knowing of a leap day that no line shows. Counting none keeps a
 * window from 28 February to 1 March whole. */
static struct instant in_unknown_year(struct instant near, const struct timestamp *stamp)
{
    static const short days_before[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334};
    int64_t in_year = (days_before[stamp->month - 1] + stamp->day - 1) * DAY_MS + stamp->ms;
    int64_t start = near.year_start, least = near.ms - YEARLESS_SLACK;
    bool leap = near.calendar == CALENDAR_LEAP_YEAR;
    if (near.calendar != CALENDAR_NONE && start - COMMON_YEAR + in_year >= least) {
        start -= COMMON_YEAR;
        leap = false;
    } else if (start + in_year + (leap && stamp->month > 2 ? DAY_MS : 0) < least) {
        start += COMMON_YEAR + (leap ? DAY_MS : 0);
        leap = false;
    }
    leap = leap || (stamp->month == 2 && stamp->day == 29);
    return (struct instant){start + in_year + (leap && stamp->month > 2 ? DAY_MS : 0), start,
                            leap ? CALENDAR_LEAP_YEAR : CALENDAR_YEARLESS};
}

static struct instant on_unknown_day(struct instant near, const struct timestamp *stamp)
{
    int64_t ms = near.ms - near.ms % DAY_MS + stamp->ms;
    if (near.calendar != CALENDAR_NONE)
        for (ms -= DAY_MS; ms < near.ms - DATELESS_SLACK;)
            ms += DAY_MS;
    return (struct instant){.ms = ms, .calendar = CALENDAR_REAL};
}

static inline __attribute__((always_inline)) struct instant place(struct instant near,
                                                                  const struct timestamp *stamp)
{
    struct instant instant = {.ms = stamp->ms, .calendar = CALENDAR_REAL};
    if (stamp->kind == TIMESTAMP_DATELESS)
        instant = on_unknown_day(near, stamp);
    else if (stamp->kind == TIMESTAMP_YEARLESS)
        instant = near.calendar == CALENDAR_REAL ? in_real_year(near, stamp)
                                                 : in_unknown_year(near, stamp);
    instant.ms = MIN(MAX(instant.ms, 0), CLOCK_LIMIT);
    instant.year_start = MIN(instant.year_start, CLOCK_LIMIT);
    return instant;
}

/* Whether a line shows that the clock's leap was wild. A first time has nothing before it to go
 * back to, so it takes two lines to tell which of them is. */
static bool undoes_leap(const struct clock *clock, const struct timestamp *stamp)
{
    if (clock->before.calendar == CALENDAR_NONE)
        return clock->behind > 0 && place(clock->now, stamp).ms < clock->now.ms - DAY_MS;
    int64_t ms = place(clock->before, stamp).ms;
    int64_t since = ms - clock->before.ms, until = clock->now.ms - ms;
    return until > DAY_MS && since >= -DAY_MS &&
           since < (stamp->kind == TIMESTAMP_DATED ? until : DAY_MS);
}

enum clock_news clock_take(struct clock *clock, const struct timestamp *stamp, uint64_t *own)
{
    uint64_t floor = clock_floor(clock);
    enum clock_news news = CLOCK_STEADY;
    if (clock->leapt && undoes_leap(clock, stamp)) {
        clock->now = clock->before;
        news = CLOCK_UNDID_LEAP;
    }
    struct instant instant = place(clock->now, stamp);
    *own = (uint64_t)instant.ms;
    if (instant.ms < clock->now.ms - DAY_MS) {
        if (++clock->behind < CLOCK_MOST_BEHIND || clock->offset > CLOCK_LIMIT - clock->now.ms)
            return news;
        clock->offset += clock->now.ms - instant.ms;
        clock->now = instant;
        news = CLOCK_SET_BACK;
    }
    clock->behind = 0;
    clock->leapt = clock->now.calendar == CALENDAR_NONE || instant.ms > clock->now.ms + DAY_MS;
    clock->before = clock->leapt ? clock->now : (struct instant){0};
    if (instant.ms >= clock->now.ms)
        clock->now = instant;
    assert(clock_floor(clock) >= floor);
    return news;
}

static bool is_valid(struct instant instant)
{
    return instant.calendar < CALENDARS && instant.ms >= 0 && instant.ms <= CLOCK_LIMIT &&
           instant.year_start >= -CLOCK_LIMIT && instant.year_start <= CLOCK_LIMIT &&
           (instant.calendar != CALENDAR_NONE || instant.ms == 0);
}

bool clock_is_valid(const struct clock *clock)
{
    return is_valid(clock->now) && is_valid(clock->before) && clock->before.ms <= clock->now.ms &&
           clock->offset >= 0 && clock->offset <= CLOCK_LIMIT;
}
