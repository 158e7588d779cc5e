/* Finds where a run is to begin, and opens its input and its output there. */
#include "cluster/agent/checkpoints.h"
#include "cluster/agent/record.h"
#include "scan/interrupt.h"
#include "scan/log_source.h"
#include "support/hash.h"

#include <inttypes.h>

static bool load_file(struct checkpoints *checkpoints)
{
    struct run *run = checkpoints->run;
    struct stream *stream = &run->snapshot.stream;
    if (!checkpoints->file.path)
        return true;
    if (!state_file_load(&checkpoints->file, stream))
        return false;
    run->loads = state_file_exists(&checkpoints->file) && !run->options->lines;
    run->window.passed.offset = run->window.by_line ? 0 : stream->offset;
    run->window.passed.clock = stream->clock;
    return true;
}

/* A standby reads the state file only if it has to start afresh, and so only then. */
bool checkpoints_prepare(struct checkpoints *checkpoints)
{
    struct run *run = checkpoints->run;
    const struct cluster_options *options = run->options;
    const struct service_options *service = &options->service;
    enum state_access access = options->standby ? STATE_LEASED : service_access(service);
    checkpoints->bookmark = service->resume ? &checkpoints->file.bookmark : &checkpoints->own;
    if (service->state_path) {
        snapshot_init(&run->snapshot, run->job, options->schema, &checkpoints->printer->rows,
                      run->diag);
        if (!state_file_open(&checkpoints->file, service->state_path, access, run->diag) ||
            (!options->standby && !load_file(checkpoints)))
            return false;
    }
    if (options->from || (options->marks && (service->follow || service->resume)))
        return true;
    bool readable = input_open(&run->window.input, checkpoints->path, window_form(&run->window),
                               run->window.read_size, run->diag);
    run->window.input.file.unpacks |= service->decompress;
    if (options->marks)
        input_close(&run->window.input);
    return readable;
}

static struct input_place *find_place(struct checkpoints *checkpoints)
{
    const struct run *run = checkpoints->run;
    if (run->options->from)
        return service_begin_input(checkpoints->bookmark, run->options->from);
    if (run->transport->takeovers > 0)
        service_move_unfinished(checkpoints->bookmark, checkpoints->path);
    return service_begin_log(checkpoints->bookmark, checkpoints->path);
}

static bool open_source(struct checkpoints *checkpoints)
{
    struct run *run = checkpoints->run;
    struct window *window = &run->window;
    const struct cluster_options *options = run->options;
    const struct input_place *place = checkpoints->place = find_place(checkpoints);
    struct input_source *source =
        options->from
            ? run->transport->open_source(options, place->mark, window->by_line, run->diag)
            : log_source_open(checkpoints->path, place->mark, options->service.follow, run->diag);
    if (!source)
        return false;
    input_open_source(&window->input, source, place, window_form(window), window->read_size);
    window->input.keeps_rest = options->service.resume && !options->service.finish;
    window->passed.place.lines = place->lines;
    input_get_place(&window->input, &window->passed.place);
    return true;
}

/* A job that reads a stream from its start makes the same rows whenever it is run, so it can tell
 * its own among those that are published even if all else is lost. */
static uint64_t name_series(const struct checkpoints *checkpoints)
{
    const struct run *run = checkpoints->run;
    const struct cluster_options *options = run->options;
    if (!options->from || state_file_exists(&checkpoints->file))
        return job_new_id();
    struct text all = {0};
    text_printf(&all, "%s %s %" PRIu64 " %" PRIu64, options->nats.job, options->from,
                run->window.passed.place.mark.id, options->rows_hash);
    uint64_t series = hash_bytes(all.bytes, all.size);
    text_free(&all);
    return MAX(series, 1);
}

static bool open_sink(struct checkpoints *checkpoints)
{
    struct run *run = checkpoints->run;
    const struct cluster_options *options = run->options;
    const struct sink_mark *mark = &checkpoints->bookmark->output;
    struct sink **sink = &checkpoints->printer->rows.sink;
    if (options->to)
        *sink = run->transport->open_sink(options, *mark, name_series(checkpoints), run->diag);
    else if (options->service.output_path)
        *sink = file_sink_open(options->service.output_path,
                               checkpoints->records || options->service.resume ? mark : NULL,
                               run->diag);
    return *sink || (!options->to && !options->service.output_path);
}

/* As in a scan, the file must know where the input and the rows begin. */
static bool save_start(struct checkpoints *checkpoints)
{
    const struct sink *sink = checkpoints->printer->rows.sink;
    return service_knows_start(checkpoints->place, sink, checkpoints->bookmark) ||
           checkpoints_save(checkpoints, false);
}

/* The last run's input ended in mid-line, and only a scan can tell what this one's first is to it.
 */
static bool close_open_line(struct checkpoints *checkpoints)
{
    struct run *run = checkpoints->run;
    struct window *window = &run->window;
    struct block block = {0};
    while (run->snapshot.stream.open_line.size > 0 && !window->input.ended)
        if (!interrupt_wait(window->input.descriptor) ||
            !input_read(&window->input, &block, run->diag) ||
            !snapshot_scan(&run->snapshot, window, &block))
            return false;
    if (window->input.source && block.size > 0)
        input_get_place(&window->input, &window->passed.place);
    return true;
}

static bool find_start(struct checkpoints *checkpoints)
{
    struct run *run = checkpoints->run;
    if (run->transport->takeovers == 0)
        return !run->options->standby || load_file(checkpoints);
    if (!record_read(run, checkpoints->coordinators, checkpoints->bookmark))
        return false;
    journal_took_over(&run->journal);
    return true;
}

bool checkpoints_open(struct checkpoints *checkpoints)
{
    struct run *run = checkpoints->run;
    struct printer *printer = checkpoints->printer;
    const struct service_options *service = &run->options->service;
    bool takes_over = run->transport->takeovers > 0;
    checkpoints->records = run->options->marks && run->transport->record;
    if (!find_start(checkpoints) || (run->options->marks && !open_source(checkpoints)) ||
        !open_sink(checkpoints))
        return false;
    printer_start(printer, &run->window.passed);
    service_restore_rows(takes_over ? checkpoints->bookmark : &checkpoints->file.bookmark,
                         takes_over || service->resume, &printer->rows, &printer->order);
    if (!takes_over &&
        ((service->resume && !save_start(checkpoints)) || !close_open_line(checkpoints)))
        return false;
    printer_start(printer, &run->window.passed);
    window_start(&run->window);
    run->window.paused = checkpoints->records || service->state_path;
    checkpoints->record_batch = run->window.first;
    run->kept = checkpoints->records ? run->window.first : UINT64_MAX;
    run->kept_floor = checkpoints->records ? clock_floor(&run->window.clock) : UINT64_MAX;
    return true;
}

void checkpoints_close(struct checkpoints *checkpoints)
{
    struct sink *sink = checkpoints->printer->rows.sink;
    if (sink)
        sink->close(sink);
    state_file_close(&checkpoints->file);
    bookmark_free(&checkpoints->own);
    text_free(&checkpoints->record);
    snapshot_free(&checkpoints->run->snapshot);
}
