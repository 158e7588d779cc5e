/* The test feeds the agent, so it knows when an --inject is due, and it follows the journal to know
 * which roles are down. A role that is down already may be struck again for free: that is a fault
 * during its own recovery. */
#include "cluster/chaos.h"

#include "cluster/protocol/job.h"
#include "cluster/servers.h"
#include "support/random.h"

#include <signal.h>
#include <string.h>

enum {
    FAULTS = 2,
    SPARES = 2,
};

struct target {
    const char *role;
    long partition;
    pid_t pid;
    bool struck;     /* this process has had a signal */
    bool stopped;    /* and that was SIGSTOP */
    bool down;       /* from a fault until its recovery */
    bool due;        /* its corruption has been fed, but not injected */
    bool recovering; /* the agent knows of the fault */
};

struct storm {
    const struct chaos *chaos;
    struct random random;
    struct agent agent;
    VEC(struct target) targets;
    unsigned kills, stops, corruptions, overlaps;
};

static struct target *find_target(struct storm *storm, const char *role, long partition)
{
    vec_each (target, &storm->targets)
        if (strcmp(target->role, role) == 0 && target->partition == partition)
            return target;
    vec_push(&storm->targets, (struct target){.role = role, .partition = partition});
    return &vec_last(&storm->targets);
}

static bool has_room(const struct storm *storm, const struct target *target)
{
    unsigned down = 0;
    vec_each (other, &storm->targets)
        down += other->down;
    return target->down || down < FAULTS;
}

static void send_signal(struct storm *storm, struct target *target, int signal)
{
    target->stopped = signal == SIGSTOP;
    target->struck = target->down = true;
    kill(target->pid, signal);
    storm->stops += target->stopped;
    storm->kills += !target->stopped;
    if (storm->chaos->nats && !target->stopped)
        worker_fork(storm->chaos->nats, storm->chaos->source);
}

static void strike(struct storm *storm, struct target *target)
{
    const struct chaos *chaos = storm->chaos;
    unsigned kills = chaos->kills - storm->kills, stops = chaos->stops - storm->stops;
    if (kills + stops > 0 && !target->struck && !target->due && has_room(storm, target))
        send_signal(storm, target,
                    random_below(&storm->random, kills + stops) < stops ? SIGSTOP : SIGKILL);
}

/* Neither can be recovered before the other is found, so one loss comes during a recovery. */
static void strike_two(struct storm *storm)
{
    send_signal(storm, find_target(storm, storm->chaos->backup, 1), SIGSTOP);
    send_signal(storm, find_target(storm, storm->chaos->primary, 1), SIGKILL);
}

static void strike_any(struct storm *storm)
{
    uint32_t chosen = random_below(&storm->random, (uint32_t)storm->targets.count);
    strike(storm, &storm->targets.items[chosen]);
}

static void note_loss(struct storm *storm, struct target *target)
{
    bool recovering = false;
    vec_each (other, &storm->targets)
        recovering |= other->recovering && other->partition == target->partition;
    storm->overlaps += recovering;
    /* It wakes to find itself fenced off. A local one has been killed by now. */
    if (target->stopped && storm->chaos->nats)
        kill(target->pid, SIGCONT);
    target->struck = target->down = target->recovering = true;
    if (random_below(&storm->random, 2))
        strike_any(storm);
}

static void follow(struct storm *storm, const json_t *event)
{
    const char *kind = event_text(event, "event"), *role = event_text(event, "role");
    if (strcmp(kind, "finished") == 0)
        fail_msg("the agent ended early:\n%s", read_file(scratch_path("agent.err")).bytes);
    if (!role[0] || strcmp(kind, "waiting") == 0)
        return;
    struct target *target = find_target(storm, role, event_number(event, "partition"));
    if (strcmp(kind, "worker_up") == 0) {
        target->pid = (pid_t)event_number(event, "pid");
        target->struck = target->stopped = false;
        if (target->down && random_below(&storm->random, 3) == 0)
            strike(storm, target);
    } else if (strcmp(kind, "worker_lost") == 0) {
        note_loss(storm, target);
    } else if (strcmp(kind, "recovered") == 0) {
        target->down = target->struck || target->due;
        target->recovering = false;
    } else if (strcmp(event_text(event, "fault"), "corrupt") == 0) {
        target->due = false;
    }
}

/* ---- Corruptions ---- */

static const char *victim(const struct chaos *chaos, unsigned corruption)
{
    return corruption % 2 ? chaos->backup : chaos->primary;
}

static size_t corruption_offset(const struct chaos *chaos, const struct text *input,
                                unsigned corruption)
{
    struct random random = {chaos->seed + corruption};
    size_t stretch = input->size / (chaos->corruptions + 1);
    size_t offset =
        stretch * corruption + stretch / 2 + random_below(&random, (uint32_t)stretch / 2);
    return chaos->by_line ? offset + strcspn(input->bytes + offset, "\n") + 1 : offset;
}

static void add_injections(const struct chaos *chaos, struct text *arguments)
{
    struct text input = read_file(scratch_path("large.log"));
    for (unsigned i = 0; i < chaos->corruptions; i++) {
        size_t offset = corruption_offset(chaos, &input, i), line = 1;
        for (size_t at = 0; at < offset; at++)
            line += input.bytes[at] == '\n';
        size_t position = chaos->by_line ? line : offset;
        text_printf(arguments, " --inject corrupt:%s@%zu --inject lie:%s@%zu", victim(chaos, i),
                    position, victim(chaos, i + 1), position + 500);
    }
    text_free(&input);
}

/* How far the input may go. It keeps pace with the signals, and passes a corruption only when there
 * is room for one more fault. */
static size_t input_allowed(struct storm *storm)
{
    const struct chaos *chaos = storm->chaos;
    const struct agent *agent = &storm->agent;
    size_t end =
        agent->text.size * (storm->kills + storm->stops + 1) / (chaos->kills + chaos->stops + 1);
    if (storm->corruptions == chaos->corruptions)
        return end;
    size_t offset = corruption_offset(chaos, &agent->text, storm->corruptions);
    struct target *target = find_target(storm, victim(chaos, storm->corruptions), 1);
    if (agent->fed == offset && end > offset + 100 && !target->down && has_room(storm, target)) {
        target->down = target->due = true;
        storm->corruptions++;
    }
    return MIN(end, offset);
}

/* ---- The run ---- */

static bool is_over(const struct storm *storm)
{
    bool over = storm->agent.fed == storm->agent.text.size;
    vec_each (target, &storm->targets)
        over = over && !target->down;
    return over;
}

static void rage(struct storm *storm)
{
    struct agent *agent = &storm->agent;
    for (uint64_t start = job_now_ms(); !is_over(storm); pause_ms(1)) {
        if (job_now_ms() - start > PATIENCE_MS)
            fail_msg("the run is stuck:\n%s", read_file(scratch_path("agent.err")).bytes);
        for (const json_t *event = NULL; (event = agent_take_event(agent));)
            follow(storm, event);
        size_t allowed = input_allowed(storm);
        size_t end = agent->fed + 1 + random_below(&storm->random, 8000);
        agent_offer(agent, MIN(end, allowed));
        if (end >= allowed && random_below(&storm->random, 2))
            strike_any(storm);
    }
}

void chaos_run(const struct chaos *chaos)
{
    const char *added = getenv("FUSM_CHAOS_SEED");
    struct storm storm = {.chaos = chaos,
                          .random = {chaos->seed + (added ? strtoull(added, NULL, 10) : 0)}};
    struct text arguments = {0};
    text_printf(&arguments, "%s %s --audit 50", chaos->source, chaos->extra);
    if (chaos->nats)
        text_printf(&arguments, " --nats %s --job test", chaos->nats);
    add_injections(chaos, &arguments);
    for (size_t i = 0; chaos->nats && i < chaos->workers + SPARES; i++)
        worker_fork(chaos->nats, chaos->source);
    storm.agent = agent_start(arguments.bytes, "large.log");
    while (storm.targets.count < chaos->workers)
        follow(&storm, agent_await(&storm.agent, "worker_up"));
    agent_feed(&storm.agent, storm.agent.text.size / 100);
    strike_two(&storm);
    rage(&storm);

    arguments.size = 0;
    text_printf(&arguments, "%s large.log", chaos->source);
    agent_expect_rows(&storm.agent, arguments.bytes);
    size_t lost = agent_count(&storm.agent, "worker_lost");
    size_t wrong = agent_count(&storm.agent, "wrong_state");
    print_message("%zu workers lost, %u of them during a recovery; %zu wrong states found\n", lost,
                  storm.overlaps, wrong);
    assert_true(lost >= chaos->kills + chaos->stops);
    assert_true(storm.overlaps > 0);
    assert_true(wrong > 0);
    assert_int_equal(agent_count(&storm.agent, "injected"), 2 * chaos->corruptions);
    agent_free(&storm.agent);
    vec_free(&storm.targets);
    text_free(&arguments);
}
