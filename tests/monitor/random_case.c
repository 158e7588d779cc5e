/* Times and durations are few whole seconds, give or take a millisecond, so that events often fall
 * on the very edge of a window. */
#include "monitor/random_case.h"

#include <inttypes.h>

enum {
    SECOND = 1000,
    LONG_WINDOW = 60, /* matches */
};

static bool chance(struct random *random, unsigned one_in)
{
    return random_below(random, one_in) == 0;
}

/* It is the same in a spec and in POSIX, but for the spaces. */
static const char *random_regex(struct random *random, struct arena *arena, const char *over,
                                unsigned depth)
{
    if (depth == 0)
        return arena_printf(arena, "%c", over[random_below(random, (uint32_t)strlen(over))]);
    const char *left = random_regex(random, arena, over, random_below(random, depth));
    const char *right = random_regex(random, arena, over, depth - 1);
    switch (random_below(random, 7)) {
    case 0:
    case 1:
        return arena_printf(arena, "(%s|%s)", left, right);
    case 2:
        return arena_printf(arena, "%s (%s)*", left, right);
    case 3:
        return arena_printf(arena, "(%s)+ %s", left, right);
    case 4:
        return arena_printf(arena, "(%s){2,3}", right);
    default:
        return arena_printf(arena, "%s %s", left, right);
    }
}

static int64_t random_duration(struct random *random, unsigned one_in)
{
    return chance(random, one_in) ? SECOND * (1 + (int64_t)random_below(random, 20)) : 0;
}

static struct case_monitor random_monitor(struct random *random, struct arena *arena)
{
    static const char *const overs[] = {"abc", "abc", "ab", "bc", "c"};
    struct case_monitor monitor = {.over = overs[random_below(random, COUNT_OF(overs))]};
    monitor.regex = random_regex(random, arena, monitor.over, random_below(random, 4));
    monitor.from_start = chance(random, 8);
    monitor.to_end = chance(random, 10);
    monitor.key = chance(random, 2) ? BY_K : random_below(random, CASE_KEYS);
    monitor.within = chance(random, 4) ? -1 : chance(random, 10) ? 0 : random_duration(random, 1);
    monitor.throttle = random_duration(random, 4);
    monitor.idle = random_duration(random, 4);
    monitor.count = chance(random, 3) ? 1 + random_below(random, 6) : 0;
    monitor.distinct = chance(random, 4) ? 1 + random_below(random, 4) : 0;
    if (chance(random, 12)) {
        monitor.count = LONG_WINDOW;
        monitor.within = (int64_t)400 * SECOND;
    }
    return monitor;
}

static void write_monitor(struct text *spec, const struct case_monitor *monitor, size_t number)
{
    static const char *const keys[] = {[BY_K] = "", [BY_J] = ", by j", [BY_K_J] = ", by k j"};
    text_printf(spec, "pattern m%zu = %s (%s) %s", number, monitor->from_start ? "^" : "",
                monitor->regex, monitor->to_end ? "$" : "");
    for (const char *letter = monitor->over; *letter && strlen(monitor->over) < CASE_EVENTS;
         letter++)
        text_printf(spec, " %s %c", letter == monitor->over ? "over" : "|", *letter);
    text_puts(spec, keys[monitor->key]);
    if (monitor->within >= 0)
        text_printf(spec, ", within %" PRId64 "ms", monitor->within);
    if (monitor->count > 0)
        text_printf(spec, ", count %u", monitor->count);
    if (monitor->distinct > 0)
        text_printf(spec, ", distinct %u v", monitor->distinct);
    if (monitor->throttle > 0)
        text_printf(spec, ", throttle %" PRId64 "s", monitor->throttle / SECOND);
    if (monitor->idle > 0)
        text_printf(spec, ", idle %" PRId64 "s", monitor->idle / SECOND);
    text_puts(spec, ";\n");
}

static void write_spec(struct random_case *sample, unsigned faults, unsigned copies)
{
    struct text *spec = &sample->spec;
    text_printf(spec, "faults %u; copies %u;\n", faults, copies);
    text_puts(spec, "field t = /^<(?<t>[\\d.]+)>/; time t; by k;\n"
                    "let rest = /( k(?<k>\\d))?( j(?<j>\\d))?( v(?<v>\\d))?( n(?<n>\\d+))?;$/;\n"
                    "event a = /^<\\S*> a/ rest;\n"
                    "event b = /^<\\S*> b/ rest;\n"
                    "event c = /^<\\S*> c/ rest, repeat n;\n");
    if (sample->expire > 0)
        text_printf(spec, "expire %" PRId64 "s;\n", sample->expire / SECOND);
    for (size_t i = 0; i < CASE_MONITORS; i++)
        write_monitor(spec, &sample->monitors[i], i);
}

static int random_value(struct random *random, unsigned values, unsigned lacking_one_in)
{
    return chance(random, lacking_one_in) ? -1 : (int)random_below(random, values);
}

static void write_line(struct text *log, const struct case_line *line)
{
    const int values[] = {line->k, line->j, line->v, line->n};
    text_puts(log, "<");
    if (line->time >= 0)
        text_printf(log, "%" PRId64 ".%03d", line->time / SECOND, (int)(line->time % SECOND));
    text_printf(log, "> %c", line->event >= 0 ? 'a' + line->event : 'x');
    for (size_t i = 0; i < COUNT_OF(values); i++)
        if (values[i] >= 0)
            text_printf(log, " %c%d", "kjvn"[i], values[i]);
    text_puts(log, ";\n");
}

static void write_log(struct random_case *sample, struct random *random, size_t lines)
{
    unsigned keys = 1 + random_below(random, 4);
    int64_t second = 1000;
    for (size_t i = 0; i < lines; i++) {
        second += chance(random, 40) ? 15 : random_below(random, 3);
        struct case_line line = {.time = SECOND * second};
        line.time += chance(random, 4) ? 1 : chance(random, 15) ? -5 * SECOND : 0;
        line.time = i > 0 && chance(random, 20) ? -1 : line.time;
        line.event = random_value(random, CASE_EVENTS, 8);
        line.k = random_value(random, keys, 20);
        line.j = random_value(random, 2, 20);
        line.v = random_value(random, 5, 10);
        line.n = chance(random, 5) ? (int)random_below(random, chance(random, 5) ? 14 : 4) : -1;
        vec_push(&sample->lines, line);
        write_line(&sample->log, &line);
    }
}

struct random_case random_case_new(uint64_t seed, size_t lines)
{
    struct random random = {seed};
    struct random_case sample = {.expire = random_duration(&random, 3)};
    for (size_t i = 0; i < CASE_MONITORS; i++)
        sample.monitors[i] = random_monitor(&random, &sample.arena);
    unsigned faults = 1 + random_below(&random, 4);
    write_spec(&sample, faults, chance(&random, 2) ? 0 : random_below(&random, faults + 1));
    write_log(&sample, &random, lines);
    return sample;
}

void random_case_free(struct random_case *sample)
{
    arena_free(&sample->arena);
    vec_free(&sample->lines);
    text_free(&sample->spec);
    text_free(&sample->log);
}

bool case_key_text(const struct case_line *line, enum case_key key, char text[static 16])
{
    if (key == BY_K_J)
        snprintf(text, 16, "%c\t%c", '0' + line->k, '0' + line->j);
    else
        snprintf(text, 16, "%c", '0' + (key == BY_K ? line->k : line->j));
    return (key == BY_J || line->k >= 0) && (key == BY_K || line->j >= 0);
}
