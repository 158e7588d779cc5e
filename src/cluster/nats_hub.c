/* The agent's end of the NATS transport. A worker that holds a lease and has said hello is a spare
 * until the agent gives it a seat. Only the agent gives and takes seats: all leases run out when
 * NATS is down for long, and the workers that held them have lost nothing by that. */
#include "cluster/nats_keeper.h"
#include "cluster/transport.h"
#include "support/map.h"

#include <errno.h>
#include <inttypes.h>
#include <poll.h>

enum {
    /* A worker that holds its lease is alive, and may only be waiting for NATS. */
    EXTRA_PATIENCE_MS = 60000,
};

struct member {
    struct identity who;
    bool lapsed;
};

typedef VEC(struct member) member_vec;

/* The sequence numbers of a partition's orders. */
struct ledger {
    VEC(uint64_t) kept;
    uint64_t next;
};

struct hub {
    struct transport transport;
    struct diag *diag;
    struct link link;
    struct posting posting;
    struct keeper *keeper;
    struct ledger *ledgers; /* by partition */
    member_vec seated, spares;
    struct map greeted; /* the id of every worker that has said hello */
    delivery_vec deliveries;
    struct text message;
};

static bool put(struct hub *hub, const char *stream, const char *key, const struct text *bytes,
                uint64_t *sequence)
{
    struct retry retry = {.doing = "reach the workers", .limit_ms = LINK_OUTAGE_LIMIT_MS};
    enum link_result result = LINK_OK;
    while ((result = link_put(&hub->link, stream, key, cursor_of(bytes), ANY_SEQUENCE, sequence)) !=
           LINK_OK)
        if (!link_try_again(&hub->link, &retry, result, hub->diag))
            return false;
    return true;
}

/* ---- Seats ---- */

static bool write_seat(struct hub *hub, struct message notice)
{
    notice.run = hub->posting.offer.terms.run;
    message_encode(&notice, &hub->message);
    if (!put(hub, STREAM_JOB, seat_key(notice.worker).text, &hub->message, NULL))
        return false;
    posting_nudge(&hub->posting);
    return true;
}

static bool hub_hire(struct transport *transport, size_t partition, size_t role,
                     struct identity *hired)
{
    struct hub *hub = (struct hub *)transport;
    if (hub->spares.count == 0)
        return true;
    struct member member = vec_pop(&hub->spares);
    vec_push(&hub->seated, member);
    *hired = member.who;
    return write_seat(hub, (struct message){.kind = NOTICE_SEAT,
                                            .partition = partition,
                                            .role = role,
                                            .worker = member.who.worker,
                                            .serial = hub->ledgers[partition].next});
}

static void remove_member(member_vec *members, uint64_t worker)
{
    for (size_t i = members->count; i-- > 0;)
        if (members->items[i].who.worker == worker)
            members->items[i] = vec_pop(members);
}

static bool hub_dismiss(struct transport *transport, uint64_t worker)
{
    struct hub *hub = (struct hub *)transport;
    remove_member(&hub->seated, worker);
    remove_member(&hub->spares, worker);
    return write_seat(hub, (struct message){.kind = NOTICE_GOODBYE, .worker = worker});
}

/* ---- Orders ---- */

static bool hub_send(struct transport *transport, size_t partition, const struct text *order)
{
    struct hub *hub = (struct hub *)transport;
    struct ledger *ledger = &hub->ledgers[partition];
    uint64_t sequence = 0;
    if (!put(hub, orders_stream(partition).text, "order", order, &sequence))
        return false;
    vec_push(&ledger->kept, sequence);
    ledger->next = sequence + 1;
    return true;
}

static void hub_drop(struct transport *transport, size_t partition, size_t kept)
{
    struct hub *hub = (struct hub *)transport;
    struct ledger *ledger = &hub->ledgers[partition];
    uint64_t *items = ledger->kept.items;
    memmove(items, items + ledger->kept.count - kept, kept * sizeof *items);
    ledger->kept.count = kept;
    keeper_allow_purge(hub->keeper, partition, kept > 0 ? items[0] : ledger->next);
}

/* ---- News ---- */

static bool take_hello(struct hub *hub, struct message *hello)
{
    struct member member = {.who.worker = hello->worker};
    uint64_t fingerprint = cursor_number(&hello->body);
    member.who.pid = cursor_number(&hello->body);
    size_t size = 0;
    const char *host = cursor_string(&hello->body, &size);
    if (!host || hello->worker == 0)
        return false;
    for (size_t i = 0; i < MIN(size, sizeof member.who.host - 1); i++)
        member.who.host[i] = (char)(host[i] >= ' ' && host[i] <= '~' ? host[i] : '?');
    bool added = false;
    map_add(&hub->greeted, &hello->worker, sizeof hello->worker, &added);
    if (added && fingerprint == hub->posting.offer.fingerprint)
        vec_push(&hub->spares, member);
    else if (added)
        diag_warning(hub->diag,
                     "refused process %" PRIu64 " on %s, which built other machines from the "
                     "spec; use one version of fusm on all hosts",
                     member.who.pid, member.who.host);
    return true;
}

/* Returns false for what is no notice of this run. */
static bool take_notice(struct hub *hub, const struct listener *listener, const void *bytes,
                        size_t size)
{
    struct message notice;
    if (!message_decode(bytes, size, &notice) || notice.run != hub->posting.offer.terms.run)
        return false;
    if (notice.kind != NOTICE_GOODBYE)
        return notice.kind == NOTICE_HELLO && take_hello(hub, &notice);
    remove_member(&hub->spares, notice.worker);
    listener->gone(listener->context, notice.worker, "was told to stop");
    return true;
}

static void take_message(struct hub *hub, const struct listener *listener, const natsMsg *message)
{
    const char *bytes = natsMsg_GetData(message), *key = strrchr(natsMsg_GetSubject(message), '.');
    size_t size = (size_t)natsMsg_GetDataLength(message);
    if (!key || strcmp(key + 1, KEY_NOTICE) != 0 || !take_notice(hub, listener, bytes, size))
        listener->reply(listener->context, bytes, size);
}

static bool holds_lease(const struct hub *hub, const struct map *leases, uint64_t worker)
{
    struct name subject = link_subject(&hub->link, STREAM_LEASES, lease_key(worker).text);
    return map_find(leases, subject.text, strlen(subject.text)) != MAP_ABSENT;
}

static bool take_leases(struct hub *hub, const struct listener *listener, const jsStreamInfo *info)
{
    const jsStreamStateSubjects *subjects = info->State.Subjects;
    struct map leases = {0};
    for (int i = 0; subjects && i < subjects->Count; i++)
        map_add(&leases, subjects->List[i].Subject, strlen(subjects->List[i].Subject), NULL);
    vec_each (member, &hub->seated) {
        bool held = holds_lease(hub, &leases, member->who.worker);
        if (held == member->lapsed)
            listener->lease(listener->context, member->who.worker, held);
        member->lapsed = !held;
    }
    bool going = true;
    for (size_t i = hub->spares.count; going && i-- > 0;)
        if (!holds_lease(hub, &leases, hub->spares.items[i].who.worker))
            going = hub_dismiss(&hub->transport, hub->spares.items[i].who.worker);
    map_free(&leases);
    return going;
}

/* After trouble the workers get time to reconnect and to renew their leases. */
static bool is_unsteady(const struct hub *hub)
{
    uint64_t troubled_ms = hub->link.troubled_ms;
    uint64_t calm_ms = hub->posting.offer.terms.timeout_ms + 2 * (uint64_t)hub->link.wait_ms;
    return troubled_ms != 0 && job_now_ms() - troubled_ms < calm_ms;
}

static bool hub_wait(struct transport *transport, const struct listener *listener, int input,
                     int timeout_ms, bool *readable)
{
    struct hub *hub = (struct hub *)transport;
    struct pollfd polls[] = {{input, POLLIN, 0}, {keeper_descriptor(hub->keeper), POLLIN, 0}};
    if (poll(polls, COUNT_OF(polls), timeout_ms) < 0 && errno != EINTR)
        return diag_error(hub->diag, "cannot wait for the workers: %s", strerror(errno));
    *readable = polls[0].revents != 0;
    bool going = keeper_take(hub->keeper, &hub->deliveries), was_unsteady = transport->unsteady;
    transport->unsteady = is_unsteady(hub);
    vec_each (delivery, &hub->deliveries) {
        if (delivery->message)
            take_message(hub, listener, delivery->message);
        else if (going && !was_unsteady && !transport->unsteady)
            going = take_leases(hub, listener, delivery->leases);
        natsMsg_Destroy(delivery->message);
        jsStreamInfo_Destroy(delivery->leases);
    }
    hub->deliveries.count = 0;
    if (was_unsteady && !transport->unsteady)
        listener->doubt(listener->context);
    return going;
}

/* ---- Its life ---- */

static void hub_close(struct transport *transport)
{
    struct hub *hub = (struct hub *)transport;
    keeper_stop(hub->keeper);
    posting_take_down(&hub->posting, hub->diag);
    link_close(&hub->link);
    for (size_t i = 0; i < hub->posting.offer.terms.partitions; i++)
        vec_free(&hub->ledgers[i].kept);
    free(hub->ledgers);
    vec_free(&hub->seated);
    vec_free(&hub->spares);
    vec_free(&hub->deliveries);
    map_free(&hub->greeted);
    text_free(&hub->message);
    free(hub);
}

struct transport *nats_hub_open(const struct job *job, const struct cluster_program *program,
                                const struct cluster_options *options, struct diag *diag)
{
    struct hub *hub = NEW(struct hub, 1);
    hub->transport = (struct transport){.patience_ms = job->terms.timeout_ms + EXTRA_PATIENCE_MS,
                                        .hire = hub_hire,
                                        .dismiss = hub_dismiss,
                                        .send = hub_send,
                                        .drop = hub_drop,
                                        .wait = hub_wait,
                                        .close = hub_close};
    hub->diag = diag;
    hub->posting = (struct posting){
        .link = &hub->link, .offer = {job->terms, program->fingerprint, program->recipe_size}};
    hub->ledgers = NEW(struct ledger, job->terms.partitions);
    for (size_t i = 0; i < job->terms.partitions; i++)
        hub->ledgers[i].next = 1;
    if (link_open(&hub->link, &options->nats, diag) &&
        posting_put_up(&hub->posting, program->recipe, options->replicas, diag)) {
        link_set_lease(&hub->link, job->terms.timeout_ms);
        posting_nudge(&hub->posting);
        hub->keeper = keeper_start(&hub->posting, diag);
    }
    if (hub->keeper)
        return &hub->transport;
    hub_close(&hub->transport);
    return NULL;
}
