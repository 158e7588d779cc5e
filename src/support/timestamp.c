/* The calendar, and the forms that `time auto` knows. Every line is read, so nothing here calls the
 * C library, whose strptime is slow and follows the locale. */
#include "support/timestamp_reader.h"

#include <string.h>

enum {
    FIRST_YEAR = 1970,
    DAYS_IN_400_YEARS = 146097,
    DAYS_BEFORE_1970 = 719468, /* from 1 March of the year 0 */
    MOST_UNIX_DIGITS = 19,
};

/* After Howard Hinnant's algorithms, in which a year begins on 1 March. */
int64_t days_from_civil(int year, int month, int day)
{
    unsigned years = (unsigned)(year - (month <= 2)), months = (unsigned)(month + 9) % 12;
    return 365 * (int64_t)years + years / 4 - years / 100 + years / 400 + (153 * months + 2) / 5 +
           day - 1 - DAYS_BEFORE_1970;
}

int year_of_days(int64_t days)
{
    int year = (int)(FIRST_YEAR + days * 400 / DAYS_IN_400_YEARS) + 1;
    while (days_from_civil(year, 1, 1) > days)
        year--;
    return year;
}

static bool is_a_day(int year, int month, int day)
{
    static const char lengths[] = {31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    bool leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    return month >= 1 && month <= 12 && day >= 1 && day <= lengths[month - 1] &&
           (month != 2 || day != 29 || leap);
}

bool time_finish(const struct time_reader *reader, struct timestamp *stamp)
{
    int64_t minutes = 60 * reader->hour + reader->minute - reader->zone;
    *stamp = (struct timestamp){TIMESTAMP_DATELESS, reader->month, reader->day,
                                (60 * minutes + reader->second) * 1000 + reader->ms};
    if (reader->hour > 23 || reader->minute > 59 || reader->second > 60)
        return false;
    if (reader->month == 0 && reader->day == 0 && reader->year == 0)
        return true;
    stamp->kind = reader->year == 0 ? TIMESTAMP_YEARLESS : TIMESTAMP_DATED;
    if (!is_a_day(reader->year, reader->month, reader->day))
        return false;
    if (reader->year != 0)
        stamp->ms += days_from_civil(reader->year, reader->month, reader->day) * DAY_MS;
    return reader->year == 0 || stamp->ms >= 0;
}

/* ---- Pieces ---- */

bool time_take_decimals(struct time_reader *reader)
{
    const char *first = reader->at;
    reader->ms = 0;
    for (int weight = 100; time_at_digit(reader, 0); weight /= 10)
        reader->ms += weight * (*reader->at++ - '0');
    return reader->at > first;
}

void time_take_fraction(struct time_reader *reader)
{
    if (time_at_digit(reader, 1) && (time_take(reader, '.') || time_take(reader, ',')))
        time_take_decimals(reader);
}

static bool take_word(struct time_reader *reader, const char *word)
{
    size_t size = strlen(word);
    bool there = (size_t)(reader->end - reader->at) >= size && memcmp(reader->at, word, size) == 0;
    reader->at += there ? size : 0;
    return there;
}

bool time_take_zone(struct time_reader *reader)
{
    bool named = time_take(reader, 'Z') || time_take(reader, 'z') || take_word(reader, "UTC") ||
                 take_word(reader, "GMT");
    struct time_reader ahead = {.at = reader->at, .end = reader->end};
    int sign = time_take(&ahead, '+') ? 1 : -(int)time_take(&ahead, '-');
    if (sign == 0 || !time_take_number(&ahead, 2, 2, &ahead.hour))
        return named;
    bool has_minutes =
        (time_at_digit(&ahead, 1) && time_take(&ahead, ':')) || time_at_digit(&ahead, 0);
    if ((has_minutes && !time_take_number(&ahead, 2, 2, &ahead.minute)) ||
        time_at_digit(&ahead, 0) || ahead.hour > 23 || ahead.minute > 59)
        return named;
    reader->at = ahead.at;
    reader->zone = sign * (60 * ahead.hour + ahead.minute);
    return true;
}

/* The number, from 1, of the next three letters in a list of such; 0 if they are not in it. */
static inline int take_name(struct time_reader *reader, const char *names)
{
    if (reader->end - reader->at < 3)
        return 0;
    char name[] = {(char)(reader->at[0] | ' '), (char)(reader->at[1] | ' '),
                   (char)(reader->at[2] | ' ')};
    for (int number = 1; *names; number++, names += 3)
        if (names[0] == name[0] && names[1] == name[1] && names[2] == name[2]) {
            reader->at += 3;
            return number;
        }
    return 0;
}

bool time_take_month(struct time_reader *reader)
{
    reader->month = take_name(reader, "janfebmaraprmayjunjulaugsepoctnovdec");
    return reader->month != 0;
}

bool time_take_weekday(struct time_reader *reader)
{
    return take_name(reader, "montuewedthufrisatsun") != 0;
}

bool time_take_unix(struct time_reader *reader, struct timestamp *stamp)
{
    uint64_t number = 0;
    int digits = 0;
    for (; digits < MOST_UNIX_DIGITS && time_at_digit(reader, 0); digits++)
        number = 10 * number + (uint64_t)(*reader->at++ - '0');
    bool whole = digits > 0 && !time_at_digit(reader, 0);
    time_take_fraction(reader);
    if (digits < 12)
        number = 1000 * number + (uint64_t)reader->ms;
    for (; digits >= 15; digits -= 3)
        number /= 1000;
    *stamp = (struct timestamp){.kind = TIMESTAMP_DATED, .ms = (int64_t)number};
    return whole;
}

/* ---- Forms ---- */

static inline bool take_two(struct time_reader *reader, char before, int *number)
{
    return (before == '\0' || time_take(reader, before)) && time_take_number(reader, 2, 2, number);
}

static inline bool take_clock(struct time_reader *reader, char before)
{
    if (!take_two(reader, before, &reader->hour) || !take_two(reader, ':', &reader->minute) ||
        !take_two(reader, ':', &reader->second))
        return false;
    time_take_fraction(reader);
    return true;
}

/* After a space, only an offset of four digits is sure to be one. */
static void take_any_zone(struct time_reader *reader)
{
    const char *before = reader->at;
    if (time_take(reader, ' ') && time_at_digit(reader, 2) && time_at_digit(reader, 4) &&
        time_take_zone(reader))
        return;
    reader->at = before;
    time_take_zone(reader);
}

static inline bool is_word_byte(char byte)
{
    return (unsigned)((byte | ' ') - 'a') < 26 || (unsigned)(byte - '0') < 10;
}

static void take_any_half_day(struct time_reader *reader)
{
    if (reader->hour == 0 || reader->hour > 12 ||
        (reader->end - reader->at > 3 && is_word_byte(reader->at[3])))
        return;
    if (take_word(reader, " AM"))
        reader->hour %= 12;
    else if (take_word(reader, " PM"))
        reader->hour = reader->hour % 12 + 12;
}

static bool take_year(struct time_reader *reader)
{
    return time_take_number(reader, 4, 4, &reader->year) && reader->year >= FIRST_YEAR;
}

/* 2024-03-09T10:00:00.5+01:00, with a space for the T or slashes for the dashes; 20240309T100000Z.
 */
static bool take_iso(struct time_reader *reader)
{
    if (!take_year(reader) || reader->at == reader->end)
        return false;
    char dash = *reader->at;
    if (dash != '-' && dash != '/')
        dash = '\0';
    char colon = dash ? ':' : '\0';
    if (!take_two(reader, dash, &reader->month) || !take_two(reader, dash, &reader->day) ||
        !(time_take(reader, 'T') || time_take(reader, 't') || (dash && time_take(reader, ' '))) ||
        !take_two(reader, '\0', &reader->hour) || !take_two(reader, colon, &reader->minute))
        return false;
    if (time_at_digit(reader, 1) && (dash ? time_take(reader, ':') : time_at_digit(reader, 0))) {
        if (!take_two(reader, '\0', &reader->second))
            return false;
        time_take_fraction(reader);
    }
    take_any_half_day(reader);
    take_any_zone(reader);
    return true;
}

/* 09/Mar/2024:10:00:00 +0100 */
static bool take_access_log(struct time_reader *reader)
{
    if (!time_take_number(reader, 1, 2, &reader->day) || !time_take(reader, '/') ||
        !time_take_month(reader) || !time_take(reader, '/') || !take_year(reader) ||
        !take_clock(reader, ':'))
        return false;
    take_any_zone(reader);
    return true;
}

/* Mar  9 10:00:00 */
static bool take_syslog(struct time_reader *reader)
{
    if (!time_take_month(reader) || !time_take(reader, ' '))
        return false;
    time_take(reader, ' ');
    return time_take_number(reader, 1, 2, &reader->day) && take_clock(reader, ' ');
}

/* Sat Mar 09 10:00:00.123456 2024 */
static bool take_error_log(struct time_reader *reader)
{
    return time_take_weekday(reader) && time_take(reader, ' ') && take_syslog(reader) &&
           time_take(reader, ' ') && (!time_take_zone(reader) || time_take(reader, ' ')) &&
           take_year(reader);
}

/* Among other text, a number is Unix time only if it stands alone and lies from 2001 to 2128. */
static bool is_unix_time(const char *line, const char *at, const char *end, struct timestamp *stamp)
{
    struct time_reader reader = {.at = at, .end = end};
    size_t digits = 0;
    while (time_at_digit(&reader, digits))
        digits++;
    return digits >= 10 && digits % 3 == 1 && *at >= '1' && *at <= '4' &&
           (at == line || (at[-1] != '_' && at[-1] != '-' && at[-1] != '.')) &&
           time_take_unix(&reader, stamp) && (reader.at == end || !is_word_byte(*reader.at));
}

static inline bool has_form(bool (*take)(struct time_reader *), const char *at, const char *end,
                            struct timestamp *stamp)
{
    struct time_reader reader = {.at = at, .end = end};
    return take(&reader) && time_finish(&reader, stamp);
}

bool timestamp_find(const char *line, size_t size, struct timestamp *stamp)
{
    for (const char *at = line, *end = line + size; at < end; at++) {
        if (*at >= 'A' && *at <= 'Z' &&
            (has_form(take_syslog, at, end, stamp) || has_form(take_error_log, at, end, stamp)))
            return true;
        if (*at >= '0' && *at <= '9' &&
            (has_form(take_iso, at, end, stamp) || has_form(take_access_log, at, end, stamp) ||
             is_unix_time(line, at, end, stamp)))
            return true;
        while (at + 1 < end && is_word_byte(*at))
            at++;
    }
    return false;
}

bool timestamp_of_field(const char *field, size_t size, struct timestamp *stamp)
{
    struct time_reader reader = {.at = field, .end = field + size};
    return (time_take_unix(&reader, stamp) && reader.at == reader.end) ||
           timestamp_find(field, size, stamp);
}
