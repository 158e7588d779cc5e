/* The agent's loop: hear the workers, print what is settled, read more, give the next orders. */
#include "cluster/agent/agent.h"

#include "cluster/agent/checkpoints.h"
#include "scan/interrupt.h"

#include <unistd.h>

enum {
    TICK_MS = 20,
    /* A longer turn of the loop means that the agent was stopped, or that its output was. */
    LONGEST_TURN_MS = 100,
};

struct agent {
    struct run run;
    struct coordinator *coordinators;
    size_t coordinator_count;
    struct printer printer;
    struct checkpoints checkpoints;
    injection_vec injections;
    size_t injected;
    struct progress progress;
    uint64_t turn_ms; /* when the clock was last moved */
    bool failed;
};

/* ---- News from the transport ---- */

static void on_reply(void *context, const void *bytes, size_t size)
{
    struct agent *agent = context;
    const struct job *job = agent->run.job;
    struct message reply;
    if (!message_decode(bytes, size, &reply) || reply.kind < REPLY_ANSWER ||
        reply.kind > REPLY_FULL || reply.run != job->terms.run ||
        reply.partition >= agent->coordinator_count || reply.role >= job->role_count)
        journal_refused(&agent->run.journal);
    else if (!agent->failed)
        agent->failed = !coordinator_hear(&agent->coordinators[reply.partition], &reply);
}

static struct member *find_member(struct agent *agent, uint64_t worker)
{
    struct member *member = NULL;
    for (size_t i = 0; i < agent->coordinator_count && !member && worker != 0; i++)
        member = coordinator_find_member(&agent->coordinators[i], worker);
    return member;
}

static void on_gone(void *context, uint64_t worker, const char *why)
{
    struct member *member = find_member(context, worker);
    if (member)
        member->accused = why;
}

static void on_lease(void *context, uint64_t worker, bool held)
{
    struct agent *agent = context;
    struct member *member = find_member(agent, worker);
    if (!member)
        return;
    member->lapsed = !held;
    member->lapsed_since = agent->run.clock;
}

static void on_doubt(void *context)
{
    struct agent *agent = context;
    for (size_t i = 0; i < agent->coordinator_count; i++)
        agent->coordinators[i].must_rewind = true;
}

/* Returns whether to go on, so that the states can be saved. That needs a worker in every role. */
static bool heed_signal(struct agent *agent)
{
    struct run *run = &agent->run;
    const struct service_options *service = &run->options->service;
    bool saves = service->resume || (service->state_path && run->window.input.live);
    for (size_t i = 0; i < agent->coordinator_count; i++)
        saves = saves && !agent->coordinators[i].told_waiting;
    if (!saves || !agent->checkpoints.ready)
        return false;
    run->stopped |= !run->window.input.ended;
    if (!run->window.uncut && !window_is_complete(&run->window))
        window_stop(&run->window, service->resume);
    return true;
}

static bool listen_and_read(struct agent *agent)
{
    struct run *run = &agent->run;
    struct listener listener = {agent, on_reply, on_gone, on_lease, on_doubt};
    int input = window_wants_input(&run->window) ? run->window.input.descriptor : -1;
    bool readable = false;
    if (!run->transport->wait(run->transport, &listener, input, TICK_MS, &readable) ||
        agent->failed || (interrupt_signal() && !heed_signal(agent)))
        return false;
    uint64_t now = job_now_ms();
    if (!run->transport->unsteady)
        run->clock += MIN(now - agent->turn_ms, LONGEST_TURN_MS);
    agent->turn_ms = now;
    if (readable && window_wants_input(&run->window))
        window_read(&run->window);
    return true;
}

/* ---- The window ---- */

static bool print_settled(struct agent *agent)
{
    struct window *window = &agent->run.window;
    uint64_t settled = window->next;
    for (size_t i = 0; i < agent->coordinator_count; i++)
        settled = MIN(settled, agent->coordinators[i].settled);
    while (window->first < settled) {
        printer_take(&agent->printer, window_batch(window, window->first));
        window_pop(window);
        if (!checkpoints_note_batch(&agent->checkpoints))
            return false;
    }
    progress_update(&agent->progress, window->input.bytes_read >> 20,
                    window->input.file_size >> 20);
    return rows_flush(&agent->printer.rows, agent->run.diag);
}

static bool all_in_phase(const struct agent *agent, enum phase phase)
{
    for (size_t i = 0; i < agent->coordinator_count; i++)
        if (agent->coordinators[i].phase != phase ||
            (phase != PHASE_DONE && agent->coordinators[i].must_rewind))
            return false;
    return true;
}

/* A fault is injected only when all before it is settled, so that faults at different positions
 * never add up, and those at one position always do. */
static bool fill_window(struct agent *agent)
{
    struct window *window = &agent->run.window;
    while (window_can_cut(window)) {
        const struct injection *next = agent->injected < agent->injections.count
                                           ? &agent->injections.items[agent->injected]
                                           : NULL;
        if (!next || next->position > window_position(window)) {
            window_cut(window, next ? next->position : UINT64_MAX);
            continue;
        }
        if (window->first < window->next || !all_in_phase(agent, PHASE_RUNNING))
            break;
        agent->injected++;
        if (!coordinator_inject(&agent->coordinators[next->role_id.partition], next))
            return false;
    }
    return true;
}

/* ---- The run ---- */

static bool for_each_coordinator(struct agent *agent, bool (*act)(struct coordinator *))
{
    for (size_t i = 0; i < agent->coordinator_count; i++)
        if (!act(&agent->coordinators[i]))
            return false;
    return true;
}

/* They were for a run before this one. */
static void skip_past_injections(struct agent *agent)
{
    const struct window *window = &agent->run.window;
    uint64_t start = window->by_line ? window->passed.place.lines : window->passed.offset;
    while (agent->injected < agent->injections.count &&
           agent->injections.items[agent->injected].position < start)
        agent->injected++;
}

static bool work(struct agent *agent)
{
    skip_past_injections(agent);
    agent->turn_ms = job_now_ms();
    while (for_each_coordinator(agent, coordinator_judge) && print_settled(agent) &&
           checkpoints_take_turn(&agent->checkpoints) &&
           for_each_coordinator(agent, coordinator_replace_failed) && fill_window(agent) &&
           for_each_coordinator(agent, coordinator_direct)) {
        if (all_in_phase(agent, PHASE_DONE))
            return true;
        if (!listen_and_read(agent))
            break;
    }
    return false;
}

/* ---- The end ---- */

static bool end_snapshot(struct agent *agent, bool ends)
{
    struct run *run = &agent->run;
    struct window *window = &run->window;
    struct block last = {window->open_line.bytes, window->open_line.size, .unfinished = true};
    snapshot_place(&run->snapshot, &window->passed);
    if (window->keeps_open_line && (!snapshot_scan(&run->snapshot, window, &last) ||
                                    (ends && !event_rows_finish(&run->snapshot.events))))
        return false;
    if (ends)
        stream_restart(&run->snapshot.stream);
    return true;
}

/* It prints and keeps just what a scan would. */
static bool finish(struct agent *agent)
{
    struct run *run = &agent->run;
    struct printer *printer = &agent->printer;
    const struct service_options *service = &run->options->service;
    bool whole = service->resume ? !run->stopped : !interrupt_signal();
    bool ends = !service->state_path || (service->finish && whole);
    for (size_t i = 0; i < agent->coordinator_count; i++)
        printer_take_reports(printer, &agent->coordinators[i].last_reports);
    if (ends && !run->window.broken)
        printer_finish(printer, &run->window.clock);
    else if (!service->resume)
        printer_release(printer);
    bool sound = !run->window.broken && (!service->state_path || end_snapshot(agent, ends));
    if (sound && !(service->resume && run->stopped))
        rows_end_file(&printer->rows);
    journal_make_way(&run->journal);
    for (size_t i = agent->injected; i < agent->injections.count; i++)
        diag_warning(run->diag, "--inject %s: the input ended before that",
                     agent->injections.items[i].text);
    return rows_flush(&printer->rows, run->diag) && sound &&
           (!service->state_path || checkpoints_save(&agent->checkpoints, !run->stopped));
}

static void sum_up(struct agent *agent, bool complete)
{
    struct run *run = &agent->run;
    const char *outcome = complete && !run->stopped ? "done"
                          : run->defeated           ? "unrecoverable"
                          : interrupt_signal()      ? "interrupted"
                                                    : "failed";
    journal_make_way(&run->journal);
    omissions_tell(&run->snapshot.events.reader.omissions, run->diag);
    omissions_tell(&run->window.reader.omissions, run->diag);
    service_tell_of_state(&run->options->service, complete, run->diag);
    journal_finished(&run->journal, outcome, run->window.input.bytes_read);
}

/* ---- Its life ---- */

static bool start_and_work(struct agent *agent)
{
    struct run *run = &agent->run;
    agent->coordinator_count = run->job->terms.partitions;
    agent->checkpoints.coordinators = agent->coordinators =
        NEW(struct coordinator, agent->coordinator_count);
    for (size_t i = 0; i < agent->coordinator_count; i++)
        coordinator_init(&agent->coordinators[i], run, i);
    bool opened = checkpoints_open(&agent->checkpoints);
    /* Someone who types the input, or follows a log, needs no line of progress across it. */
    bool watched = isatty(run->window.input.descriptor) || run->options->service.follow;
    agent->progress = progress_start(watched ? NULL : run->diag->stream, "running", "MiB");
    agent->printer.rows.progress = &agent->progress;

    bool complete = opened && work(agent) && finish(agent);
    run->transport->may_hand_over =
        agent->checkpoints.records && !run->defeated && (!complete || run->stopped);
    run->transport->close(run->transport);
    if (opened)
        sum_up(agent, complete);
    for (size_t i = 0; i < agent->coordinator_count; i++)
        coordinator_free(&agent->coordinators[i]);
    free(agent->coordinators);
    return complete;
}

enum scan_result agent_run(const struct job *job, const struct cluster_options *options,
                           const char *path, int output, transport_opener *open, void *context,
                           struct diag *diag)
{
    struct agent agent = {.run = {.job = job, .options = options, .diag = diag}};
    struct run *run = &agent.run;
    agent.checkpoints = (struct checkpoints){.run = run, .printer = &agent.printer, .path = path};
    printer_init(&agent.printer, job, options, output);
    window_init(&run->window, job, options, diag);
    bool complete = false;
    if (injections_parse(&agent.injections, &options->injections, job, diag) &&
        checkpoints_prepare(&agent.checkpoints) &&
        journal_open(&run->journal, options, job, &agent.printer.rows, diag)) {
        interrupt_catch();
        run->transport = open(context, job, diag);
        complete = run->transport && start_and_work(&agent);
        interrupt_release();
    }
    complete = journal_close(&run->journal) && complete;
    bool any = agent.printer.rows.any;
    window_close(&run->window);
    checkpoints_close(&agent.checkpoints);
    printer_free(&agent.printer);
    vec_free(&agent.injections);
    if (!complete)
        return run->defeated ? SCAN_UNRECOVERABLE : SCAN_FAILED;
    return any ? SCAN_MATCHED : SCAN_NOT_MATCHED;
}
