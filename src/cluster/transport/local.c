/* The local transport. A worker is a fork of the agent, which has compiled already, at the other
 * end of a socket pair. Each message follows its size. The agent never blocks on a socket: what a
 * worker has not taken yet waits in its outbox, and the window bounds that. */
#include "cluster/protocol/wire.h"
#include "cluster/transport/transports.h"
#include "cluster/worker/worker.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

typedef uint32_t frame_size;

enum {
    READ_SIZE = 128 << 10,
    WORKER_SOCKET = 3,
};

struct child {
    uint64_t worker;
    size_t partition;
    pid_t pid;
    int socket; /* -1 once it has failed */
    struct text inbox, outbox;
    size_t written; /* of the outbox */
};

struct local {
    struct transport transport;
    const struct job *job;
    struct diag *diag;
    bool saves; /* the agent needs its workers after a signal */
    uint64_t hired;
    VEC(struct child) children;
    VEC(pid_t) killed; /* and not yet waited for */
    VEC(struct pollfd) polls;
    struct text frame;
};

static void put_frame(struct text *frame, const void *bytes, size_t size)
{
    frame->size = 0;
    text_append(frame, &(frame_size){(frame_size)size}, sizeof(frame_size));
    text_append(frame, bytes, size);
}

/* ---- The worker's end ---- */

static bool read_fully(void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t got = recv(WORKER_SOCKET, (char *)bytes + done, size - done, MSG_WAITALL);
        if (got == 0 || (got < 0 && errno != EINTR))
            return false;
        done += (size_t)MAX(got, 0);
    }
    return true;
}

static bool send_reply(void *context, const void *bytes, size_t size)
{
    struct text *frame = context;
    put_frame(frame, bytes, size);
    for (size_t done = 0; done < frame->size;) {
        ssize_t sent = send(WORKER_SOCKET, frame->bytes + done, frame->size - done, MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR)
            return false;
        done += (size_t)MAX(sent, 0);
    }
    return true;
}

/* The kernel kills the worker with its agent, even while it is stopped. The terminal's signals are
 * for the agent, which would take its workers' deaths for faults. So is a supervisor's, if it
 * saves. */
static bool leave_agent(pid_t agent, int socket, bool saves)
{
    signal(SIGINT, SIG_IGN);
    signal(SIGHUP, SIG_IGN);
    signal(SIGTERM, saves ? SIG_IGN : SIG_DFL);
    prctl(PR_SET_NAME, "fusm-worker");
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != agent ||
        dup2(socket, WORKER_SOCKET) < 0)
        return false;
    closefrom(WORKER_SOCKET + 1);
    close(STDIN_FILENO);
    close(STDOUT_FILENO);
    return true;
}

static void serve(const struct job *job, struct assignment assignment)
{
    struct text frame = {0};
    struct worker *worker = worker_new(job, assignment, send_reply, &frame);
    char *order = alloc_resize(NULL, WIRE_MAX_MESSAGE, 1);
    frame_size size = 0;
    while (read_fully(&size, sizeof size) && size <= WIRE_MAX_MESSAGE && read_fully(order, size) &&
           worker_take(worker, order, size) == WORKER_OK)
        continue;
    free(order);
    worker_free(worker);
    text_free(&frame);
}

/* ---- The agent's end ---- */

static bool cannot_start(struct local *local, int error)
{
    return diag_error(local->diag, "cannot start a worker: %s", strerror(error));
}

static bool local_hire(struct transport *transport, size_t partition, size_t role,
                       struct identity *hired)
{
    struct local *local = (struct local *)transport;
    struct assignment assignment = {++local->hired, partition, role};
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return cannot_start(local, errno);
    pid_t agent = getpid(), pid = fork();
    if (pid == 0) {
        if (leave_agent(agent, ends[1], local->saves))
            serve(local->job, assignment);
        _exit(0);
    }
    int error = errno;
    close(ends[1]);
    if (pid < 0) {
        close(ends[0]);
        return cannot_start(local, error);
    }
    vec_push(&local->children, (struct child){.worker = assignment.worker,
                                              .partition = partition,
                                              .pid = pid,
                                              .socket = ends[0]});
    *hired = (struct identity){.worker = assignment.worker, .pid = (uint64_t)pid};
    return true;
}

static void hang_up(struct child *child)
{
    if (child->socket >= 0)
        close(child->socket);
    child->socket = -1;
}

static bool local_dismiss(struct transport *transport, uint64_t worker)
{
    struct local *local = (struct local *)transport;
    vec_each (child, &local->children) {
        if (child->worker != worker)
            continue;
        kill(child->pid, SIGKILL);
        vec_push(&local->killed, child->pid);
        hang_up(child);
        text_free(&child->inbox);
        text_free(&child->outbox);
        *child = vec_pop(&local->children);
        break;
    }
    return true;
}

/* Returns how much the socket took. A failure shows when it is next read. */
static size_t write_some(const struct child *child, const char *bytes, size_t size)
{
    ssize_t sent = send(child->socket, bytes, size, MSG_DONTWAIT | MSG_NOSIGNAL);
    return (size_t)MAX(sent, 0);
}

static void drop_front(struct text *text, size_t size)
{
    text->size -= size;
    memmove(text->bytes, text->bytes + size, text->size);
}

static void write_outbox(struct child *child)
{
    struct text *outbox = &child->outbox;
    child->written +=
        write_some(child, outbox->bytes + child->written, outbox->size - child->written);
    if (child->written >= outbox->size / 2) {
        drop_front(outbox, child->written);
        child->written = 0;
    }
}

static bool local_send(struct transport *transport, size_t partition, const struct text *order)
{
    struct local *local = (struct local *)transport;
    struct text *frame = &local->frame;
    put_frame(frame, order->bytes, order->size);
    vec_each (child, &local->children) {
        if (child->partition != partition || child->socket < 0)
            continue;
        size_t sent = child->outbox.size == 0 ? write_some(child, frame->bytes, frame->size) : 0;
        text_append(&child->outbox, frame->bytes + sent, frame->size - sent);
    }
    return true;
}

/* An order is gone as soon as each worker has read it. */
static void local_drop(struct transport *transport, size_t partition, size_t kept)
{
    (void)transport, (void)partition, (void)kept;
}

/* Returns null, or what ended the worker. */
static const char *read_replies(struct child *child, const struct listener *listener)
{
    struct text *inbox = &child->inbox;
    ssize_t got = recv(child->socket, wire_extend(inbox, READ_SIZE), READ_SIZE, MSG_DONTWAIT);
    inbox->size -= READ_SIZE - (size_t)MAX(got, 0);
    if (got == 0 || (got < 0 && errno != EAGAIN && errno != EINTR))
        return "exited";
    size_t at = 0;
    for (frame_size size = 0; inbox->size - at >= sizeof size; at += sizeof size + size) {
        memcpy(&size, inbox->bytes + at, sizeof size);
        if (size > WIRE_MAX_MESSAGE)
            return "sent a malformed message";
        if (size > inbox->size - at - sizeof size)
            break;
        listener->reply(listener->context, inbox->bytes + at + sizeof size, size);
    }
    drop_front(inbox, at);
    return NULL;
}

static void reap(struct local *local, int flags)
{
    for (size_t i = local->killed.count; i-- > 0;)
        if (waitpid(local->killed.items[i], NULL, flags) != 0)
            local->killed.items[i] = vec_pop(&local->killed);
}

static bool local_wait(struct transport *transport, const struct listener *listener, int input,
                       int timeout_ms, bool *readable)
{
    struct local *local = (struct local *)transport;
    reap(local, WNOHANG);
    local->polls.count = 0;
    vec_each (child, &local->children)
        vec_push(&local->polls,
                 (struct pollfd){child->socket, child->outbox.size ? POLLIN | POLLOUT : POLLIN, 0});
    vec_push(&local->polls, (struct pollfd){input, POLLIN, 0});
    if (poll(local->polls.items, local->polls.count, timeout_ms) < 0 && errno != EINTR)
        return diag_error(local->diag, "cannot wait for the workers: %s", strerror(errno));
    *readable = vec_last(&local->polls).revents != 0;
    for (size_t i = 0; i < local->children.count; i++) {
        struct child *child = &local->children.items[i];
        short events = local->polls.items[i].revents;
        if (events & POLLOUT)
            write_outbox(child);
        const char *end = events & ~POLLOUT ? read_replies(child, listener) : NULL;
        if (end) {
            hang_up(child);
            listener->gone(listener->context, child->worker, end);
        }
    }
    return true;
}

static void local_close(struct transport *transport)
{
    struct local *local = (struct local *)transport;
    while (local->children.count > 0)
        local_dismiss(transport, local->children.items[0].worker);
    reap(local, 0);
    vec_free(&local->children);
    vec_free(&local->killed);
    vec_free(&local->polls);
    text_free(&local->frame);
    free(local);
}

struct transport *local_open(const struct job *job, const struct cluster_options *options,
                             struct diag *diag)
{
    /* Were this ignored, a dead worker's pid could be another process's before it is killed. */
    signal(SIGCHLD, SIG_DFL);
    struct local *local = NEW(struct local, 1);
    *local = (struct local){.transport = {.patience_ms = job->terms.timeout_ms,
                                          .hire = local_hire,
                                          .dismiss = local_dismiss,
                                          .send = local_send,
                                          .drop = local_drop,
                                          .wait = local_wait,
                                          .close = local_close},
                            .job = job,
                            .saves = options->service.state_path != NULL,
                            .diag = diag};
    return &local->transport;
}
