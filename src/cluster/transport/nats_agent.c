/* The agent's end of the NATS transport. A worker that holds a lease and has said hello is a spare
 * until the agent gives it an assignment. Only the agent gives and takes assignments: all leases
 * run out when NATS is down for long, and the workers that held them have lost nothing by that. */
#include "cluster/transport/nats_poller.h"
#include "cluster/transport/transports.h"
#include "support/map.h"

#include <errno.h>
#include <inttypes.h>
#include <poll.h>

enum {
    /* A worker that holds its lease is alive, and may only be waiting for NATS. */
    EXTRA_PATIENCE_MS = 60000,
};

struct peer {
    struct identity who;
    bool lapsed;
};

typedef VEC(struct peer) peer_vec;

/* The sequence numbers of a partition's orders. */
struct order_log {
    VEC(uint64_t) kept;
    uint64_t next;
};

struct nats_agent {
    struct transport transport;
    struct diag *diag;
    struct link link;
    struct registration registration;
    struct poller *poller;
    struct order_log *order_logs; /* by partition */
    peer_vec assigned, spares;
    struct map greeted; /* the id of every worker that has said hello */
    delivery_vec deliveries;
    struct text message;
};

static bool put(struct nats_agent *agent, const char *stream, const char *key,
                const struct text *bytes, uint64_t *sequence)
{
    struct retry retry = {.doing = "reach the workers", .limit_ms = LINK_OUTAGE_LIMIT_MS};
    enum link_result result = LINK_OK;
    while ((result = link_put(&agent->link, stream, key, cursor_of(bytes), ANY_SEQUENCE,
                              sequence)) != LINK_OK)
        if (!link_try_again(&agent->link, &retry, result, agent->diag))
            return false;
    return true;
}

/* ---- Assignments ---- */

static bool write_assignment(struct nats_agent *agent, struct message notice)
{
    notice.run = agent->registration.offer.terms.run;
    message_encode(&notice, &agent->message);
    if (!put(agent, STREAM_JOB, assignment_key(notice.worker).text, &agent->message, NULL))
        return false;
    registration_announce(&agent->registration);
    return true;
}

static bool agent_hire(struct transport *transport, size_t partition, size_t role,
                       struct identity *hired)
{
    struct nats_agent *agent = (struct nats_agent *)transport;
    if (agent->spares.count == 0)
        return true;
    struct peer peer = vec_pop(&agent->spares);
    vec_push(&agent->assigned, peer);
    *hired = peer.who;
    return write_assignment(agent, (struct message){.kind = NOTICE_ASSIGNMENT,
                                                    .partition = partition,
                                                    .role = role,
                                                    .worker = peer.who.worker,
                                                    .serial = agent->order_logs[partition].next});
}

static void remove_peer(peer_vec *peers, uint64_t worker)
{
    for (size_t i = peers->count; i-- > 0;)
        if (peers->items[i].who.worker == worker)
            peers->items[i] = vec_pop(peers);
}

static bool agent_dismiss(struct transport *transport, uint64_t worker)
{
    struct nats_agent *agent = (struct nats_agent *)transport;
    remove_peer(&agent->assigned, worker);
    remove_peer(&agent->spares, worker);
    return write_assignment(agent, (struct message){.kind = NOTICE_GOODBYE, .worker = worker});
}

/* ---- Orders ---- */

static bool agent_send(struct transport *transport, size_t partition, const struct text *order)
{
    struct nats_agent *agent = (struct nats_agent *)transport;
    struct order_log *order_log = &agent->order_logs[partition];
    uint64_t sequence = 0;
    if (!put(agent, orders_stream(partition).text, "order", order, &sequence))
        return false;
    vec_push(&order_log->kept, sequence);
    order_log->next = sequence + 1;
    return true;
}

static void agent_drop(struct transport *transport, size_t partition, size_t kept)
{
    struct nats_agent *agent = (struct nats_agent *)transport;
    struct order_log *order_log = &agent->order_logs[partition];
    uint64_t *items = order_log->kept.items;
    memmove(items, items + order_log->kept.count - kept, kept * sizeof *items);
    order_log->kept.count = kept;
    poller_allow_purge(agent->poller, partition, kept > 0 ? items[0] : order_log->next);
}

/* ---- News ---- */

static bool take_hello(struct nats_agent *agent, struct message *hello)
{
    struct peer peer = {.who.worker = hello->worker};
    uint64_t fingerprint = cursor_number(&hello->body);
    peer.who.pid = cursor_number(&hello->body);
    size_t size = 0;
    const char *host = cursor_string(&hello->body, &size);
    if (!host || hello->worker == 0)
        return false;
    for (size_t i = 0; i < MIN(size, sizeof peer.who.host - 1); i++)
        peer.who.host[i] = (char)(host[i] >= ' ' && host[i] <= '~' ? host[i] : '?');
    bool added = false;
    map_add(&agent->greeted, &hello->worker, sizeof hello->worker, &added);
    if (added && fingerprint == agent->registration.offer.fingerprint)
        vec_push(&agent->spares, peer);
    else if (added)
        diag_warning(agent->diag,
                     "refused process %" PRIu64 " on %s, which built other machines from the "
                     "spec; use one version of fusm on all hosts",
                     peer.who.pid, peer.who.host);
    return true;
}

/* Returns false for what is no notice of this run. */
static bool take_notice(struct nats_agent *agent, const struct listener *listener,
                        const void *bytes, size_t size)
{
    struct message notice;
    if (!message_decode(bytes, size, &notice) || notice.run != agent->registration.offer.terms.run)
        return false;
    if (notice.kind != NOTICE_GOODBYE)
        return notice.kind == NOTICE_HELLO && take_hello(agent, &notice);
    remove_peer(&agent->spares, notice.worker);
    listener->gone(listener->context, notice.worker, "was told to stop");
    return true;
}

static void take_message(struct nats_agent *agent, const struct listener *listener,
                         const natsMsg *message)
{
    const char *bytes = natsMsg_GetData(message), *key = strrchr(natsMsg_GetSubject(message), '.');
    size_t size = (size_t)natsMsg_GetDataLength(message);
    if (!key || strcmp(key + 1, KEY_NOTICE) != 0 || !take_notice(agent, listener, bytes, size))
        listener->reply(listener->context, bytes, size);
}

static bool holds_lease(const struct nats_agent *agent, const struct map *leases, uint64_t worker)
{
    struct name subject = link_subject(&agent->link, STREAM_LEASES, lease_key(worker).text);
    return map_find(leases, subject.text, strlen(subject.text)) != MAP_ABSENT;
}

static bool take_leases(struct nats_agent *agent, const struct listener *listener,
                        const jsStreamInfo *info)
{
    const jsStreamStateSubjects *subjects = info->State.Subjects;
    struct map leases = {0};
    for (int i = 0; subjects && i < subjects->Count; i++)
        map_add(&leases, subjects->List[i].Subject, strlen(subjects->List[i].Subject), NULL);
    vec_each (peer, &agent->assigned) {
        bool held = holds_lease(agent, &leases, peer->who.worker);
        if (held == peer->lapsed)
            listener->lease(listener->context, peer->who.worker, held);
        peer->lapsed = !held;
    }
    bool going = true;
    for (size_t i = agent->spares.count; going && i-- > 0;)
        if (!holds_lease(agent, &leases, agent->spares.items[i].who.worker))
            going = agent_dismiss(&agent->transport, agent->spares.items[i].who.worker);
    map_free(&leases);
    return going;
}

/* After trouble the workers get time to reconnect and to renew their leases. */
static bool is_unsteady(const struct nats_agent *agent)
{
    uint64_t troubled_ms = agent->link.troubled_ms;
    uint64_t calm_ms =
        agent->registration.offer.terms.timeout_ms + 2 * (uint64_t)agent->link.wait_ms;
    return troubled_ms != 0 && job_now_ms() - troubled_ms < calm_ms;
}

static bool agent_wait(struct transport *transport, const struct listener *listener, int input,
                       int timeout_ms, bool *readable)
{
    struct nats_agent *agent = (struct nats_agent *)transport;
    struct pollfd polls[] = {{input, POLLIN, 0}, {poller_descriptor(agent->poller), POLLIN, 0}};
    if (poll(polls, COUNT_OF(polls), timeout_ms) < 0 && errno != EINTR)
        return diag_error(agent->diag, "cannot wait for the workers: %s", strerror(errno));
    *readable = polls[0].revents != 0;
    bool going = poller_take(agent->poller, &agent->deliveries), was_unsteady = transport->unsteady;
    transport->unsteady = is_unsteady(agent);
    vec_each (delivery, &agent->deliveries) {
        if (delivery->message)
            take_message(agent, listener, delivery->message);
        else if (going && !was_unsteady && !transport->unsteady)
            going = take_leases(agent, listener, delivery->leases);
        natsMsg_Destroy(delivery->message);
        jsStreamInfo_Destroy(delivery->leases);
    }
    agent->deliveries.count = 0;
    if (was_unsteady && !transport->unsteady)
        listener->doubt(listener->context);
    return going;
}

/* ---- Its life ---- */

static void agent_close(struct transport *transport)
{
    struct nats_agent *agent = (struct nats_agent *)transport;
    poller_stop(agent->poller);
    registration_delete(&agent->registration, agent->diag);
    link_close(&agent->link);
    for (size_t i = 0; i < agent->registration.offer.terms.partitions; i++)
        vec_free(&agent->order_logs[i].kept);
    free(agent->order_logs);
    vec_free(&agent->assigned);
    vec_free(&agent->spares);
    vec_free(&agent->deliveries);
    map_free(&agent->greeted);
    text_free(&agent->message);
    free(agent);
}

struct transport *nats_agent_open(const struct job *job, const struct cluster_program *program,
                                  const struct cluster_options *options, struct diag *diag)
{
    struct nats_agent *agent = NEW(struct nats_agent, 1);
    agent->transport = (struct transport){.patience_ms = job->terms.timeout_ms + EXTRA_PATIENCE_MS,
                                          .hire = agent_hire,
                                          .dismiss = agent_dismiss,
                                          .send = agent_send,
                                          .drop = agent_drop,
                                          .wait = agent_wait,
                                          .close = agent_close};
    agent->diag = diag;
    agent->registration = (struct registration){
        .link = &agent->link, .offer = {job->terms, program->fingerprint, program->bundle_size}};
    agent->order_logs = NEW(struct order_log, job->terms.partitions);
    for (size_t i = 0; i < job->terms.partitions; i++)
        agent->order_logs[i].next = 1;
    if (link_open(&agent->link, &options->nats, diag) &&
        registration_create(&agent->registration, program->bundle, options->replicas, diag)) {
        link_set_lease(&agent->link, job->terms.timeout_ms);
        registration_announce(&agent->registration);
        agent->poller = poller_start(&agent->registration, diag);
    }
    if (agent->poller)
        return &agent->transport;
    agent_close(&agent->transport);
    return NULL;
}
