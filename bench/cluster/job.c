/* A server on loopback and its workers, as children of the benchmark. */
#include "cluster.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

pid_t start_child(const char *command)
{
    const char *folder = bench_scratch_path(""),
               *line = bench_format("PATH=$PATH:/usr/sbin; exec %s", command);
    pid_t pid = fork();
    if (pid < 0)
        bench_fail("cannot start %s", command);
    if (pid > 0)
        return pid;
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && chdir(folder) == 0)
        execl("/bin/sh", "sh", "-c", line, (char *)NULL);
    _exit(127);
}

void end_child(pid_t pid)
{
    kill(pid, SIGKILL);
    waitpid(pid, NULL, 0);
}

double cpu_seconds_of(pid_t pid)
{
    clockid_t clock = 0;
    struct timespec time;
    if (clock_getcpuclockid(pid, &clock) != 0 || clock_gettime(clock, &time) != 0)
        bench_fail("process %d has ended early:\n%s", (int)pid,
                   bench_read_file(bench_scratch_path("said")).bytes);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

void await_shell(const char *condition)
{
    for (double start = bench_now(); bench_shell("%s", condition).status != 0; usleep(20000))
        if (bench_now() - start > PATIENCE_SECONDS)
            bench_fail("waited in vain for: %s", condition);
}

/* The server picks a free port. */
struct nats_job job_start(size_t workers)
{
    struct nats_job job = {0};
    if (bench_shell(
            "PATH=$PATH:/usr/sbin; rm -rf store *.ports; command -v nats-server >server.log")
            .status != 0)
        bench_fail("nats-server is not installed");
    job.server =
        start_child("nats-server -js -a 127.0.0.1 -p -1 -sd store --ports_file_dir . 2>server.log");
    await_shell("grep -q 'is ready' server.log && grep -so 'nats://[0-9.:]*' *.ports >url");
    struct text url = bench_read_file(bench_scratch_path("url"));
    job.flags = bench_format("--nats %.*s --job bench", (int)strcspn(url.bytes, "\n"), url.bytes);
    text_free(&url);
    for (size_t i = 0; i < workers; i++)
        vec_push(&job.workers,
                 start_child(bench_format("fusm worker %s 2>>workers.log", job.flags)));
    return job;
}

void job_end(struct nats_job *job)
{
    vec_each (worker, &job->workers)
        end_child(*worker);
    end_child(job->server);
    vec_free(&job->workers);
}
