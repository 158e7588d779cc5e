/* The agent's end of the NATS transport. A worker that holds a lease and has said hello is a spare
 * until the agent gives it an assignment. Only the agent gives and takes assignments: all leases
 * run out when NATS is down for long, and the workers that held them have lost nothing by that. */
#include "cluster/transport/nats_poller.h"
#include "cluster/transport/nats_post.h"
#include "cluster/transport/placement.h"
#include "cluster/transport/transports.h"
#include "support/map.h"

#include <errno.h>
#include <inttypes.h>
#include <poll.h>

enum {
    /* A worker that holds its lease is alive, and may only be waiting for NATS. */
    EXTRA_PATIENCE_MS = 60000,
    MOST_REWIND_ANSWER = 128,
};

/* The orders that a partition's workers have yet to answer. */
struct debt {
    size_t orders;
    uint64_t since_ms; /* the last that was answered */
};

struct nats_agent {
    struct transport transport;
    struct diag *diag;
    struct link link;
    struct registration registration;
    struct poller *poller;
    struct debt *debts; /* by partition */
    struct placement placement;
    struct map greeted; /* the id of every worker that it knows of */
    bool has_standby, fenced;
    delivery_vec deliveries;
    struct text room;
};

/* ---- Assignments ---- */

static bool write_assignment(struct nats_agent *agent, struct message notice)
{
    if (!registration_put(&agent->registration, assignment_key(notice.worker).text, notice,
                          agent->diag))
        return false;
    registration_announce(&agent->registration);
    return true;
}

/* An agent gives a worker one role at most, so its id numbers the assignment. */
static bool write_seat(struct nats_agent *agent, const struct peer *peer)
{
    return write_assignment(agent, (struct message){.kind = NOTICE_ASSIGNMENT,
                                                    .partition = peer->partition,
                                                    .role = peer->role,
                                                    .worker = peer->who.worker,
                                                    .serial = agent->registration.offer.agent});
}

static bool agent_hire(struct transport *transport, size_t partition, size_t role,
                       struct identity *hired)
{
    struct nats_agent *agent = (struct nats_agent *)transport;
    const struct peer *peer = placement_hire(&agent->placement, partition, role, job_now_ms());
    if (!peer)
        return true;
    *hired = peer->who;
    return write_seat(agent, peer);
}

static void agent_adopt(struct transport *transport, size_t partition, size_t role,
                        const struct identity *who)
{
    struct nats_agent *agent = (struct nats_agent *)transport;
    map_add(&agent->greeted, &who->worker, sizeof who->worker, NULL);
    vec_push(&agent->placement.assigned,
             (struct peer){.who = *who, .partition = partition, .role = role, .adopted = true});
}

static bool agent_dismiss(struct transport *transport, uint64_t worker)
{
    struct nats_agent *agent = (struct nats_agent *)transport;
    peers_remove(&agent->placement.assigned, worker);
    peers_remove(&agent->placement.spares, worker);
    return write_assignment(agent, (struct message){.kind = NOTICE_GOODBYE, .worker = worker});
}

static bool restore_store(struct nats_agent *agent)
{
    diag_warning(agent->diag, "NATS has lost the streams of job %s; making them anew",
                 agent->link.job);
    if (!registration_restore(&agent->registration, agent->diag))
        return false;
    vec_each (peer, &agent->placement.assigned)
        if (!peer->adopted && !write_seat(agent, peer))
            return false;
    return true;
}

/* ---- Orders ---- */

static bool agent_send(struct transport *transport, size_t partition, const struct text *order)
{
    struct nats_agent *agent = (struct nats_agent *)transport;
    if (agent->debts[partition].orders++ == 0)
        agent->debts[partition].since_ms = job_now_ms();
    post_send(&agent->link, TOPIC_ORDERS, partition_key(partition).text, cursor_of(order));
    return true;
}

static void agent_drop(struct transport *transport, size_t partition, size_t kept)
{
    ((struct nats_agent *)transport)->debts[partition] = (struct debt){kept, job_now_ms()};
}

/* No later number shows that the last of some messages was lost. */
static bool has_old_debt(struct nats_agent *agent)
{
    const struct job_terms *terms = &agent->registration.offer.terms;
    uint64_t now = job_now_ms();
    bool any = false;
    for (struct debt *debt = agent->debts; debt < agent->debts + terms->partitions; debt++)
        if (debt->orders > 0 && now - debt->since_ms >= terms->timeout_ms) {
            debt->since_ms = now;
            any = true;
        }
    return any;
}

static bool agent_record(struct transport *transport, const struct text *record)
{
    struct nats_agent *agent = (struct nats_agent *)transport;
    return registration_record(&agent->registration, cursor_of(record), agent->diag);
}

/* ---- News ---- */

static bool take_hello(struct nats_agent *agent, struct message *hello)
{
    struct peer peer = {.who.worker = hello->worker, .since_ms = job_now_ms()};
    uint64_t fingerprint = cursor_number(&hello->body);
    peer.who.pid = cursor_number(&hello->body);
    size_t size = 0;
    const char *host = cursor_string(&hello->body, &size);
    if (!host || hello->worker == 0)
        return false;
    identity_set_host(&peer.who, host, size);
    bool added = false;
    map_add(&agent->greeted, &hello->worker, sizeof hello->worker, &added);
    if (added && fingerprint == agent->registration.offer.fingerprint)
        vec_push(&agent->placement.spares, peer);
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
    if (notice.kind == NOTICE_JOB) {
        agent->fenced |= notice.epoch > agent->registration.offer.takeovers;
    } else if (notice.kind == NOTICE_ASSIGNMENT) {
        listener->doubt(listener->context);
    } else if (notice.kind == NOTICE_GOODBYE) {
        peers_remove(&agent->placement.spares, notice.worker);
        listener->gone(listener->context, notice.worker, "was told to stop");
    } else {
        return notice.kind == NOTICE_HELLO && take_hello(agent, &notice);
    }
    return true;
}

/* The last agent may have given a role to a worker that its record does not name. */
static bool dismiss_if_unknown(struct nats_agent *agent, struct cursor bytes)
{
    struct message reply;
    bool added = false;
    if (bytes.left < MOST_REWIND_ANSWER && message_decode(bytes.at, bytes.left, &reply) &&
        reply.run == agent->registration.offer.terms.run)
        map_add(&agent->greeted, &reply.worker, sizeof reply.worker, &added);
    return !added || agent_dismiss(&agent->transport, reply.worker);
}

static bool take_message(struct nats_agent *agent, const struct listener *listener,
                         const natsMsg *message)
{
    const char *key = strrchr(natsMsg_GetSubject(message), '.');
    struct cursor bytes = post_open(message, &agent->room);
    if (key && strcmp(key + 1, KEY_NOTICE) == 0 &&
        take_notice(agent, listener, bytes.at, bytes.left))
        return true;
    listener->reply(listener->context, bytes.at, bytes.left);
    return agent->transport.takeovers == 0 || dismiss_if_unknown(agent, bytes);
}

static bool holds_lease(const struct nats_agent *agent, const struct map *leases, struct name key)
{
    struct name subject = link_subject(&agent->link, STREAM_LEASES, key.text);
    return map_find(leases, subject.text, strlen(subject.text)) != MAP_ABSENT;
}

static bool take_leases(struct nats_agent *agent, const struct listener *listener,
                        const jsStreamInfo *info)
{
    const jsStreamStateSubjects *subjects = info->State.Subjects;
    struct map leases = {0};
    for (int i = 0; subjects && i < subjects->Count; i++)
        map_add(&leases, subjects->List[i].Subject, strlen(subjects->List[i].Subject), NULL);
    agent->has_standby = holds_lease(agent, &leases, name_of(KEY_STANDBY));
    vec_each (peer, &agent->placement.assigned) {
        bool held = holds_lease(agent, &leases, lease_key(peer->who.worker));
        if (held == peer->lapsed)
            listener->lease(listener->context, peer->who.worker, held);
        peer->lapsed = !held;
    }
    bool going = true;
    const peer_vec *spares = &agent->placement.spares;
    for (size_t i = spares->count; going && i-- > 0;)
        if (!holds_lease(agent, &leases, lease_key(spares->items[i].who.worker)))
            going = agent_dismiss(&agent->transport, spares->items[i].who.worker);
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
        if (going && delivery->message)
            going = take_message(agent, listener, delivery->message);
        else if (going && !was_unsteady && !transport->unsteady)
            going = take_leases(agent, listener, delivery->leases);
        natsMsg_Destroy(delivery->message);
        jsStreamInfo_Destroy(delivery->leases);
    }
    bool silent = agent->deliveries.count == 0;
    agent->deliveries.count = 0;
    if ((was_unsteady && !transport->unsteady) || (silent && has_old_debt(agent)))
        listener->doubt(listener->context);
    if (going && agent->fenced)
        return registration_is_lost(&agent->registration, agent->diag);
    return going && (!agent->registration.store_lost || restore_store(agent));
}

/* ---- Its life ---- */

/* One may have come since the last look at the leases, which is long ago after trouble. */
static bool has_standby(struct nats_agent *agent)
{
    return agent->has_standby ||
           store_get(&agent->link, STREAM_LEASES, KEY_STANDBY, &agent->room, NULL) == LINK_OK;
}

static void agent_close(struct transport *transport)
{
    struct nats_agent *agent = (struct nats_agent *)transport;
    poller_stop(agent->poller);
    registration_end(&agent->registration, transport->may_hand_over && has_standby(agent),
                     agent->diag);
    link_close(&agent->link);
    free(agent->debts);
    placement_free(&agent->placement);
    vec_free(&agent->deliveries);
    map_free(&agent->greeted);
    text_free(&agent->room);
    free(agent);
}

/* An agent before this one, if it is only asleep, hears of the takeover when it wakes. */
static bool take_office(struct nats_agent *agent, struct job *job)
{
    struct registration *registration = &agent->registration;
    registration->offer.terms.dealing = job->terms.dealing;
    job->terms = registration->offer.terms;
    agent->transport.patience_ms = job->terms.timeout_ms + EXTRA_PATIENCE_MS;
    agent->transport.takeovers = registration->offer.takeovers;
    agent->transport.inherited = &registration->record;
    link_set_lease(&agent->link, job->terms.timeout_ms);
    post_message(&agent->link, TOPIC_REPLIES, KEY_NOTICE,
                 (struct message){.kind = NOTICE_JOB,
                                  .run = job->terms.run,
                                  .epoch = registration->offer.takeovers});
    agent->poller = poller_start(registration, agent->diag);
    if (!agent->poller || !registration_restore(registration, agent->diag))
        return false;
    registration_announce(registration);
    return true;
}

static uint64_t form_of(const struct cluster_options *options)
{
    const uint64_t parts[] = {options->marks, options->from != NULL, options->to != NULL,
                              options->service.output_path != NULL};
    uint64_t form = options->rows_hash;
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        form ^= parts[i] << i;
    return form;
}

struct transport *nats_agent_open(struct job *job, const struct cluster_program *program,
                                  const struct cluster_options *options, bool *needless,
                                  struct diag *diag)
{
    struct nats_agent *agent = NEW(struct nats_agent, 1);
    agent->transport = (struct transport){.hire = agent_hire,
                                          .open_source = nats_source_open,
                                          .open_sink = nats_sink_open,
                                          .adopt = agent_adopt,
                                          .dismiss = agent_dismiss,
                                          .send = agent_send,
                                          .drop = agent_drop,
                                          .record = agent_record,
                                          .wait = agent_wait,
                                          .close = agent_close};
    agent->diag = diag;
    agent->placement = (struct placement){.job = job, .diag = diag};
    agent->registration = (struct registration){.link = &agent->link,
                                                .offer = {.terms = job->terms,
                                                          .fingerprint = program->fingerprint,
                                                          .bundle_size = program->bundle_size,
                                                          .form = form_of(options)},
                                                .bundle = program->bundle,
                                                .replicas = options->replicas,
                                                .workers = job->role_count * job->terms.partitions};
    agent->debts = NEW(struct debt, job->terms.partitions);
    enum claim claim =
        link_open(&agent->link, &options->nats, diag)
            ? registration_claim(&agent->registration,
                                 options->standby ? CLAIM_AS_STANDBY : CLAIM_IF_DEAD, diag)
            : CLAIM_FAILED;
    *needless = claim == CLAIM_NEEDLESS;
    if (claim == CLAIM_MADE && take_office(agent, job))
        return &agent->transport;
    agent_close(&agent->transport);
    return NULL;
}
