/* A checkpoint is of a moment between two blocks, when all rows before it are in the output. */
#include "cluster/agent/checkpoints.h"

#include "cluster/agent/record.h"

enum {
    RECORD_GAP_MS = 100,
    GAP_PER_RECORD = 20, /* where it is slow to sync the output, or to store the record */
};

static bool mark(struct checkpoints *checkpoints)
{
    struct printer *printer = checkpoints->printer;
    if (!rows_flush(&printer->rows, checkpoints->run->diag))
        return false;
    input_place_copy(checkpoints->place, &checkpoints->run->window.passed.place);
    service_mark_rows(checkpoints->bookmark, &printer->rows, &printer->order);
    return true;
}

static bool all_are(const struct checkpoints *checkpoints, bool (*so)(const struct coordinator *))
{
    for (size_t i = 0; i < checkpoints->run->job->terms.partitions; i++)
        if (!so(&checkpoints->coordinators[i]))
            return false;
    return true;
}

/* ---- The state file ---- */

bool checkpoints_save(struct checkpoints *checkpoints, bool input_is_done)
{
    struct run *run = checkpoints->run;
    if (run->options->service.resume) {
        input_get_place(&run->window.input, &run->window.passed.place);
        if (!mark(checkpoints))
            return false;
        if (input_is_done)
            service_end_input(checkpoints->bookmark, &run->window.input, run->diag);
    }
    return state_file_save(&checkpoints->file, &run->snapshot.stream,
                           checkpoints->printer->rows.sink);
}

static bool has_shown(const struct coordinator *coordinator)
{
    return !coordinator->must_show;
}

static void begin_collecting(struct checkpoints *checkpoints)
{
    checkpoints->began_ms = job_now_ms();
    checkpoints->run->collects = true;
    for (size_t i = 0; i < checkpoints->run->job->terms.partitions; i++)
        coordinator_request_show(&checkpoints->coordinators[i]);
}

/* The partitions are at one place only when the window is empty, so no more is read until it is. */
static bool end_collecting(struct checkpoints *checkpoints)
{
    struct run *run = checkpoints->run;
    run->window.paused = !window_is_empty(&run->window);
    if (run->window.paused)
        return true;
    snapshot_place(&run->snapshot, &run->window.passed);
    if (!mark(checkpoints) || !state_file_begin_save(&checkpoints->file, &run->snapshot.stream,
                                                     checkpoints->printer->rows.sink))
        return false;
    snapshot_clear(&run->snapshot);
    run->collects = false;
    checkpoints->saved_batch = run->window.next;
    checkpoints->collected_ms = job_now_ms() - checkpoints->began_ms;
    return true;
}

static bool save_if_due(struct checkpoints *checkpoints)
{
    struct run *run = checkpoints->run;
    struct state_file *file = &checkpoints->file;
    if (file->saver != 0) {
        if (!state_file_poll_save(file))
            return false;
        if (file->saver != 0)
            return true;
        journal_checkpoint(&run->journal, job_now_ms() - checkpoints->began_ms);
        /* About half of the time that the keys took went to the batches. */
        pace_end(&checkpoints->pace, checkpoints->collected_ms / 2 + file->saver_ms);
    }
    if (run->window.input.ended || run->window.broken || run->stopped)
        return true;
    if (run->collects)
        return !all_are(checkpoints, has_shown) || end_collecting(checkpoints);
    if (checkpoints->saved_batch != run->window.next && pace_is_due(&checkpoints->pace))
        begin_collecting(checkpoints);
    return true;
}

/* ---- The record ---- */

/* One that is too long, as within a huge line, leaves the last record standing. */
static bool write_moment(struct checkpoints *checkpoints)
{
    struct run *run = checkpoints->run;
    if (!mark(checkpoints))
        return false;
    record_write_moment(&checkpoints->record, run, checkpoints->bookmark);
    if (checkpoints->record.size > TRANSPORT_MAX_MOMENT)
        checkpoints->record.size = 0;
    checkpoints->record_batch = run->window.first;
    checkpoints->record_floor = clock_floor(&run->window.passed.clock);
    checkpoints->record_recovered = run->journal.recovered;
    return true;
}

bool checkpoints_note_batch(struct checkpoints *checkpoints)
{
    const struct run *run = checkpoints->run;
    bool news = checkpoints->record_batch != run->window.first ||
                checkpoints->record_recovered != run->journal.recovered;
    bool due = checkpoints->records && checkpoints->ready && checkpoints->record.size == 0 &&
               news && run->window.at_boundary && job_now_ms() >= checkpoints->record_due_ms;
    return !due || write_moment(checkpoints);
}

static bool publish_if_confirmed(struct checkpoints *checkpoints)
{
    struct run *run = checkpoints->run;
    struct sink *sink = checkpoints->printer->rows.sink;
    struct text *record = &checkpoints->record;
    for (size_t i = 0; i < run->job->terms.partitions; i++)
        if (record->size == 0 || checkpoints->coordinators[i].confirmed < checkpoints->record_batch)
            return true;
    uint64_t start_ms = job_now_ms();
    record_write_workers(record, checkpoints->coordinators, checkpoints->record_batch);
    if ((sink && !sink->sync(sink)) || !run->transport->record(run->transport, record))
        return false;
    run->kept = checkpoints->record_batch;
    run->kept_floor = checkpoints->record_floor;
    record->size = 0;
    uint64_t now_ms = job_now_ms();
    checkpoints->record_due_ms =
        now_ms + RECORD_GAP_MS + GAP_PER_RECORD * MIN(now_ms - start_ms, RECORD_GAP_MS / 4);
    return true;
}

/* ---- Turns ---- */

static bool has_started(const struct coordinator *coordinator)
{
    return coordinator->started;
}

/* No input is read before there is a record, so a standby that finds none can start afresh. */
static bool get_ready(struct checkpoints *checkpoints)
{
    struct run *run = checkpoints->run;
    checkpoints->ready = true;
    run->window.paused = run->loads = false;
    if (run->options->service.state_path)
        snapshot_clear(&run->snapshot);
    return !checkpoints->records || run->transport->takeovers > 0 || write_moment(checkpoints);
}

bool checkpoints_take_turn(struct checkpoints *checkpoints)
{
    if (!checkpoints->ready && !all_are(checkpoints, has_started))
        return true;
    return (checkpoints->ready || get_ready(checkpoints)) && checkpoints_note_batch(checkpoints) &&
           publish_if_confirmed(checkpoints) &&
           (!checkpoints->run->options->service.resume || save_if_due(checkpoints));
}
