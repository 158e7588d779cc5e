/* Times engines in turns, so that a noisy moment falls on all alike. Each round starts with another
 * engine, and quick races go on past --repeats rounds until two seconds have been spent. */
#include "speed/engine.h"
#include "speed/speed.h"

#include <inttypes.h>

enum {
    MOST_EXTRA_ROUNDS = 100,
    CACHE_LINE = 64,
};

static struct scan run_once(const struct entrant *entrant, const char *bytes, size_t size)
{
    struct scan scan = {.bytes = bytes, .size = size, .chunk = entrant->chunk};
    entrant->engine->run(entrant->engine, &scan);
    return scan;
}

/* Otherwise an engine that follows a quick one finds more of the text in the last-level cache than
 * one that follows a slow one, which is worth a third of the speed to the quickest. */
static void warm_cache(const char *bytes, size_t size)
{
    for (unsigned pass = 0; pass < 2; pass++)
        for (size_t at = 0; at < size; at += CACHE_LINE)
            (void)((const volatile char *)bytes)[at];
}

static const char *describe(const struct entrant *entrant, const struct scan *scan)
{
    return bench_format("%s in chunks of %zu has %" PRIu64 " matches, digest %" PRIx64 ", state %u",
                        entrant->engine->name, entrant->chunk, scan->answer.matches,
                        scan->answer.digest, scan->state);
}

uint64_t race(const char *name, const char *bytes, size_t size, struct entrant *entrants,
              size_t count)
{
    struct scan first = run_once(&entrants[0], bytes, size);
    for (size_t i = 1; i < count; i++) {
        struct scan scan = entrants[i].engine ? run_once(&entrants[i], bytes, size) : first;
        if (scan.answer.matches != first.answer.matches ||
            scan.answer.digest != first.answer.digest || scan.state != first.state)
            bench_fail("the answers differ on %s: %s, but %s", name, describe(entrants, &first),
                       describe(&entrants[i], &scan));
    }

    size_t least = settings.common.repeats, most = least + MOST_EXTRA_ROUNDS, rounds = 0;
    double *seconds = NEW(double, most *count);
    double deadline = bench_cpu_now() + (settings.common.quick ? 0 : 2);
    for (; rounds < least || (rounds < most && bench_cpu_now() < deadline); rounds++)
        for (size_t turn = 0; turn < count; turn++) {
            size_t i = (rounds + turn) % count;
            if (!entrants[i].engine)
                continue;
            warm_cache(bytes, size);
            double start = bench_cpu_now();
            run_once(&entrants[i], bytes, size);
            seconds[i * most + rounds] = bench_cpu_now() - start;
        }
    for (size_t i = 0; i < count; i++)
        if (entrants[i].engine)
            entrants[i].speed = (double)size / bench_median(seconds + i * most, rounds);
    free(seconds);
    return first.answer.matches;
}

const char *show_speed(double speed)
{
    return speed > 0 ? bench_format(speed < 1e8 ? "%.3f" : "%.2f", speed * 1e-9) : "-";
}
