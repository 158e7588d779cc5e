/* Random specs with every clause, random logs for them, and what the naive twin makes of both. */
#ifndef FUSM_TESTS_MONITOR_RANDOM_CASE_H
#define FUSM_TESTS_MONITOR_RANDOM_CASE_H

#include "scan/harness.h"

/* The events are a, b and c, and c repeats. The fields are k, j, v and n. */
enum {
    CASE_EVENTS = 3,
    CASE_MONITORS = 4,
};

enum case_key {
    BY_K,
    BY_J,
    BY_K_J,
    CASE_KEYS,
};

/* Durations are in milliseconds. What is absent is 0, but for `within`, which is then -1. */
struct case_monitor {
    const char *regex; /* POSIX, over the events' letters; it matches nothing empty */
    bool from_start, to_end;
    const char *over;
    enum case_key key;
    int64_t within, throttle, idle;
    unsigned count, distinct;
};

/* What a line lacks is -1. */
struct case_line {
    int64_t time;
    int event, k, j, v, n;
};

struct random_case {
    struct arena arena;
    struct case_monitor monitors[CASE_MONITORS];
    int64_t expire;
    VEC(struct case_line) lines;
    struct text spec, log;
};

struct random_case random_case_new(uint64_t seed, size_t lines);
void random_case_free(struct random_case *sample);

/* The line's key as rows show it; false if it lacks it. */
bool case_key_text(const struct case_line *line, enum case_key key, char text[static 16]);

/* naive.c: the rows, from the whole history of every key. */
struct text naive_rows(const struct random_case *sample);

#endif
