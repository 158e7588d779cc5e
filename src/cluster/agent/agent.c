/* The agent's loop: hear the workers, print what is settled, read more, give the next orders. */
#include "cluster/agent/agent.h"

#include "cluster/agent/coordinator.h"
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

static bool listen_and_read(struct agent *agent)
{
    struct run *run = &agent->run;
    struct listener listener = {agent, on_reply, on_gone, on_lease, on_doubt};
    int input = window_wants_input(&run->window) ? run->window.input.descriptor : -1;
    bool readable = false;
    if (!run->transport->wait(run->transport, &listener, input, TICK_MS, &readable) ||
        agent->failed || interrupt_signal())
        return false;
    uint64_t now = job_now_ms();
    if (!run->transport->unsteady)
        run->clock += MIN(now - agent->turn_ms, LONGEST_TURN_MS);
    agent->turn_ms = now;
    if (readable)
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

static bool work(struct agent *agent)
{
    agent->turn_ms = job_now_ms();
    while (for_each_coordinator(agent, coordinator_judge) && print_settled(agent) &&
           for_each_coordinator(agent, coordinator_replace_failed) && fill_window(agent) &&
           for_each_coordinator(agent, coordinator_direct)) {
        if (all_in_phase(agent, PHASE_DONE))
            return true;
        if (!listen_and_read(agent))
            break;
    }
    return false;
}

static bool finish(struct agent *agent)
{
    struct run *run = &agent->run;
    for (size_t i = 0; i < agent->coordinator_count; i++)
        printer_take_reports(&agent->printer, &agent->coordinators[i].last_reports);
    printer_finish(&agent->printer, &run->window.clock, !run->window.broken);
    journal_make_way(&run->journal);
    for (size_t i = agent->injected; i < agent->injections.count; i++)
        diag_warning(run->diag, "--inject %s: the input ended before that",
                     agent->injections.items[i].text);
    return rows_flush(&agent->printer.rows, run->diag) && !run->window.broken;
}

static bool work_and_sum_up(struct agent *agent)
{
    struct run *run = &agent->run;
    agent->coordinator_count = run->job->terms.partitions;
    agent->coordinators = NEW(struct coordinator, agent->coordinator_count);
    for (size_t i = 0; i < agent->coordinator_count; i++)
        coordinator_init(&agent->coordinators[i], run, i);
    /* Someone who types the input needs no line of progress across it. */
    FILE *terminal = isatty(run->window.input.descriptor) ? NULL : run->diag->stream;
    agent->progress = progress_start(terminal, "running", "MiB");
    agent->printer.rows.progress = &agent->progress;

    bool complete = work(agent) && finish(agent);
    run->transport->close(run->transport);
    const char *outcome = complete             ? "done"
                          : run->defeated      ? "unrecoverable"
                          : interrupt_signal() ? "interrupted"
                                               : "failed";
    journal_make_way(&run->journal);
    omissions_tell(&run->window.reader.omissions, run->diag);
    journal_finished(&run->journal, outcome, run->window.input.bytes_read);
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
    printer_init(&agent.printer, job, options, output);
    if (injections_parse(&agent.injections, &options->injections, job, diag) &&
        window_open(&run->window, job, options, path, diag) &&
        journal_open(&run->journal, options->journal_path, job, &agent.printer.rows, diag)) {
        interrupt_catch();
        run->transport = open(context, job, diag);
        agent.failed = !run->transport || !work_and_sum_up(&agent);
        interrupt_release();
    } else {
        agent.failed = true;
    }
    agent.failed |= !journal_close(&run->journal);
    bool any = agent.printer.rows.any;
    window_close(&run->window);
    printer_free(&agent.printer);
    vec_free(&agent.injections);
    if (agent.failed)
        return run->defeated ? SCAN_UNRECOVERABLE : SCAN_FAILED;
    return any ? SCAN_MATCHED : SCAN_NOT_MATCHED;
}
