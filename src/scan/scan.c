/* The driver: reads each input in turn and hands its blocks to the feeder or, in a spec with
 * events, to the monitors. Each input is a stream of its own, unless a state file makes them all
 * one. */
#include "scan/scan.h"

#include "scan/events.h"
#include "scan/feeder.h"
#include "scan/interrupt.h"
#include "scan/state_file.h"
#include "scan/text_checks.h"

#include <poll.h>
#include <string.h>
#include <unistd.h>

/* Larger reads gain nothing, and what is held for a block grows with it. */
#define MAX_READ_SIZE ((size_t)1 << 20)

/* An input that is silent for this long is followed, not worked through. */
#define IDLE_MS 300

struct scan {
    const struct scan_options *options;
    struct diag *diag;
    struct guard guard;
    struct stream stream;
    struct rows rows;
    struct line_matches matches;
    struct event_rows events;
    bool name_files;
    struct progress progress;
    uint64_t bytes_done, bytes_in_all; /* the second is 0 if unknown */
    /* For the current input. */
    struct input input;
    struct feeder feeder;
    struct utf8_watch watch;
};

enum outcome {
    DONE,
    UNREADABLE, /* the other inputs are still worth scanning */
    FAILED,
};

static bool shows_matches(const struct scan_options *options)
{
    return options->only_matching || options->captures;
}

static enum input_form input_form(const struct scan *scan)
{
    const struct scan_options *options = scan->options;
    if (stream_has_events(&scan->stream))
        return INPUT_LINES;
    if (!options->lines)
        return INPUT_BYTES;
    return options->format.count && !shows_matches(options) ? INPUT_TEXT : INPUT_LINES;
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
    if (scan->progress.shown && poll(&input, 1, IDLE_MS) <= 0)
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
    while (!input->ended) {
        struct block block;
        uint64_t bytes_read = input->bytes_read;
        if (input->live && !show_rows(scan))
            return FAILED;
        if (input->live)
            hide_progress_if_idle(scan);
        if (interruptible && !interrupt_wait(input->descriptor))
            input_end(input, &block, scan->diag);
        else if (!input_read(input, &block, scan->diag))
            return UNREADABLE;
        if (!take_block(scan, &block))
            return FAILED;
        show_progress(scan, input->bytes_read - bytes_read);
    }
    return DONE;
}

static void begin_input(struct scan *scan)
{
    const struct scan_options *options = scan->options;
    size_t chunk = options->chunk > 0 ? MIN(options->chunk, MAX_READ_SIZE) : MAX_READ_SIZE;
    if (!options->state_path)
        stream_restart(&scan->stream);
    rows_begin_file(&scan->rows, scan->name_files ? scan->input.name : NULL);
    event_rows_begin_input(&scan->events, scan->input.name);
    if (options->lines)
        feeder_init_lines(&scan->feeder, &scan->stream, &scan->rows, chunk,
                          shows_matches(options) ? &scan->matches : NULL);
    else
        feeder_init_bytes(&scan->feeder, &scan->stream, &scan->rows, chunk);
    scan->watch = (struct utf8_watch){0};
}

static bool finish_stream(struct scan *scan)
{
    return stream_has_events(&scan->stream) ? event_rows_finish(&scan->events)
                                            : feeder_finish(&scan->feeder);
}

static enum outcome scan_input(struct scan *scan, bool last)
{
    const struct scan_options *options = scan->options;
    bool interruptible = options->state_path && scan->input.live;
    begin_input(scan);
    if (interruptible)
        interrupt_catch();
    enum outcome outcome = read_input(scan, interruptible);
    if (interruptible)
        interrupt_release();
    if (last)
        progress_clear(&scan->progress);
    bool ends = !options->state_path || (options->finish && last && !interrupt_signal());
    if (outcome == DONE && ends && !finish_stream(scan))
        outcome = FAILED;
    feeder_release(&scan->feeder, SIZE_MAX);
    if (outcome == DONE)
        rows_end_file(&scan->rows);
    if (outcome == DONE && ends && options->state_path)
        stream_restart(&scan->stream);
    feeder_free(&scan->feeder);
    return outcome;
}

/* ---- All inputs ---- */

static bool scan_inputs(struct scan *scan, const string_vec *paths)
{
    const struct scan_options *options = scan->options;
    size_t read_size = MAX(MIN(options->chunk, MAX_READ_SIZE), INPUT_BLOCK_SIZE);
    bool complete = true;
    scan->progress = progress_start(scan->diag->stream, "scanning", "MiB");
    scan->bytes_in_all = scan->progress.stream ? size_of_all(paths) : 0;
    for (size_t i = 0; i < paths->count && !interrupt_signal(); i++) {
        enum outcome outcome = UNREADABLE;
        if (input_open(&scan->input, paths->items[i], input_form(scan), read_size, scan->diag))
            outcome = scan_input(scan, i + 1 == paths->count);
        input_close(&scan->input);
        /* A write that failed before has had its message. */
        bool told = outcome == FAILED && scan->rows.error != 0;
        if (told || !rows_flush(&scan->rows, scan->diag) || outcome == FAILED ||
            (outcome == UNREADABLE && options->state_path))
            return false;
        complete = complete && outcome == DONE;
    }
    return complete;
}

/* The states are saved only once every row is out. A run that fails can thus be made again: some of
 * its rows may come twice, but none is lost. */
static bool scan_with_state(struct scan *scan, const string_vec *paths)
{
    const char *path = scan->options->state_path;
    struct state_file file;
    if (!state_file_load(&file, path, &scan->stream))
        return false;
    if (!scan_inputs(scan, paths)) {
        diag_note(scan->diag, "%s is as it was before this run", path);
        return false;
    }
    if (!state_file_save(&file, &scan->stream))
        return false;
    if (interrupt_signal())
        diag_note(scan->diag, "interrupted; %s holds the states after the input read so far", path);
    return true;
}

enum scan_result scan_files(const fusm_matcher *matcher, const struct scan_options *options,
                            const string_vec *paths, struct diag *diag)
{
    struct scan scan = {.options = options,
                        .diag = diag,
                        .guard = {.matcher = matcher, .segments = options->segments, .diag = diag},
                        .name_files = paths->count > 1};
    stream_init(&scan.stream, &scan.guard, options->schema, options->max_keys);
    rows_init(&scan.rows, matcher, options->format, STDOUT_FILENO);
    scan.rows.progress = &scan.progress;
    scan.matches = line_matches_new(matcher, &scan.rows, options->captures, diag);
    event_rows_init(&scan.events, &scan.stream, &scan.rows, options->explain);
    scan.events.goes_on = options->state_path != NULL;
    bool complete = options->state_path ? scan_with_state(&scan, paths) : scan_inputs(&scan, paths);
    progress_clear(&scan.progress);
    omissions_tell(&scan.events.reader.omissions, diag);
    bool any = scan.rows.any;
    event_rows_free(&scan.events);
    line_matches_free(&scan.matches);
    rows_free(&scan.rows);
    stream_free(&scan.stream);
    if (!complete)
        return scan.guard.defeated ? SCAN_UNRECOVERABLE : SCAN_FAILED;
    return any ? SCAN_MATCHED : SCAN_NOT_MATCHED;
}
