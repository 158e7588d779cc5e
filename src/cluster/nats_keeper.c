/* No call here is tried twice in a row: the loop comes back to whatever failed. */
#include "cluster/nats_keeper.h"

#include "cluster/nats_reader.h"

#include <errno.h>
#include <pthread.h>
#include <sys/eventfd.h>
#include <unistd.h>

enum {
    TURN_MS = 50,
    LOOKS_PER_LEASE = 8,
    LONGEST_LOOK_MS = 500,
    PURGE_ORDERS = 16, /* so many are purged at once, without waiting for the next look */
    PURGE_REPLIES = 256,
};

struct purge {
    _Atomic uint64_t allowed;
    uint64_t done;
};

struct keeper {
    struct posting *posting;
    struct diag diag;
    struct reader reader;
    struct purge *orders; /* by partition */
    uint64_t replies_purged;
    uint64_t looked_ms;

    pthread_t thread;
    int bell;
    atomic_bool stopping, failed;
    pthread_mutex_t lock;
    delivery_vec deliveries; /* under the lock */
};

static void deliver(struct keeper *keeper, struct delivery delivery)
{
    pthread_mutex_lock(&keeper->lock);
    vec_push(&keeper->deliveries, delivery);
    pthread_mutex_unlock(&keeper->lock);
    eventfd_write(keeper->bell, 1);
}

static void purge(struct keeper *keeper, const char *stream, uint64_t allowed, uint64_t *done,
                  uint64_t least)
{
    *done = MIN(*done, allowed);
    if (allowed - *done >= least && link_purge(keeper->posting->link, stream, allowed) == LINK_OK)
        *done = allowed;
}

static void purge_streams(struct keeper *keeper, bool all)
{
    struct link *link = keeper->posting->link;
    uint64_t troubled_ms = link->troubled_ms;
    purge(keeper, STREAM_REPLIES, keeper->reader.next, &keeper->replies_purged,
          all ? 1 : PURGE_REPLIES);
    for (size_t i = 0;
         i < keeper->posting->offer.terms.partitions && link->troubled_ms == troubled_ms; i++) {
        struct purge *orders = &keeper->orders[i];
        if (orders->allowed != orders->done)
            purge(keeper, orders_stream(i).text, orders->allowed, &orders->done,
                  all ? 1 : PURGE_ORDERS);
    }
}

static void take_turn(struct keeper *keeper)
{
    struct link *link = keeper->posting->link;
    uint64_t timeout_ms = keeper->posting->offer.terms.timeout_ms, now = job_now_ms();
    bool due = now - keeper->looked_ms >= MIN(timeout_ms / LOOKS_PER_LEASE, LONGEST_LOOK_MS);
    if (due) {
        /* If this whole host was asleep, so may the workers have been. */
        if (now - keeper->looked_ms >= timeout_ms)
            link->troubled_ms = now;
        jsStreamInfo *leases = NULL;
        if (link_describe(link, STREAM_LEASES, true, &leases) == LINK_OK)
            deliver(keeper, (struct delivery){.leases = leases});
        keeper->looked_ms = job_now_ms();
    }
    purge_streams(keeper, due);
    natsMsg *message = reader_next(&keeper->reader, TURN_MS);
    if (message)
        deliver(keeper, (struct delivery){.message = message});
}

static bool keep_lease(struct keeper *keeper, struct retry *retry)
{
    struct link *link = keeper->posting->link;
    enum link_result result = posting_renew(keeper->posting);
    if (result == LINK_CONFLICT)
        return diag_error(&keeper->diag, "another agent has taken over job %s", link->job);
    if (result != LINK_OK)
        return link_may_recover(link, retry, result, &keeper->diag);
    retry->first_ms = 0;
    return true;
}

static void *keep(void *context)
{
    struct keeper *keeper = context;
    struct retry retry = {.doing = "renew the agent's lease", .limit_ms = LINK_OUTAGE_LIMIT_MS};
    while (!keeper->stopping && keep_lease(keeper, &retry))
        take_turn(keeper);
    keeper->failed = true;
    reader_close(&keeper->reader);
    nats_ReleaseThreadMemory();
    return NULL;
}

static void free_keeper(struct keeper *keeper)
{
    vec_each (delivery, &keeper->deliveries) {
        natsMsg_Destroy(delivery->message);
        jsStreamInfo_Destroy(delivery->leases);
    }
    vec_free(&keeper->deliveries);
    if (keeper->bell >= 0)
        close(keeper->bell);
    pthread_mutex_destroy(&keeper->lock);
    free(keeper->orders);
    free(keeper);
}

struct keeper *keeper_start(struct posting *posting, struct diag *diag)
{
    struct keeper *keeper = NEW(struct keeper, 1);
    keeper->posting = posting;
    keeper->diag = *diag;
    keeper->reader = (struct reader){.link = posting->link, .stream = {STREAM_REPLIES}, .next = 1};
    keeper->orders = NEW(struct purge, posting->offer.terms.partitions);
    keeper->looked_ms = job_now_ms();
    pthread_mutex_init(&keeper->lock, NULL);
    keeper->bell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    int error = keeper->bell < 0 ? errno : pthread_create(&keeper->thread, NULL, keep, keeper);
    if (error == 0)
        return keeper;
    diag_error(diag, "cannot start a thread: %s", strerror(error));
    free_keeper(keeper);
    return NULL;
}

void keeper_stop(struct keeper *keeper)
{
    if (!keeper)
        return;
    keeper->stopping = true;
    pthread_join(keeper->thread, NULL);
    free_keeper(keeper);
}

int keeper_descriptor(const struct keeper *keeper)
{
    return keeper->bell;
}

bool keeper_take(struct keeper *keeper, delivery_vec *deliveries)
{
    eventfd_read(keeper->bell, &(eventfd_t){0});
    pthread_mutex_lock(&keeper->lock);
    delivery_vec empty = *deliveries;
    *deliveries = keeper->deliveries;
    keeper->deliveries = empty;
    pthread_mutex_unlock(&keeper->lock);
    return !keeper->failed;
}

void keeper_allow_purge(struct keeper *keeper, size_t partition, uint64_t sequence)
{
    keeper->orders[partition].allowed = sequence;
}
