/* Each turn moves a few messages of a few workers. A crashed worker exits or loses its lease, and
 * once it is dismissed it wakes as a zombie, which takes some more orders and answers wrongly. */
#include "cluster/simulation.h"

#include "cli/scanning.h"
#include "cluster/agent/agent.h"
#include "cluster/worker/worker.h"
#include "support/random.h"

#include <fcntl.h>
#include <unistd.h>

enum {
    ZOMBIE_ORDERS = 6,
    MOST_TURNS = 100000,
};

struct queue {
    VEC(struct text) messages; /* those that were delivered are kept, to be repeated */
    size_t next;
};

struct node {
    struct network *network;
    struct worker *worker;
    struct assignment assignment;
    struct queue orders, replies;
    enum message_kind order; /* that it is answering */
    bool crashed, zombie;
    unsigned orders_as_zombie;
    bool blank; /* its role has not been seen to work since a crash */
};

struct network {
    struct transport transport;
    struct simulation *simulation;
    const struct job *job;
    struct random random;
    VEC(struct node *) nodes;
    unsigned mishaps, forgeries, turns, idle_turns;
    struct cursor unread; /* of an input that trickles */
    int pipe[2];
};

static bool one_in(struct network *network, uint32_t odds)
{
    return random_below(&network->random, odds) == 0;
}

static void enqueue(struct queue *queue, const void *bytes, size_t size)
{
    vec_push(&queue->messages, (struct text){0});
    text_append(&vec_last(&queue->messages), bytes, size);
}

/* Replaces `message` with the next, or with what a mishap makes of it. False if none comes. */
static bool dequeue(struct network *network, struct queue *queue, struct text *message)
{
    if (queue->next == queue->messages.count)
        return false;
    bool mishap = network->mishaps < network->simulation->mishaps && one_in(network, 30);
    uint32_t kind = mishap ? random_below(&network->random, 3) : UINT32_MAX;
    size_t chosen =
        kind == 0 ? random_below(&network->random, (uint32_t)queue->next + 1) : queue->next++;
    network->mishaps += mishap;
    network->idle_turns = 0;
    message->size = 0;
    text_append(message, queue->messages.items[chosen].bytes, queue->messages.items[chosen].size);
    if (kind == 1)
        message->bytes[random_below(&network->random, (uint32_t)message->size)] ^= 4;
    return kind != 2;
}

static bool send_reply(void *context, const void *bytes, size_t size)
{
    struct node *node = context;
    struct network *network = node->network;
    struct simulation *simulation = network->simulation;
    struct message reply;
    struct text body = {0}, forged = {0};
    assert_true(message_decode(bytes, size, &reply));
    text_append(&body, reply.body.at, reply.body.left);
    if (node->zombie)
        wire_put_number(&body, 1);
    else if (network->forgeries < simulation->forgeries)
        network->forgeries += simulation->forge(node->order, &reply, &body);
    simulation->zombie_replies += node->zombie;
    reply.body = cursor_of(&body);
    message_encode(&reply, &forged);
    enqueue(&node->replies, forged.bytes, forged.size);
    text_free(&body);
    text_free(&forged);
    return true;
}

static bool hire(struct transport *transport, size_t partition, size_t role, struct identity *hired)
{
    struct network *network = (struct network *)transport;
    if (network->turns < network->simulation->first_hire || one_in(network, 3))
        return true;
    struct node *node = NEW(struct node, 1);
    vec_push(&network->nodes, node);
    *node =
        (struct node){.network = network, .assignment = {network->nodes.count, partition, role}};
    node->worker = worker_new(network->job, node->assignment, send_reply, node);
    hired->worker = node->assignment.worker;
    return true;
}

static bool dismiss(struct transport *transport, uint64_t worker)
{
    struct node *node = ((struct network *)transport)->nodes.items[worker - 1];
    node->crashed = node->zombie = true;
    return true;
}

static bool send_order(struct transport *transport, size_t partition, const struct text *bytes)
{
    struct network *network = (struct network *)transport;
    struct simulation *simulation = network->simulation;
    struct message order;
    assert_true(message_decode(bytes->bytes, bytes->size, &order));
    uint64_t unsettled =
        order.kind == ORDER_BATCH ? cursor_number(&order.body) + 1 - order.settled : 0;
    simulation->most_unsettled = MAX(simulation->most_unsettled, unsettled);
    bool any_crashed = false;
    vec_each (item, &network->nodes) {
        struct node *node = *item;
        if (node->assignment.partition != partition)
            continue;
        if (!node->zombie || node->orders_as_zombie++ < ZOMBIE_ORDERS)
            enqueue(&node->orders, bytes->bytes, bytes->size);
        any_crashed |= node->crashed && !node->zombie;
    }
    /* Batches flow again only once all is recovered. */
    vec_each (item, &network->nodes)
        if (order.kind == ORDER_BATCH && (*item)->assignment.partition == partition && !any_crashed)
            (*item)->blank = false;
    return true;
}

static void drop(struct transport *transport, size_t partition, size_t kept)
{
    (void)transport, (void)partition, (void)kept;
}

static void crash(struct network *network, struct node *node, const struct listener *listener)
{
    uint32_t roles_down = 1U << node->assignment.role;
    vec_each (other, &network->nodes)
        if ((*other)->blank && (*other)->assignment.partition == node->assignment.partition)
            roles_down |= 1U << (*other)->assignment.role;
    if (node->crashed || __builtin_popcount(roles_down) > (int)network->job->faults)
        return;
    node->crashed = node->blank = true;
    network->simulation->crashed++;
    if (one_in(network, 2))
        listener->gone(listener->context, node->assignment.worker, "exited");
    else
        listener->lease(listener->context, node->assignment.worker, false);
}

static void move_messages(struct network *network, struct node *node,
                          const struct listener *listener)
{
    struct text message = {0};
    while ((!node->crashed || node->zombie) && !one_in(network, 3) &&
           dequeue(network, &node->orders, &message)) {
        struct message order;
        if (message_decode(message.bytes, message.size, &order))
            node->order = order.kind;
        worker_take(node->worker, message.bytes, message.size);
    }
    while (!one_in(network, 3) && dequeue(network, &node->replies, &message))
        listener->reply(listener->context, message.bytes, message.size);
    text_free(&message);
}

static void trickle(struct network *network)
{
    size_t size = MIN(network->unread.left, network->simulation->trickle);
    if (size > 0)
        assert_int_equal(write(network->pipe[1], cursor_bytes(&network->unread, size), size), size);
    else
        close(network->pipe[1]);
}

static bool wait_for_news(struct transport *transport, const struct listener *listener, int input,
                          int timeout_ms, bool *readable)
{
    struct network *network = (struct network *)transport;
    struct simulation *simulation = network->simulation;
    (void)timeout_ms;
    *readable = input >= 0;
    if (*readable && simulation->trickle > 0)
        trickle(network);
    vec_each (node, &network->nodes) {
        move_messages(network, *node, listener);
        if (simulation->crashed < simulation->crashes && one_in(network, 60))
            crash(network, *node, listener);
    }
    /* Nothing shows that the last message was lost, so the transport must own up to it. */
    if (++network->idle_turns % 50 == 0 && network->mishaps > 0)
        listener->doubt(listener->context);
    assert_in_range(++network->turns, 0, MOST_TURNS);
    return true;
}

static void free_queue(struct queue *queue)
{
    vec_each (message, &queue->messages)
        text_free(message);
    vec_free(&queue->messages);
}

static void close_network(struct transport *transport)
{
    struct network *network = (struct network *)transport;
    vec_each (node, &network->nodes) {
        worker_free((*node)->worker);
        free_queue(&(*node)->orders);
        free_queue(&(*node)->replies);
        free(*node);
    }
    vec_free(&network->nodes);
}

static struct transport *open_network(void *context, const struct job *job, struct diag *diag)
{
    struct network *network = context;
    (void)diag;
    network->job = job;
    network->transport = (struct transport){.patience_ms = CLUSTER_MOST_TIMEOUT_MS,
                                            .hire = hire,
                                            .dismiss = dismiss,
                                            .send = send_order,
                                            .drop = drop,
                                            .wait = wait_for_news,
                                            .close = close_network};
    return &network->transport;
}

struct cluster_program simulation_compile(struct job_build *build, const char *spec, bool lines)
{
    struct cluster_program program = {0};
    *build = job_build_new();
    vec_push(&build->compilation.source.source.paths, scratch_path(spec));
    build->compilation.source.options.lines = lines;
    assert_true(job_build_compile(build, &program, &(struct diag){.stream = stderr}));
    return program;
}

void simulate(struct simulation *simulation, const struct job_build *build, const char *input)
{
    struct network network = {.simulation = simulation, .random = {simulation->seed}};
    struct cluster_options options = {.lines = build->compilation.source.options.lines,
                                      .audit_ms = UINT32_MAX,
                                      .schema = build->compilation.spec.schema,
                                      .count_sure = scanning_count_sure,
                                      .context = &build->compilation.spec};
    struct job job;
    job_init(&job, backend_jit_matcher(build->compilation.jit),
             (struct job_terms){.run = 1,
                                .partitions = MAX(simulation->partitions, 1),
                                .timeout_ms = CLUSTER_MOST_TIMEOUT_MS,
                                .max_keys = KEYS_DEFAULT_LIMIT,
                                .dealing = build->compilation.workers.dealing});
    int output = open(write_scratch("rows", "", 0), O_WRONLY);
    struct diag diag = {.stream = fopen(scratch_path("said"), "w")};
    struct text bytes = {0}, path = {0};
    if (simulation->trickle > 0) {
        bytes = read_file(scratch_path(input));
        network.unread = cursor_of(&bytes);
        assert_int_equal(pipe(network.pipe), 0);
        text_printf(&path, "/dev/fd/%d", network.pipe[0]);
    }
    simulation->result = agent_run(&job, &options, path.bytes ? path.bytes : scratch_path(input),
                                   output, open_network, &network, &diag);
    if (simulation->trickle > 0)
        close(network.pipe[0]);
    text_free(&bytes);
    text_free(&path);
    close(output);
    fclose(diag.stream);
    simulation->rows = read_file(scratch_path("rows"));
    simulation->said = read_file(scratch_path("said"));
    job_free(&job);
}

void simulation_free(struct simulation *simulation)
{
    text_free(&simulation->rows);
    text_free(&simulation->said);
}
