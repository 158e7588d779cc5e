/* Timestamps against the C library's calendar, and the clock's rules. */
#include "common/testing.h"
#include "monitor/clock.h"
#include "support/alloc.h"
#include "support/random.h"

#include <string.h>
#include <time.h>

#define NO_TIME (-1)
#define MARCH_9 INT64_C(1709978400000) /* 2024, at 10:00 UTC */

/* The text is copied, so that the sanitizers see any read past its end. */
static int64_t read_time(const char *format, const char *text, size_t size)
{
    struct timestamp stamp;
    char *copy = alloc_copy(text, size, 1);
    bool read =
        format ? timestamp_read(format, copy, size, &stamp) : timestamp_find(copy, size, &stamp);
    free(copy);
    uint64_t own = 0;
    if (read)
        clock_take(&(struct clock){0}, &stamp, &own);
    return read ? (int64_t)own : NO_TIME;
}

static void expect_time(const char *format, const char *text, int64_t ms)
{
    for (size_t size = 0; size < strlen(text); size++)
        read_time(format, text, size);
    int64_t got = read_time(format, text, strlen(text));
    if (got != ms)
        fail_msg("'%s' gives %jd, and not %jd", text, (intmax_t)got, (intmax_t)ms);
}

static void any_moment_is_read_as_strftime_writes_it(void **state)
{
    static const char *const automatic[] = {
        "<34>1 %FT%TZ x",           "%F %T - INFO",      "%F %I:%M:%S %p %z",
        "%Y/%m/%d %T [error]",      "at %Y%m%dT%H%M%SZ", "1.2.3.4 - - [%d/%b/%Y:%T +0000] \"GET",
        "[%a %b %d %T %Y] [notice]"};
    static const char *const formats[] = {"%d/%m/%Y %H:%M:%S", "%A, %e %B %Y %I:%M:%S %p %z",
                                          "%Y-%j %R:%S %Z", "%%%Y%m%d%H%M%S"};
    (void)state;
    struct random random = {1};
    for (size_t round = 0; round < 3000; round++) {
        time_t moment = (time_t)(random_next(&random) % (round % 2 ? 4102444800 : 253402300800));
        struct tm parts;
        char text[80];
        gmtime_r(&moment, &parts);
        assert_int_equal(year_of_days(moment / 86400), parts.tm_year + 1900);
        const char *format = round % 3 ? automatic[random_below(&random, COUNT_OF(automatic))]
                                       : formats[random_below(&random, COUNT_OF(formats))];
#pragma GCC diagnostic ignored "-Wformat-nonliteral"
        strftime(text, sizeof text, format, &parts);
        expect_time(round % 3 ? NULL : format, text, 1000 * (int64_t)moment);
    }
}

static void zones_fractions_and_near_misses(void **state)
{
    static const struct {
        const char *format, *text;
        int64_t ms;
    } cases[] = {
        {NULL, "2024-03-09T11:30:00+01:30", MARCH_9},
        {NULL, "2024-03-08t23:00:00.25-11", MARCH_9 + 250},
        {NULL, "2024-03-09 12:00:00,123456789 +0200 up", MARCH_9 + 123},
        {NULL, "2024-03-09 10:00:00 -1 left", MARCH_9},
        {NULL, "2024-03-09 10:00:00 PMU up", MARCH_9},
        {NULL, "2024-03-09T10:00Z", MARCH_9},
        {NULL, "2024-03-09T09:59:60Z", MARCH_9},
        {NULL, "09/Mar/2024:03:00:00 -0700", MARCH_9},
        {NULL, "Sat Mar  9 10:00:00.5 UTC 2024", MARCH_9 + 500},
        {NULL, "audit(1709978400.042:7): 2001-01-01T00:00:00", MARCH_9 + 42},
        {NULL, "t=1709978400007", MARCH_9 + 7},
        {NULL, "1709978400007000999 ns", MARCH_9 + 7},
        {NULL, "blk_1709978400 x1709978400 1709978400x 17099784001 2024-03-09T10:00:00", MARCH_9},
        {NULL, "Jan  2 00:00:01 2024 is a host", DAY_MS + 1000},
        {NULL, "2023-02-29T10:00:00 2024-13-01T10:00:00 2024-03-09T24:00:00 Feb 30 10:00:00",
         NO_TIME},
        {NULL, "1969-12-31T23:59:59Z 1970-01-01T00:00:00+01:00 10:00:00", NO_TIME},
        {"%y%m%d %H%M%S", "240309 100000 and more", MARCH_9},
        {"%Y%m%d-%H:%M:%S:%L", "20240309-10:0:0:6", MARCH_9 + 6},
        {"%D %T.%f", "03/09/24 10:00:00.6", MARCH_9 + 600},
        {"%F %T%z", "2024-03-09 11:00:00.6+01", MARCH_9 + 600},
        {"@%s", "@12.5", 12500},
        {"%H:%M", "00:01", 60000},
        {"%d.%m.%Y", "31.04.2024", NO_TIME},
        {"%Y %j", "2023 366", NO_TIME},
        {"%F %T", "2024-03-09", NO_TIME},
    };
    (void)state;
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        expect_time(cases[i].format, cases[i].text, cases[i].ms);
}

/* Each line is a timestamp, an arrow, and the seconds that the monitors' time moves on. A `!` marks
 * a line that must bring a warning. */
static void expect_moves(const char *const *lines)
{
    struct clock clock = {0};
    for (const char *const *line = lines; *line; line++) {
        struct timestamp stamp;
        uint64_t before = clock_time(&clock), own = 0;
        assert_true(timestamp_find(*line, strcspn(*line, ">"), &stamp));
        bool warns = clock_take(&clock, &stamp, &own) != CLOCK_STEADY;
        const char *move = strchr(*line, '>');
        assert_true(clock_is_valid(&clock));
        if (warns != (strchr(*line, '!') != NULL) ||
            (move && (int64_t)(clock_time(&clock) - before) != 1000 * strtoll(move + 1, NULL, 10)))
            fail_msg("'%s' moves it by %jd ms", *line, (intmax_t)(clock_time(&clock) - before));
    }
}

#define EXPECT_MOVES(...) expect_moves((const char *const[]){__VA_ARGS__, NULL})

static void a_missing_year_rolls_over(void **state)
{
    (void)state;
    EXPECT_MOVES("Dec 31 23:59:58", "Jan  1 00:00:01 > 3", "Dec 31 23:59:59 > 0",
                 "Jan  1 00:00:02 > 1");
    EXPECT_MOVES("Jan  1 00:00:01", "Dec 31 23:59:59 > 0", "Jan  1 00:00:02 > 1");
    EXPECT_MOVES("Feb 28 23:59:59", "Mar  1 00:00:01 > 2");
    EXPECT_MOVES("Feb 28 23:59:59", "Feb 29 00:00:01 > 2", "Feb 29 23:59:59", "Mar  1 00:00:01 > 2",
                 "Dec 31 23:59:59", "Jan  1 00:00:00 > 1", "Feb 28 23:59:59",
                 "Mar  1 00:00:01 > 2");
    EXPECT_MOVES("Jan  4 10:00:00", "Nov  4 10:00:00 > 26265600", "Jun  4 10:00:00 > 18316800");
    EXPECT_MOVES("2023-12-31T23:59:59", "Jan  1 00:00:01 > 2", "Feb 28 23:59:59",
                 "Mar  1 00:00:01 > 86402");
}

static void a_wild_time_is_undone(void **state)
{
    (void)state;
    EXPECT_MOVES("1700000000", "1700000001", "4000000000 > 2299999999",
                 "1700000005 > -2299999995 !", "1700000006 > 1");
    EXPECT_MOVES("4000000000", "1700000000 > 0", "1700000001 > -2299999999 !", "1700000002 > 1");
    EXPECT_MOVES("1700000000", "1000000000 > 0", "1700000001 > 1", "1000000000 > 0");
    EXPECT_MOVES("Mar  4 10:00:00", "Mar  4 10:00:01", "Dec 25 10:00:01 > 25574400",
                 "Mar  4 10:00:02 > -25574399 !");
    /* A leap that the next line bears out stands. */
    EXPECT_MOVES("1700000000", "1800000000", "1800000001 > 1", "1700000001 > 0");
}

static void a_log_that_starts_over_goes_on(void **state)
{
    const char *lines[CLOCK_MOST_BEHIND + 4] = {"1800000000", "1800000001"};
    (void)state;
    for (size_t i = 1; i <= CLOCK_MOST_BEHIND; i++)
        lines[1 + i] = i < CLOCK_MOST_BEHIND ? "1700000000 > 0" : "1700000000 > 0 !";
    lines[CLOCK_MOST_BEHIND + 2] = "1700000007 > 7";
    expect_moves(lines);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_moment_is_read_as_strftime_writes_it),
        cmocka_unit_test(zones_fractions_and_near_misses),
        cmocka_unit_test(a_missing_year_rolls_over),
        cmocka_unit_test(a_wild_time_is_undone),
        cmocka_unit_test(a_log_that_starts_over_goes_on),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
