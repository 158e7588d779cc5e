/* Finds where a run is to begin, and opens its input and its output there. */
#include "cluster/agent/checkpoints.h"
#include "scan/interrupt.h"
#include "scan/log_source.h"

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

static bool wants_marks(const struct cluster_options *options, const char *path)
{
    return options->service.resume || (options->service.follow && service_can_mark(path));
}

bool checkpoints_prepare(struct checkpoints *checkpoints)
{
    struct run *run = checkpoints->run;
    const struct cluster_options *options = run->options;
    const struct service_options *service = &options->service;
    checkpoints->marks = wants_marks(options, checkpoints->path);
    checkpoints->bookmark = service->resume ? &checkpoints->file.bookmark : &checkpoints->own;
    if (service->state_path) {
        snapshot_init(&run->snapshot, run->job, options->schema, &checkpoints->printer->rows,
                      run->diag);
        if (!state_file_open(&checkpoints->file, service->state_path, service_access(service),
                             run->diag) ||
            !load_file(checkpoints))
            return false;
    }
    return checkpoints->marks || input_open(&run->window.input, checkpoints->path,
                                            window_form(&run->window), INPUT_BLOCK_SIZE, run->diag);
}

static bool open_source(struct checkpoints *checkpoints)
{
    struct run *run = checkpoints->run;
    struct window *window = &run->window;
    const struct service_options *service = &run->options->service;
    const struct input_place *place = checkpoints->place =
        service_begin_log(checkpoints->bookmark, checkpoints->path);
    struct source *source =
        log_source_open(checkpoints->path, place->mark, service->follow, run->diag);
    if (!source)
        return false;
    input_open_source(&window->input, source, place, window_form(window), INPUT_BLOCK_SIZE);
    window->input.keeps_rest = service->resume && !service->finish;
    window->passed.place.lines = place->lines;
    input_get_place(&window->input, &window->passed.place);
    return true;
}

static bool open_sink(struct checkpoints *checkpoints)
{
    struct run *run = checkpoints->run;
    const struct service_options *service = &run->options->service;
    struct sink **sink = &checkpoints->printer->rows.sink;
    if (!service->output_path)
        return true;
    *sink = file_sink_open(service->output_path,
                           service->resume ? &checkpoints->bookmark->output : NULL, run->diag);
    return *sink != NULL;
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

bool checkpoints_open(struct checkpoints *checkpoints)
{
    struct run *run = checkpoints->run;
    struct printer *printer = checkpoints->printer;
    const struct service_options *service = &run->options->service;
    if ((checkpoints->marks && !open_source(checkpoints)) || !open_sink(checkpoints))
        return false;
    printer_start(printer, &run->window.passed);
    service_restore_rows(&checkpoints->file.bookmark, service->resume, &printer->rows,
                         &printer->order);
    if ((service->resume && !save_start(checkpoints)) || !close_open_line(checkpoints))
        return false;
    printer_start(printer, &run->window.passed);
    window_start(&run->window);
    run->window.paused = service->state_path != NULL;
    return true;
}

void checkpoints_close(struct checkpoints *checkpoints)
{
    struct sink *sink = checkpoints->printer->rows.sink;
    if (sink)
        sink->close(sink);
    state_file_close(&checkpoints->file);
    bookmark_free(&checkpoints->own);
    snapshot_free(&checkpoints->run->snapshot);
}
