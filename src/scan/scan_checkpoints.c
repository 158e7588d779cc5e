/* A checkpoint holds the states, the place in the input and the end of the rows, all of one moment.
 * Rows are written and synced before it, so a run that goes on from it can only make rows again,
 * and never skips one. */
#include "scan/scan_run.h"

#include <time.h>

static struct line_counter *counter_of(struct scan *scan)
{
    return stream_has_events(&scan->stream) ? &scan->events.counter : &scan->feeder.lines.counter;
}

static bool mark(struct scan *scan)
{
    if (!rows_flush(&scan->rows, scan->diag))
        return false;
    input_get_place(&scan->input, scan->place);
    scan->place->lines = counter_of(scan)->line_feeds;
    service_mark_rows(&scan->file.bookmark, &scan->rows, &scan->feeder.order);
    scan->bytes_saved = scan->bytes_done;
    return true;
}

bool checkpoint_enter_input(struct scan *scan, bool first)
{
    struct state_file *file = &scan->file;
    struct sink *sink = scan->rows.sink;
    counter_of(scan)->line_feeds = scan->place->lines;
    bool known = first ? service_knows_start(scan->place, sink, &file->bookmark) : !sink;
    return known || (mark(scan) && state_file_save(file, &scan->stream, sink));
}

/* Returns the milliseconds that this and the splitting, which is about as dear, have cost. */
static uint64_t join_pages(const struct stream *stream)
{
    clock_t start = clock();
    key_table_join_pages(&stream->monitors.keys);
    key_table_join_pages(&stream->timed.table.keys);
    return 2 * (uint64_t)(clock() - start) * 1000 / CLOCKS_PER_SEC;
}

bool checkpoint_after_block(struct scan *scan, const struct block *block)
{
    struct state_file *file = &scan->file;
    /* A later run may print the numbers that this one has no use for. */
    if (scan->feeder.by_line && line_rows_only_count(&scan->feeder.lines))
        line_counter_advance(counter_of(scan), block);
    if (file->saver != 0) {
        bool going = state_file_poll_save(file);
        if (file->saver == 0)
            pace_end(&scan->pace, file->saver_ms + join_pages(&scan->stream));
        return going;
    }
    if (scan->input.ended || scan->bytes_saved == scan->bytes_done || !pace_is_due(&scan->pace))
        return true;
    return mark(scan) && state_file_begin_save(file, &scan->stream, scan->rows.sink);
}

bool checkpoint_leave_input(struct scan *scan)
{
    if (!mark(scan))
        return false;
    if (!scan->stopped)
        service_end_input(&scan->file.bookmark, &scan->input, scan->diag);
    return true;
}
