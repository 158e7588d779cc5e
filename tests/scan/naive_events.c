/* Keeps every key's whole history in a list, and reads it again at every event. */
#include "scan/naive_events.h"

#include "common/testing.h"
#include "support/vec.h"

#include <regex.h>
#include <string.h>

enum {
    MOST = 26
};

struct history {
    char *key;
    struct text letters;
};

struct naive {
    const struct naive_spec *spec;
    regex_t key, events[MOST], monitors[MOST];
    size_t event_count, monitor_count, line;
    VEC(struct history) histories;
    struct text rows;
};

static void compile(regex_t *regex, const char *format_start, const char *body, const char *end)
{
    struct text text = {0};
    text_printf(&text, "%s%s%s", format_start, body, end);
    assert_int_equal(regcomp(regex, text.bytes, REG_EXTENDED), 0);
    text_free(&text);
}

static struct history *history_of(struct naive *naive, const char *key, size_t size)
{
    vec_each (history, &naive->histories)
        if (strlen(history->key) == size && memcmp(history->key, key, size) == 0)
            return history;
    vec_push(&naive->histories, (struct history){.key = strndup(key, size)});
    return &vec_last(&naive->histories);
}

static void judge(struct naive *naive, size_t index, const struct history *history)
{
    const struct naive_monitor *monitor = &naive->spec->monitors[index];
    if (!strchr(monitor->over, history->letters.bytes[history->letters.size - 1]))
        return;
    struct text seen = {0};
    for (const char *letter = history->letters.bytes; *letter; letter++)
        text_append(&seen, letter, strchr(monitor->over, *letter) != NULL);
    if (regexec(&naive->monitors[index], seen.bytes, 0, NULL, 0) == 0)
        text_printf(&naive->rows, "%zu\t%s\t%s\n", naive->line, monitor->name, history->key);
    text_free(&seen);
}

static void take_line(struct naive *naive, const char *line)
{
    size_t event = 0;
    while (event < naive->event_count && regexec(&naive->events[event], line, 0, NULL, 0) != 0)
        event++;
    regmatch_t key = {0};
    if (event == naive->event_count || regexec(&naive->key, line, 1, &key, 0) != 0)
        return;
    struct history *history = history_of(naive, line + key.rm_so, (size_t)(key.rm_eo - key.rm_so));
    text_printf(&history->letters, "%c", (int)('a' + event));
    for (size_t i = 0; i < naive->monitor_count; i++)
        judge(naive, i, history);
}

static int by_key(const void *left, const void *right)
{
    return strcmp(((const struct history *)left)->key, ((const struct history *)right)->key);
}

static void take_end(struct naive *naive)
{
    if (naive->histories.count > 0)
        qsort(naive->histories.items, naive->histories.count, sizeof(struct history), by_key);
    vec_each (history, &naive->histories)
        text_puts(&history->letters, "#");
    for (size_t i = 0; i < naive->monitor_count; i++)
        vec_each (history, &naive->histories)
            judge(naive, i, history);
}

struct text naive_event_rows(const struct naive_spec *spec, const char *text)
{
    struct naive naive = {.spec = spec};
    compile(&naive.key, "", spec->key ? spec->key : "^", "");
    for (size_t i = 0; spec->events[i]; i = ++naive.event_count)
        compile(&naive.events[i], "", spec->events[i], "");
    for (size_t i = 0; spec->monitors[i].name; i = ++naive.monitor_count)
        compile(&naive.monitors[i], "(", spec->monitors[i].regex, ")$");

    for (const char *end = text; *text; text = end + (*end != '\0')) {
        end = strchrnul(text, '\n');
        char *line = strndup(text, (size_t)(end - text) - (end > text && end[-1] == '\r'));
        naive.line++;
        take_line(&naive, line);
        free(line);
    }
    take_end(&naive);

    vec_each (history, &naive.histories) {
        free(history->key);
        text_free(&history->letters);
    }
    vec_free(&naive.histories);
    regfree(&naive.key);
    for (size_t i = 0; i < naive.event_count; i++)
        regfree(&naive.events[i]);
    for (size_t i = 0; i < naive.monitor_count; i++)
        regfree(&naive.monitors[i]);
    return naive.rows;
}
