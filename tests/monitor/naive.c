/* The slow, obvious twin of the timed monitors. It keeps every event that each monitor has seen of
 * each key, and answers each question by reading the manual's words off that history, with the C
 * library's regexes. */
#include "monitor/random_case.h"

#include <regex.h>

enum {
    MOST_KEYS = 8,
};

struct seen {
    int64_t time;
    int value;
    bool ends_match;
};

struct history {
    char key[16];
    struct text letters;
    VEC(struct seen) events;
    int64_t last_event, last_report; /* of the key; -1 if there has been none */
    bool waits;                      /* for `idle`, since its last event */
};

struct monitor {
    const struct case_monitor *spec;
    regex_t regex;
    struct history histories[MOST_KEYS]; /* in the order of their keys */
    size_t count;
};

struct twin {
    struct monitor monitors[CASE_MONITORS];
    int64_t clock, expire;
    size_t line;
    struct text rows;
};

static void forget(struct history *history)
{
    history->letters.size = history->events.count = 0;
    text_puts(&history->letters, "");
    history->last_event = history->last_report = -1;
    history->waits = false;
}

static struct history *history_of(struct monitor *monitor, const char *key)
{
    size_t at = 0;
    while (at < monitor->count && strcmp(monitor->histories[at].key, key) < 0)
        at++;
    struct history *history = &monitor->histories[at];
    if (at < monitor->count && strcmp(history->key, key) == 0)
        return history;
    memmove(history + 1, history, (monitor->count++ - at) * sizeof *history);
    *history = (struct history){0};
    snprintf(history->key, sizeof history->key, "%s", key);
    forget(history);
    return history;
}

static bool is_recent(const struct twin *twin, const struct monitor *monitor, int64_t time)
{
    return monitor->spec->within < 0 || twin->clock - time <= monitor->spec->within;
}

/* Whether a match ends with the last event. */
static bool has_match(const struct twin *twin, const struct monitor *monitor,
                      const struct history *history)
{
    const struct case_monitor *spec = monitor->spec;
    size_t first = 0;
    while (spec->count + spec->distinct == 0 && first < history->events.count &&
           !is_recent(twin, monitor, history->events.items[first].time))
        first++;
    return (first == 0 || !spec->from_start) &&
           regexec(&monitor->regex, history->letters.bytes + first, 0, NULL, 0) == 0;
}

static bool is_enough(const struct twin *twin, const struct monitor *monitor,
                      const struct history *history)
{
    unsigned matches = 0, values = 0;
    vec_each (event, &history->events)
        if (event->ends_match && is_recent(twin, monitor, event->time)) {
            matches++;
            values |= event->value >= 0 ? 1U << event->value : 0;
        }
    return matches >= monitor->spec->count &&
           (unsigned)__builtin_popcount(values) >= monitor->spec->distinct;
}

static void report(struct twin *twin, const struct monitor *monitor, struct history *history)
{
    if (history->last_report >= 0 && twin->clock - history->last_report < monitor->spec->throttle)
        return;
    history->last_report = twin->clock;
    text_printf(&twin->rows, "%zu\tm%td\t%s\n", twin->line, monitor - twin->monitors, history->key);
}

static int64_t deadline(const struct monitor *monitor, const struct history *history)
{
    return history->waits ? vec_last(&history->events).time + monitor->spec->idle : INT64_MAX;
}

/* Returns whether any `idle` had run out. */
static bool end_first_wait(struct twin *twin)
{
    struct monitor *first = NULL;
    struct history *due = NULL;
    for (struct monitor *monitor = twin->monitors; monitor < twin->monitors + CASE_MONITORS;
         monitor++)
        for (struct history *at = monitor->histories; at < monitor->histories + monitor->count;
             at++)
            if (deadline(monitor, at) < (due ? deadline(first, due) : twin->clock + 1)) {
                first = monitor;
                due = at;
            }
    if (!due)
        return false;
    if (twin->expire == 0 || deadline(first, due) <= due->last_event + twin->expire)
        report(twin, first, due);
    due->waits = false;
    return true;
}

static void expire(const struct twin *twin, struct history *history)
{
    if (twin->expire > 0 && twin->clock - history->last_event >= twin->expire)
        forget(history);
}

static void take_line(struct twin *twin, struct monitor *monitor, const struct case_line *line)
{
    char key[16], letter = (char)('a' + line->event);
    int times = letter == 'c' && line->n >= 0 ? line->n : 1;
    if (line->event < 0 || times == 0 || !case_key_text(line, monitor->spec->key, key))
        return;
    struct history *history = history_of(monitor, key);
    expire(twin, history);
    history->last_event = twin->clock;
    bool reports = false;
    while (strchr(monitor->spec->over, letter) && times-- > 0) {
        text_append(&history->letters, &letter, 1);
        vec_push(&history->events, (struct seen){twin->clock, line->v, false});
        bool matches = !monitor->spec->to_end && has_match(twin, monitor, history);
        vec_last(&history->events).ends_match = matches;
        matches = matches && is_enough(twin, monitor, history);
        history->waits = matches && monitor->spec->idle > 0;
        reports |= matches && monitor->spec->idle == 0;
    }
    if (reports)
        report(twin, monitor, history);
}

static void finish(struct twin *twin, struct monitor *monitor)
{
    for (struct history *at = monitor->histories; at < monitor->histories + monitor->count; at++) {
        expire(twin, at);
        bool matches = monitor->spec->to_end && has_match(twin, monitor, at);
        vec_push(&at->events, (struct seen){twin->clock, -1, true});
        if (matches && monitor->spec->idle == 0 && is_enough(twin, monitor, at))
            report(twin, monitor, at);
        text_free(&at->letters);
        vec_free(&at->events);
    }
    regfree(&monitor->regex);
}

static void start(struct monitor *monitor, const struct case_monitor *spec)
{
    struct text regex = {0};
    text_puts(&regex, spec->from_start ? "^(" : "(");
    for (const char *at = spec->regex; *at; at++)
        text_append(&regex, at, *at != ' ');
    text_puts(&regex, ")$");
    monitor->spec = spec;
    assert_int_equal(regcomp(&monitor->regex, regex.bytes, REG_EXTENDED | REG_NOSUB), 0);
    text_free(&regex);
}

struct text naive_rows(const struct random_case *sample)
{
    struct twin twin = {.expire = sample->expire};
    text_puts(&twin.rows, "");
    for (size_t i = 0; i < CASE_MONITORS; i++)
        start(&twin.monitors[i], &sample->monitors[i]);
    vec_each (line, &sample->lines) {
        twin.line++;
        twin.clock = MAX(twin.clock, line->time);
        while (end_first_wait(&twin))
            continue;
        for (size_t i = 0; i < CASE_MONITORS; i++)
            take_line(&twin, &twin.monitors[i], line);
    }
    for (size_t i = 0; i < CASE_MONITORS; i++)
        finish(&twin, &twin.monitors[i]);
    return twin.rows;
}
