/* Timestamps and the clock. The first line is a format, and the others are read in every way. */
#include "fuzz.h"

#include "monitor/clock.h"

#include <string.h>

static void take(struct clock *clock, const struct timestamp *stamp)
{
    REQUIRE(stamp->kind != TIMESTAMP_DATED || stamp->ms >= 0);
    uint64_t before = clock_time(clock), floor = clock_floor(clock), own = 0;
    enum clock_news news = clock_take(clock, stamp, &own);
    REQUIRE(clock_is_valid(clock) && own <= (uint64_t)clock->now.ms);
    REQUIRE(floor <= clock_floor(clock) && clock_floor(clock) <= clock_time(clock));
    REQUIRE(before <= clock_time(clock) || news == CLOCK_UNDID_LEAP);
}

/* The line is copied, so that the sanitizers see any read past its end. */
static void read_line(struct clock *clock, const char *format, const uint8_t *data, size_t size)
{
    char *line = alloc_copy(data, size, 1);
    struct timestamp stamp;
    bool found = timestamp_find(line, size, &stamp);
    if (timestamp_of_field(line, size, &stamp))
        take(clock, &stamp);
    else
        REQUIRE(!found);
    if (format && timestamp_read(format, line, size, &stamp))
        take(clock, &stamp);
    free(line);
}

static size_t line_size(const uint8_t *data, size_t size)
{
    const uint8_t *end = memchr(data, '\n', size);
    return end ? (size_t)(end - data) : size;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    size_t at = line_size(data, size);
    char *format = strndup((const char *)data, at);
    REQUIRE(format);
    const char *fault = NULL, *wrong = timestamp_check_format(format, &fault);
    REQUIRE(!fault || (wrong && *fault == '%'));
    struct clock clock = {0};
    for (size_t length = 0; ++at < size; at += length) {
        length = line_size(data + at, size - at);
        read_line(&clock, wrong ? NULL : format, data + at, length);
    }
    free(format);
    return 0;
}
