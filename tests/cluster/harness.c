/* Child processes, and the journal as it grows. */
#include "cluster/harness.h"

#include "cluster/protocol/job.h"
#include "support/random.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

/* For a failure. What matters in a sanitizer's report is at its head. */
#define SHOW_MESSAGES                                                                              \
    "tail -n 20 agent.err workers.err; grep -s -m 1 -A 50 'ERROR: .*Sanitizer' agent.err "         \
    "workers.err"

static VEC(pid_t) children;

static void write_log(const char *name, unsigned lines, uint32_t users)
{
    static const char *const verbs[] = {"open", "read", "read", "close", "idle"};
    struct random random = {lines};
    struct text log = {0};
    for (unsigned line = 0; line < lines; line++) {
        uint32_t user = random_below(&random, random_below(&random, 2) ? users : 20);
        text_printf(&log, "%s by u%u%s\n", verbs[random_below(&random, COUNT_OF(verbs))], user,
                    line % 7 == 0 ? "\r" : "");
    }
    text_puts(&log, "open by u7");
    write_scratch(name, log.bytes, log.size);
    text_free(&log);
}

int write_samples(void **state)
{
    static const char keyed[] = "key /u\\d+/;\n"
                                "event open = /open/; event read = /read/; event close = /close/;\n"
                                "pattern twice = read read;\n"
                                "pattern even = ^ (open open)* over open;\n"
                                "pattern left_open = open $ over open | close;\n";
    static const char bytes[] = "pattern A = /^([02][02])*/ over /[02]/;\n"
                                "pattern word = /u1\\d\\b/;\n"
                                "pattern tail = /u1\\d|7$/;\n";
    (void)state;
    signal(SIGPIPE, SIG_IGN);
    write_scratch("keyed.fusm", keyed, strlen(keyed));
    write_scratch("bytes.fusm", bytes, strlen(bytes));
    write_log("small.log", 2000, 300);
    write_log("large.log", 60000, 40000);
    return 0;
}

/* ---- Processes ---- */

void assert_says(const struct text *said, const char *words)
{
    if (!strstr(said->bytes, words))
        fail_msg("'%s' is not in:\n%s", words, said->bytes);
}

void pause_ms(unsigned milliseconds)
{
    usleep(milliseconds * 1000);
}

static void keep_waiting(uint64_t since, const char *what)
{
    if (job_now_ms() - since > PATIENCE_MS) {
        struct run_result shown = run_shell(SHOW_MESSAGES);
        fail_msg("waited in vain for %s:\n%s", what, shown.out.bytes);
    }
    pause_ms(2);
}

pid_t fork_process(void)
{
    const char *folder = scratch_path("");
    pid_t pid = fork();
    assert_true(pid >= 0);
    if (pid > 0)
        vec_push(&children, pid);
    else if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || signal(SIGINT, SIG_DFL) == SIG_ERR ||
             chdir(folder) != 0)
        _exit(127);
    return pid;
}

pid_t start_process(int input, const char *format, ...)
{
    struct run_result path = run_shell("printf %%s \"$PATH\"");
    struct text command = {0};
    text_puts(&command, "exec ");
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(&command, format, arguments);
    va_end(arguments);
    text_puts(&command, input < 0 ? " </dev/null" : "");
    pid_t pid = fork_process();
    if (pid == 0) {
        if ((input < 0 || dup2(input, STDIN_FILENO) >= 0) && setenv("PATH", path.out.bytes, 1) == 0)
            execl("/bin/sh", "sh", "-c", command.bytes, (char *)NULL);
        _exit(127);
    }
    text_free(&command);
    run_result_free(&path);
    return pid;
}

int await_process(pid_t pid)
{
    int status = 0;
    for (uint64_t since = job_now_ms(); waitpid(pid, &status, WNOHANG) == 0;)
        keep_waiting(since, "a process to end");
    for (size_t i = children.count; i-- > 0;)
        if (children.items[i] == pid)
            children.items[i] = vec_pop(&children);
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

int end_processes(void **state)
{
    (void)state;
    vec_each (pid, &children)
        kill(*pid, SIGKILL);
    while (children.count > 0)
        await_process(vec_last(&children));
    vec_free(&children);
    return 0;
}

/* A process that nobody has waited for yet has ended too. */
static bool is_running(pid_t pid)
{
    char path[64], state = 'X';
    snprintf(path, sizeof path, "/proc/%d/stat", (int)pid);
    FILE *file = fopen(path, "r");
    bool running = file && fscanf(file, "%*s %*s %c", &state) == 1 && !strchr("ZX", state);
    if (file)
        fclose(file);
    return running;
}

void await_gone(pid_t pid)
{
    for (uint64_t since = job_now_ms(); is_running(pid);)
        keep_waiting(since, "a worker to end");
}

void await_text(const char *name, const char *text)
{
    const char *path = scratch_path(name);
    for (uint64_t since = job_now_ms();; keep_waiting(since, text)) {
        if (access(path, R_OK) != 0)
            continue;
        struct text held = read_file(path);
        bool found = strstr(held.bytes, text) != NULL;
        text_free(&held);
        if (found)
            return;
    }
}

/* ---- Rows ---- */

struct text scan_rows(const char *arguments)
{
    struct run_result scan = run_shell("fusm scan %s", arguments);
    assert_int_equal(scan.status, 0);
    text_free(&scan.err);
    return scan.out;
}

/* ---- Agents ---- */

struct agent agent_start(const char *arguments, const char *input)
{
    int ends[2];
    assert_int_equal(pipe2(ends, O_CLOEXEC), 0);
    assert_int_equal(fcntl(ends[1], F_SETFL, O_NONBLOCK), 0);
    write_scratch("agent.journal", "", 0);
    write_scratch("agent.out", "", 0);
    write_scratch("agent.err", "", 0);
    pid_t pid = start_process(ends[0], "fusm run %s --journal agent.journal >agent.out 2>agent.err",
                              arguments);
    close(ends[0]);
    return (struct agent){.pid = pid,
                          .input = ends[1],
                          .text = read_file(scratch_path(input)),
                          .events = json_array()};
}

void agent_free(struct agent *agent)
{
    if (agent->input >= 0)
        close(agent->input);
    text_free(&agent->text);
    json_decref(agent->events);
}

void agent_offer(struct agent *agent, size_t end)
{
    if (end <= agent->fed)
        return;
    ssize_t size = write(agent->input, agent->text.bytes + agent->fed, end - agent->fed);
    if (size < 0 && errno == EPIPE)
        agent->fed = agent->text.size;
    agent->fed += (size_t)MAX(size, 0);
}

void agent_feed(struct agent *agent, size_t end)
{
    for (uint64_t since = job_now_ms(); agent_offer(agent, end), agent->fed < end;)
        keep_waiting(since, "the agent to read");
}

int agent_finish(struct agent *agent)
{
    agent_feed(agent, agent->text.size);
    close(agent->input);
    agent->input = -1;
    return await_process(agent->pid);
}

void agent_expect_rows(struct agent *agent, const char *scan_arguments)
{
    int status = agent_finish(agent);
    if (status != 0)
        fail_msg("exit status %d:\n%s", status, run_shell(SHOW_MESSAGES).out.bytes);
    struct text rows = read_file(scratch_path("agent.out")), expected = scan_rows(scan_arguments);
    assert_same_rows(&rows, &expected);
    text_free(&rows);
    text_free(&expected);
}

/* ---- Journals ---- */

const char *event_text(const json_t *event, const char *field)
{
    const char *text = json_string_value(json_object_get(event, field));
    return text ? text : "";
}

long event_number(const json_t *event, const char *field)
{
    return (long)json_integer_value(json_object_get(event, field));
}

static void read_journal(struct agent *agent)
{
    static const char *path;
    path = path ? path : scratch_path("agent.journal");
    struct text journal = read_file(path);
    const char *line = journal.bytes + agent->journal_size;
    for (const char *end = NULL; (end = strchr(line, '\n')); line = end + 1)
        assert_int_equal(
            json_array_append_new(agent->events, json_loadb(line, (size_t)(end - line), 0, NULL)),
            0);
    agent->journal_size = (size_t)(line - journal.bytes);
    text_free(&journal);
}

json_t *agent_take_event(struct agent *agent)
{
    if (agent->taken == json_array_size(agent->events))
        read_journal(agent);
    json_t *event = json_array_get(agent->events, agent->taken);
    agent->taken += event != NULL;
    return event;
}

json_t *agent_await(struct agent *agent, const char *kind)
{
    for (uint64_t since = job_now_ms();;) {
        json_t *event = agent_take_event(agent);
        if (!event)
            keep_waiting(since, kind);
        else if (strcmp(event_text(event, "event"), kind) == 0)
            return event;
    }
}

size_t agent_count(struct agent *agent, const char *kind)
{
    size_t count = 0;
    read_journal(agent);
    for (size_t i = 0; i < json_array_size(agent->events); i++)
        count += strcmp(event_text(json_array_get(agent->events, i), "event"), kind) == 0;
    return count;
}

void agent_await_count(struct agent *agent, const char *kind, size_t count)
{
    for (uint64_t since = job_now_ms(); agent_count(agent, kind) < count;)
        keep_waiting(since, kind);
}

pid_t agent_worker(struct agent *agent, const char *role)
{
    read_journal(agent);
    for (size_t i = json_array_size(agent->events); i-- > 0;) {
        const json_t *event = json_array_get(agent->events, i);
        if (strcmp(event_text(event, "event"), "worker_up") == 0 &&
            strcmp(event_text(event, "role"), role) == 0)
            return (pid_t)event_number(event, "pid");
    }
    fail_msg("%s has had no worker", role);
    abort();
}
