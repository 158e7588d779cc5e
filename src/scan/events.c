/* A block is read as a whole, and its events then run in order.
 *
 * An input may end in mid-line, and nothing says whether the next one holds the rest. So that line
 * gives its rows at once, from a trial that changes no state. When more of it comes, or it is known
 * to be whole, it gives only the rows that the trial did not. */
#include "scan/events.h"

#include "scan/event_steps.h"

#include <string.h>

enum {
    EVENTS_AT_ONCE = 1024, /* before their reports are printed */
};

void event_rows_init(struct event_rows *rows, struct stream *stream, struct rows *output,
                     bool explain)
{
    const struct guard *guard = stream->guard;
    *rows = (struct event_rows){
        .stream = stream,
        .printer = {.rows = output, .matcher = guard->matcher, .schema = stream->schema}};
    event_reader_init(&rows->reader, guard->matcher, stream->schema, guard->diag);
    rows->reader.all_fields = explain || (output->format.json && !output->format.count);
    rows->reader.watch = explain ? print_explanation : NULL;
    rows->reader.context = &rows->printer;
}

void event_rows_free(struct event_rows *rows)
{
    event_reader_free(&rows->reader);
    event_printer_free(&rows->printer);
    line_events_free(&rows->events);
    reports_free(&rows->reports);
}

void event_rows_begin_input(struct event_rows *rows, const char *file)
{
    rows->reader.file = file;
    rows->counter = (struct line_counter){0};
}

static bool step(struct stream *stream, struct event_range range, struct reports *reports)
{
    if (!schema_is_timed(stream->schema))
        return step_events(&stream->monitors, range, true, reports);
    bool sound = step_timed_events(&stream->timed, range, reports);
    reports_sort(reports);
    return sound;
}

/* Runs the block's lines from byte `from` on. */
static bool run_block(struct event_rows *rows, const struct block *block, size_t from)
{
    struct stream *stream = rows->stream;
    const struct line_events *events = &rows->events;
    struct line_counter start = rows->counter;
    event_reader_read(&rows->reader, block, from, start, &stream->clock, &rows->events);
    bool sound = true;
    for (size_t first = 0, end = 0; sound && !rows->reader.watch && first < events->list.count;
         first = end) {
        end = MIN(first + EVENTS_AT_ONCE, events->list.count);
        while (end < events->list.count &&
               events->list.items[end].at == events->list.items[end - 1].at)
            end++;
        sound =
            step(stream, (struct event_range){events, NULL, first, end - first}, &rows->reports);
        vec_each (report, &rows->reports.list)
            print_report(&rows->printer, report, events, block, &rows->counter);
        reports_clear(&rows->reports);
    }
    return sound && timed_close_rows(&stream->timed) &&
           event_reader_check(&rows->reader, block, start, events);
}

/* ---- The open line ---- */

/* A line on its own. The caller frees it. */
struct lone_line {
    struct text text; /* with an LF */
    struct block block;
    struct clock clock; /* after it */
    struct line_events events;
    struct reports reports;
};

static void lone_line_free(struct lone_line *line)
{
    text_free(&line->text);
    line_events_free(&line->events);
    reports_free(&line->reports);
}

static struct lone_line read_alone(struct event_rows *rows, const char *bytes, size_t size,
                                   struct clock clock, bool quiet)
{
    struct lone_line line = {.clock = clock};
    text_append(&line.text, bytes, size);
    text_puts(&line.text, "\n");
    line.block = (struct block){.bytes = line.text.bytes, .size = line.text.size};
    rows->reader.quiet = quiet;
    event_reader_read(&rows->reader, &line.block, 0, rows->counter, &line.clock, &line.events);
    rows->reader.quiet = false;
    return line;
}

static void copy_row(void *context, struct key key, struct timed_row row)
{
    struct timed_monitors *trial = context;
    timed_set(&trial->table, key_of(&trial->table.keys, key.bytes, key.size), row,
              trial->guard->diag);
}

/* Timed monitors are tried on copies of the rows that the line concerns. */
static bool try_line(struct stream *stream, struct lone_line *line)
{
    struct event_range all = {&line->events, NULL, 0, line->events.list.count};
    if (!schema_is_timed(stream->schema))
        return step_events(&stream->monitors, all, false, &line->reports);
    struct timed_table *table = &stream->timed.table;
    struct timed_monitors trial;
    timed_monitors_init(&trial, stream->guard, KEYS_MAX_LIMIT);
    timed_each_idle(table, clock_time(&line->clock), copy_row, &trial);
    vec_each (event, &line->events.list) {
        struct key key = key_of(&table->keys, event->key, event->key_size);
        copy_row(&trial, key, timed_get(table, key));
    }
    bool sound = step_timed_events(&trial, all, &line->reports);
    reports_sort(&line->reports);
    timed_monitors_free(&trial);
    return sound;
}

/* Runs the open line, and closes it if it is `whole`. Its first `tried` bytes have had a trial. */
static bool run_open_line(struct event_rows *rows, size_t tried, bool whole)
{
    struct stream *stream = rows->stream;
    struct text *open = &stream->open_line;
    struct lone_line old = read_alone(rows, open->bytes, tried, stream->clock, true);
    struct lone_line line = read_alone(rows, open->bytes, open->size, stream->clock, !whole);
    struct event_range all = {&line.events, NULL, 0, line.events.list.count};
    bool sound = event_reader_check(&rows->reader, &line.block, rows->counter, &line.events) &&
                 (tried == 0 || try_line(stream, &old)) &&
                 (whole ? step(stream, all, &line.reports) && timed_close_rows(&stream->timed)
                        : try_line(stream, &line));
    size_t seen = 0;
    vec_each (report, &line.reports.list) {
        while (seen < old.reports.list.count &&
               report_compare(&old.reports.list.items[seen], report) < 0)
            seen++;
        if (seen == old.reports.list.count ||
            report_compare(&old.reports.list.items[seen], report) != 0)
            print_report(&rows->printer, report, &line.events, &line.block, &rows->counter);
    }
    if (whole) {
        stream->clock = line.clock;
        open->size = 0;
    }
    lone_line_free(&old);
    lone_line_free(&line);
    return sound;
}

/* Adds the block's first line, of `size` bytes without its LF, to the open line. */
static bool extend_open_line(struct event_rows *rows, const struct block *block, size_t size)
{
    size_t tried = rows->stream->open_line.size;
    text_append(&rows->stream->open_line, block->bytes, size);
    return run_open_line(rows, tried, !block->unfinished);
}

static bool is_event(struct event_rows *rows, const char *bytes, size_t size, bool *timed)
{
    struct lone_line line = read_alone(rows, bytes, size, (struct clock){0}, true);
    *timed = line.clock.now.calendar != CALENDAR_NONE;
    bool event = line.events.long_key.size > 0 ||
                 (line.events.list.count > 0 && !vec_last(&line.events.list).tick);
    lone_line_free(&line);
    return event;
}

/* Why a line cannot be the rest of the open one; null if it can. */
static const char *why_separate(struct event_rows *rows, const char *bytes, size_t size)
{
    const struct text *open = &rows->stream->open_line;
    bool timed = false, open_is_timed = false;
    if (size > 0 && is_event(rows, bytes, size, &timed))
        return "is an event by itself";
    is_event(rows, open->bytes, open->size, &open_is_timed);
    return timed && open_is_timed ? "has a time of its own" : NULL;
}

/* Settles what the block's first line is to the open one, and sets `taken` to the bytes used up. */
static bool meet_open_line(struct event_rows *rows, const struct block *block, size_t *taken)
{
    size_t size = (size_t)((const char *)memchr(block->bytes, '\n', block->size) - block->bytes);
    const char *why = why_separate(rows, block->bytes, size);
    diag_note(rows->stream->guard->diag, "the input before %s ended without a newline; line 1 %s%s",
              rows->reader.file, why ? why : "",
              why ? ", and is read as a new line" : "is read as the rest of that line");
    if (why)
        return run_open_line(rows, rows->stream->open_line.size, true);
    *taken = size + 1;
    return extend_open_line(rows, block, size);
}

bool event_rows_take(struct event_rows *rows, const struct block *block)
{
    size_t taken = 0;
    if (block->size == 0)
        return true;
    if (rows->stream->open_line.size > 0 && !meet_open_line(rows, block, &taken))
        return false;
    bool ran = taken == block->size ||
               (block->unfinished && rows->goes_on ? extend_open_line(rows, block, block->size - 1)
                                                   : run_block(rows, block, taken));
    line_counter_advance(&rows->counter, block);
    return ran;
}

/* ---- The end ---- */

bool event_rows_finish(struct event_rows *rows)
{
    struct stream *stream = rows->stream;
    if (stream->open_line.size > 0 && !run_open_line(rows, stream->open_line.size, true))
        return false;
    bool sound = schema_is_timed(stream->schema)
                     ? timed_finish_all(&stream->timed, clock_time(&stream->clock), &rows->reports)
                     : monitors_finish_all(&stream->monitors, &rows->reports);
    if (sound)
        print_last_reports(&rows->printer, &rows->reports, rows->counter.line_feeds,
                           &stream->clock);
    reports_clear(&rows->reports);
    return sound;
}
