/* A socket that is bound but does not listen keeps its port for a server that asks for it by
 * number, even between two lives of that server. */
#include "cluster/servers.h"

#include "cluster/simulation.h"

#include <netinet/in.h>
#include <signal.h>
#include <sys/socket.h>
#include <unistd.h>

int reserve_port(void)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    int holder = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    assert_int_equal(setsockopt(holder, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)), 0);
    assert_int_equal(bind(holder, (struct sockaddr *)&address, size), 0);
    assert_int_equal(getsockname(holder, (struct sockaddr *)&address, &size), 0);
    return ntohs(address.sin_port);
}

void server_restart(struct server *server)
{
    char log[32];
    snprintf(log, sizeof log, "server%u.log", server->number);
    write_scratch(log, "", 0);
    server->pid = start_process(
        -1,
        "env PATH=\"$PATH:/usr/sbin\" nats-server -js -a 127.0.0.1 -p %d -n n%u -sd n%u %s 2>%s",
        server->port, server->number, server->number, server->options, log);
    await_text(log, "Server is ready");
}

struct server server_start(const char *options)
{
    static unsigned count;
    struct server server = {.number = ++count, .port = reserve_port()};
    snprintf(server.url, sizeof server.url, "nats://127.0.0.1:%d", server.port);
    snprintf(server.options, sizeof server.options, "%s", options);
    server_restart(&server);
    return server;
}

void server_kill(struct server *server)
{
    assert_int_equal(kill(server->pid, SIGKILL), 0);
    await_process(server->pid);
}

pid_t worker_start(const char *arguments)
{
    return start_process(-1, "env -C / fusm worker %s 2>>workers.err", arguments);
}

static bool give_program(void *context, struct cluster_program *program, struct diag *diag)
{
    (void)diag;
    *program = *(const struct cluster_program *)context;
    return true;
}

pid_t worker_fork(const char *url, const char *spec)
{
    static const char *compiled;
    static struct job_build build;
    static struct cluster_program program;
    if (!compiled || strcmp(compiled, spec) != 0) {
        job_build_free(&build);
        program = simulation_compile(&build, spec, false);
        compiled = spec;
    }
    pid_t pid = fork_process();
    if (pid > 0)
        return pid;
    closefrom(STDERR_FILENO + 1);
    if (!freopen("workers.err", "a", stderr) || setvbuf(stderr, NULL, _IOLBF, 0) != 0)
        _exit(127);
    _exit(!cluster_serve(&(struct nats_options){.url = url, .job = "test"}, give_program, &program,
                         &(struct diag){.stream = stderr}));
}
