/* The driver: reads each input in turn and hands its blocks to the feeder or, in a spec with
 * events, to the monitors. Each input is a stream of its own, unless a state file makes them all
 * one. */
#include "scan/interrupt.h"
#include "scan/log_source.h"
#include "scan/scan_run.h"

#include <poll.h>
#include <string.h>
#include <unistd.h>

/* Larger reads gain nothing, and what is held for a block grows with it. */
#define MAX_READ_SIZE ((size_t)1 << 20)

/* An input that is silent for this long is followed, not worked through. */
#define IDLE_MS 300

enum outcome {
    DONE,
    UNREADABLE, /* the other inputs are still worth scanning */
    FAILED,
};

static bool shows_matches(const struct scan_options *options)
{
    return options->only_matching || options->captures;
}

static enum input_form input_form(const struct scan *scan, bool from_source)
{
    const struct scan_options *options = scan->options;
    if (stream_has_events(&scan->stream))
        return INPUT_LINES;
    if (!options->lines)
        return INPUT_BYTES;
    bool needs_lines = shows_matches(options) || options->format.inverted || options->words;
    return scan->rows.format.count && !needs_lines && !from_source ? INPUT_TEXT : INPUT_LINES;
}

static bool has_seen_enough(const struct scan *scan)
{
    return scan->options->extent != SCAN_ALL && scan->rows.any;
}

/* Before a read that may wait: prints every row that no later row can precede. */
static bool show_rows(struct scan *scan)
{
    const struct scan_options *options = scan->options;
    if (feeder_holds_rows(&scan->feeder))
        feeder_release(&scan->feeder,
                       options->count_sure(options->context, scan->stream.states) + 1);
    return rows_flush(&scan->rows, scan->diag);
}

/* ---- Progress ---- */

static uint64_t size_of_all(const string_vec *paths)
{
    uint64_t size = 0;
    for (size_t i = 0; i < paths->count; i++) {
        struct stat status;
        const char *path = paths->items[i];
        if ((strcmp(path, "-") == 0 ? fstat(STDIN_FILENO, &status) : stat(path, &status)) != 0)
            continue;
        if (S_ISREG(status.st_mode))
            size += (uint64_t)status.st_size;
        else if (!S_ISDIR(status.st_mode))
            return 0;
    }
    return size;
}

/* The line is drawn only when its figure moves, and goes while the input is idle: whoever follows a
 * log, or types, has the terminal for the rows. */
static void show_progress(struct scan *scan, uint64_t more)
{
    uint64_t before = scan->bytes_done >> 20, now = (scan->bytes_done += more) >> 20;
    uint64_t total = scan->bytes_in_all >> 20;
    if (now > before)
        progress_update(&scan->progress, now, now <= total ? total : 0);
}

static void hide_progress_if_idle(struct scan *scan)
{
    struct pollfd input = {.fd = scan->input.descriptor, .events = POLLIN};
    if (scan->progress.shown && (scan->input.idle || poll(&input, 1, IDLE_MS) <= 0))
        progress_clear(&scan->progress);
}

/* ---- One input ---- */

static bool take_block(struct scan *scan, const struct block *block)
{
    if (scan->options->wants_utf8 && scan->input.form != INPUT_BYTES)
        check_utf8(&scan->watch, scan->input.name, block, scan->diag);
    if (!stream_has_events(&scan->stream))
        return feeder_take(&scan->feeder, block);
    return event_rows_take(&scan->events, block) && rows_check(&scan->rows, scan->diag);
}

static enum outcome read_input(struct scan *scan, bool interruptible)
{
    struct input *input = &scan->input;
    while (!input->ended && !has_seen_enough(scan)) {
        struct block block;
        uint64_t bytes_read = input->bytes_read;
        bool waits = input->live || input->idle;
        if (waits && !show_rows(scan))
            return FAILED;
        if (waits)
            hide_progress_if_idle(scan);
        if (interruptible &&
            (waits ? !interrupt_wait(input->descriptor) : interrupt_signal() != 0)) {
            scan->stopped = true;
            input->keeps_rest = scan->place != NULL;
            input_end(input, &block, scan->diag);
        } else if (!input_read(input, &block, scan->diag)) {
            return UNREADABLE;
        }
        if (!take_block(scan, &block))
            return FAILED;
        show_progress(scan, input->bytes_read - bytes_read);
        if (scan->place && !checkpoint_after_block(scan, &block))
            return FAILED;
    }
    return DONE;
}

static void begin_input(struct scan *scan)
{
    const struct scan_options *options = scan->options;
    size_t chunk = options->chunk > 0 ? MIN(options->chunk, MAX_READ_SIZE) : MAX_READ_SIZE;
    if (!options->service.state_path || options->lines)
        stream_restart(&scan->stream);
    rows_begin_file(&scan->rows, scan->name_files ? scan->input.name : NULL);
    event_rows_begin_input(&scan->events, scan->input.name);
    if (options->lines)
        feeder_init_lines(&scan->feeder, &scan->stream, &scan->rows, chunk,
                          shows_matches(options) ? &scan->matches : NULL);
    else
        feeder_init_bytes(&scan->feeder, &scan->stream, &scan->rows, chunk);
    if (options->words || (options->backward && options->format.color && !scan->rows.format.count))
        scan->feeder.lines.search = &scan->search;
    scan->matched |= scan->rows.any;
    scan->rows.any = false;
    scan->watch = (struct utf8_watch){0};
    service_restore_rows(&scan->file.bookmark, options->service.resume, &scan->rows,
                         &scan->feeder.order);
}

static bool finish_stream(struct scan *scan)
{
    return stream_has_events(&scan->stream) ? event_rows_finish(&scan->events)
                                            : feeder_finish(&scan->feeder);
}

/* Under --resume, rows that the next byte could precede stay held back, and an input that a signal
 * has cut short keeps its counts. */
static bool end_input(struct scan *scan, bool last)
{
    const struct service_options *service = &scan->options->service;
    /* A signal to a whole pipeline may show as the pipe's end. */
    bool whole = scan->place ? !scan->stopped : !interrupt_signal();
    bool ends = !service->state_path || (service->finish && last && whole);
    if (ends && !has_seen_enough(scan) && !finish_stream(scan))
        return false;
    if (!scan->place || !last)
        feeder_release(&scan->feeder, SIZE_MAX);
    else if (!show_rows(scan))
        return false;
    if (scan->options->extent == SCAN_NAMES && scan->rows.any)
        rows_file_name(&scan->rows);
    if (scan->options->extent == SCAN_ALL && (!scan->place || !scan->stopped))
        rows_end_file(&scan->rows);
    if (ends && service->state_path)
        stream_restart(&scan->stream);
    return !scan->place || checkpoint_leave_input(scan);
}

/* Signals are caught until the states are saved, unless a file follows that they cannot cut short.
 */
static enum outcome scan_input(struct scan *scan, bool first, bool last)
{
    bool interruptible = scan->place || (scan->options->service.state_path && scan->input.live);
    begin_input(scan);
    if (interruptible)
        interrupt_catch();
    enum outcome outcome = scan->place && !checkpoint_enter_input(scan, first)
                               ? FAILED
                               : read_input(scan, interruptible);
    if (!last && !scan->place && !interrupt_signal())
        interrupt_release();
    if (last)
        progress_clear(&scan->progress);
    if (outcome == DONE && !end_input(scan, last || scan->stopped))
        outcome = FAILED;
    if (!scan->place)
        feeder_release(&scan->feeder, SIZE_MAX);
    feeder_free(&scan->feeder);
    return outcome;
}

/* ---- All inputs ---- */

static bool open_input(struct scan *scan, const char *path)
{
    const struct service_options *service = &scan->options->service;
    size_t read_size = MAX(MIN(scan->options->chunk, MAX_READ_SIZE), INPUT_BLOCK_SIZE);
    if (!service->resume && !(service->follow && service_can_mark(path))) {
        bool opened =
            input_open(&scan->input, path, input_form(scan, false), read_size, scan->diag);
        scan->input.file.unpacks |= service->decompress;
        return opened;
    }
    struct input_place start = {0};
    scan->place = service->resume ? service_begin_log(&scan->file.bookmark, path) : NULL;
    const struct input_place *place = scan->place ? scan->place : &start;
    struct input_source *source = log_source_open(path, place->mark, service->follow, scan->diag);
    if (!source)
        return false;
    input_open_source(&scan->input, source, place, input_form(scan, true), read_size);
    scan->input.keeps_rest = !service->finish;
    return true;
}

/* The rows that a stopped run has made since its checkpoint must come again before any others. */
static size_t first_input(const struct scan *scan, const string_vec *paths)
{
    for (size_t i = 0; scan->options->service.resume && i < paths->count; i++)
        if (service_is_unfinished(&scan->file.bookmark, paths->items[i]))
            return i;
    return 0;
}

static bool scan_inputs(struct scan *scan, const string_vec *paths)
{
    bool complete = true;
    scan->progress = progress_start(scan->diag->stream, "scanning", "MiB");
    scan->bytes_in_all =
        scan->progress.stream && !scan->options->service.resume ? size_of_all(paths) : 0;
    for (size_t first = first_input(scan, paths), i = first;
         i < paths->count && !scan->stopped && (scan->place || !interrupt_signal()); i++) {
        enum outcome outcome = UNREADABLE;
        if (open_input(scan, paths->items[i]))
            outcome = scan_input(scan, i == first, i + 1 == paths->count);
        input_close(&scan->input);
        /* A write that failed before has had its message. */
        bool told = outcome == FAILED && scan->rows.error != 0;
        if (told || !rows_flush(&scan->rows, scan->diag) || outcome == FAILED ||
            (outcome == UNREADABLE && scan->options->service.state_path))
            return false;
        if (scan->options->extent == SCAN_TO_FIRST_ROW && scan->rows.any)
            return true;
        complete = complete && outcome == DONE;
    }
    return complete;
}

static bool open_output(struct scan *scan)
{
    const struct service_options *service = &scan->options->service;
    if (service->output_path)
        scan->rows.sink = file_sink_open(
            service->output_path, service->resume ? &scan->file.bookmark.output : NULL, scan->diag);
    return !service->output_path || scan->rows.sink;
}

/* The states are saved only once every row is out. A run that fails can thus be made again: some of
 * its rows may come twice, but none is lost. */
static bool scan_with_state(struct scan *scan, const string_vec *paths)
{
    const struct service_options *service = &scan->options->service;
    const char *path = service->state_path;
    if (!state_file_open(&scan->file, path, service_access(service), scan->diag) ||
        !state_file_load(&scan->file, &scan->stream) || !open_output(scan))
        return false;
    if (!scan_inputs(scan, paths)) {
        service_tell_of_state(service, false, scan->diag);
        return false;
    }
    interrupt_catch();
    if (!state_file_save(&scan->file, &scan->stream, scan->rows.sink))
        return false;
    service_tell_of_state(service, true, scan->diag);
    return true;
}

enum scan_result scan_files(const fusm_matcher *matcher, const struct scan_options *options,
                            const string_vec *paths, struct diag *diag)
{
    struct scan scan = {.options = options,
                        .diag = diag,
                        .guard = {.matcher = matcher, .segments = options->segments, .diag = diag},
                        .search = {options->backward, fusm_primaries(matcher), options->words},
                        .name_files = paths->count > 1 || options->name_files ||
                                      options->extent == SCAN_NAMES};
    stream_init(&scan.stream, &scan.guard, options->schema, options->max_keys);
    rows_init(&scan.rows, matcher, options->format, STDOUT_FILENO);
    scan.rows.format.count |= options->extent != SCAN_ALL;
    scan.rows.progress = &scan.progress;
    scan.matches = line_matches_new(matcher, &scan.rows, options->captures, diag);
    event_rows_init(&scan.events, &scan.stream, &scan.rows, options->explain);
    scan.events.goes_on = options->service.state_path != NULL;
    bool complete = options->service.state_path ? scan_with_state(&scan, paths)
                                                : open_output(&scan) && scan_inputs(&scan, paths);
    state_file_close(&scan.file);
    interrupt_release();
    if (scan.rows.sink)
        scan.rows.sink->close(scan.rows.sink);
    progress_clear(&scan.progress);
    omissions_tell(&scan.events.reader.omissions, diag);
    bool any = scan.matched || scan.rows.any;
    line_search_free(&scan.search);
    event_rows_free(&scan.events);
    line_matches_free(&scan.matches);
    rows_free(&scan.rows);
    stream_free(&scan.stream);
    if (!complete)
        return scan.guard.defeated ? SCAN_UNRECOVERABLE : SCAN_FAILED;
    return any ? SCAN_MATCHED : SCAN_NOT_MATCHED;
}
