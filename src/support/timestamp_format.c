/* Timestamps by a format. The directives are strptime's, with %f for a fraction and %L for a number
 * of milliseconds. */
#include "support/timestamp_reader.h"

#include <string.h>

static const char directives[] = "YymdejbBhaAHkIlpMSfLzZsFDTRnt%";

struct formatted {
    struct time_reader reader;
    int day_of_year; /* 0 without %j */
    int half_day;    /* with %p: 1 before noon, and 2 after */
    bool is_unix;
};

const char *timestamp_check_format(const char *format, const char **at)
{
    char used[128] = {0};
    for (*at = strchr(format, '%'); *at; *at = strchr(*at + 2, '%')) {
        if ((*at)[1] == '\0' || !strchr(directives, (*at)[1]))
            return "unknown directive; these are known: %Y %y %m %b %B %d %e %j %a %A %H %I %p %M "
                   "%S %f %L %z %Z %s %F %D %T %R %%";
        if (!strchr(used, (*at)[1]))
            used[strlen(used)] = (*at)[1];
    }
    bool month = strpbrk(used, "mbBhFD"), day = strpbrk(used, "deFD"), year = strpbrk(used, "YyFD");
    if (strchr(used, 's'))
        return NULL;
    if (strchr(used, 'j'))
        return year ? NULL : "a day of the year needs the year too";
    if (month != day || (year && !day))
        return "a date needs both a month (%m or %b) and a day (%d)";
    return day || strpbrk(used, "HkIlTR") ? NULL : "this format reads neither a date nor an hour";
}

static bool take_padded(struct time_reader *reader, int most, int *number)
{
    time_take(reader, ' ');
    return time_take_number(reader, 1, most, number);
}

static void skip_spaces(struct time_reader *reader)
{
    while (time_take(reader, ' ') || time_take(reader, '\t'))
        continue;
}

/* The rest of a name whose first three letters were taken, if they were. */
static bool skip_letters(struct time_reader *reader, bool taken)
{
    while (reader->at < reader->end && (unsigned)((*reader->at | ' ') - 'a') < 26)
        reader->at++;
    return taken;
}

static bool take_half_day(struct formatted *time)
{
    struct time_reader *reader = &time->reader;
    if (time_take(reader, 'A') || time_take(reader, 'a'))
        time->half_day = 1;
    else if (time_take(reader, 'P') || time_take(reader, 'p'))
        time->half_day = 2;
    return time->half_day != 0 && (time_take(reader, 'M') || time_take(reader, 'm'));
}

static bool take_date_directive(struct formatted *time, char directive)
{
    struct time_reader *reader = &time->reader;
    switch (directive) {
    case 'Y':
        return time_take_number(reader, 4, 4, &reader->year) && reader->year != 0;
    case 'y':
        if (!time_take_number(reader, 2, 2, &reader->year))
            return false;
        reader->year += reader->year < 69 ? 2000 : 1900;
        return true;
    case 'm':
        return take_padded(reader, 2, &reader->month) && reader->month != 0;
    case 'd':
    case 'e':
        return take_padded(reader, 2, &reader->day);
    case 'j':
        return take_padded(reader, 3, &time->day_of_year) && time->day_of_year != 0;
    case 'a':
    case 'A':
        return skip_letters(reader, time_take_weekday(reader));
    default:
        return skip_letters(reader, time_take_month(reader));
    }
}

/* `next` is the format's byte after the directive. */
static bool take_directive(struct formatted *time, char directive, char next,
                           struct timestamp *stamp)
{
    struct time_reader *reader = &time->reader;
    switch (directive) {
    case 'H':
    case 'k':
    case 'I':
    case 'l':
        return take_padded(reader, 2, &reader->hour);
    case 'p':
        return take_half_day(time);
    case 'M':
        return take_padded(reader, 2, &reader->minute);
    case 'S':
        if (!take_padded(reader, 2, &reader->second))
            return false;
        if (next != '.' && next != ',')
            time_take_fraction(reader);
        return true;
    case 'f':
        return time_take_decimals(reader);
    case 'L':
        return time_take_number(reader, 1, 3, &reader->ms);
    case 'z':
    case 'Z':
        return time_take_zone(reader);
    case 's':
        return time->is_unix = time_take_unix(reader, stamp);
    case 'n':
    case 't':
        skip_spaces(reader);
        return true;
    case '%':
        return time_take(reader, '%');
    default:
        return take_date_directive(time, directive);
    }
}

static const char *shorthand(char directive)
{
    switch (directive) {
    case 'F':
        return "Y-m-d";
    case 'D':
        return "m/d/y";
    case 'T':
        return "H:M:S";
    case 'R':
        return "H:M";
    default:
        return NULL;
    }
}

static bool take_any_directive(struct formatted *time, const char *format, struct timestamp *stamp)
{
    const char *pieces = shorthand(*format);
    if (!pieces)
        return take_directive(time, *format, format[1], stamp);
    while (take_directive(time, *pieces++, format[1], stamp)) {
        if (*pieces == '\0')
            return true;
        if (!time_take(&time->reader, *pieces++))
            break;
    }
    return false;
}

static bool finish(struct formatted *time, struct timestamp *stamp)
{
    struct time_reader *reader = &time->reader;
    if (time->half_day != 0 && reader->hour <= 12)
        reader->hour = reader->hour % 12 + 12 * (time->half_day - 1);
    if (time->day_of_year == 0)
        return time_finish(reader, stamp);
    reader->month = reader->day = 1;
    if (!time_finish(reader, stamp))
        return false;
    stamp->ms += (time->day_of_year - 1) * DAY_MS;
    return days_from_civil(reader->year, 1, time->day_of_year) <
           days_from_civil(reader->year + 1, 1, 1);
}

bool timestamp_read(const char *format, const char *text, size_t size, struct timestamp *stamp)
{
    struct formatted time = {.reader = {.at = text, .end = text + size}};
    /* %s takes its own fraction, and nothing after it matters. */
    for (; *format && !time.is_unix; format++) {
        if (*format == ' ')
            skip_spaces(&time.reader);
        else if (*format != '%' ? !time_take(&time.reader, *format)
                                : !take_any_directive(&time, ++format, stamp))
            return false;
    }
    return time.is_unix || finish(&time, stamp);
}
