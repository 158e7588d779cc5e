/* No call here is tried twice in a row: the loop comes back to whatever failed. */
#include "cluster/transport/nats_poller.h"

#include "cluster/transport/nats_post.h"

#include <errno.h>
#include <pthread.h>
#include <sys/eventfd.h>
#include <unistd.h>

enum {
    TURN_MS = 50,
    LOOKS_PER_LEASE = 8,
    LONGEST_LOOK_MS = 500,
};

struct poller {
    struct registration *registration;
    struct diag diag;
    natsSubscription *replies;
    uint64_t looked_ms;

    pthread_t thread;
    int bell;
    atomic_bool stopping, failed;
    pthread_mutex_t lock;
    delivery_vec deliveries; /* under the lock */
};

static void deliver(struct poller *poller, struct delivery delivery)
{
    pthread_mutex_lock(&poller->lock);
    vec_push(&poller->deliveries, delivery);
    bool first = poller->deliveries.count == 1;
    pthread_mutex_unlock(&poller->lock);
    if (first)
        eventfd_write(poller->bell, 1);
}

static void take_turn(struct poller *poller)
{
    struct link *link = poller->registration->link;
    uint64_t timeout_ms = poller->registration->offer.terms.timeout_ms, now = job_now_ms();
    bool due = now - poller->looked_ms >= MIN(timeout_ms / LOOKS_PER_LEASE, LONGEST_LOOK_MS);
    if (due) {
        /* If this whole host was asleep, so may the workers have been. */
        if (now - poller->looked_ms >= timeout_ms)
            link->troubled_ms = now;
        jsStreamInfo *leases = NULL;
        if (store_describe(link, STREAM_LEASES, true, &leases) == LINK_OK)
            deliver(poller, (struct delivery){.leases = leases});
        poller->looked_ms = job_now_ms();
    }
    natsMsg *message = NULL;
    if (natsSubscription_NextMsg(&message, poller->replies, TURN_MS) == NATS_OK)
        deliver(poller, (struct delivery){.message = message});
}

static bool keep_lease(struct poller *poller, struct retry *retry)
{
    struct link *link = poller->registration->link;
    enum link_result result = registration_renew(poller->registration, &poller->diag);
    if (result == LINK_CONFLICT)
        return registration_is_lost(poller->registration, &poller->diag);
    if (result != LINK_OK)
        return link_may_recover(link, retry, result, &poller->diag);
    retry->first_ms = 0;
    return link_check(link, &poller->diag);
}

static void *keep(void *context)
{
    struct poller *poller = context;
    struct retry retry = {.doing = "renew the agent's lease", .limit_ms = LINK_OUTAGE_LIMIT_MS};
    while (!poller->stopping && keep_lease(poller, &retry))
        take_turn(poller);
    poller->failed = true;
    nats_ReleaseThreadMemory();
    return NULL;
}

static void free_poller(struct poller *poller)
{
    vec_each (delivery, &poller->deliveries) {
        natsMsg_Destroy(delivery->message);
        jsStreamInfo_Destroy(delivery->leases);
    }
    vec_free(&poller->deliveries);
    if (poller->bell >= 0)
        close(poller->bell);
    pthread_mutex_destroy(&poller->lock);
    link_retire(poller->registration->link, poller->replies);
    free(poller);
}

struct poller *poller_start(struct registration *registration, struct diag *diag)
{
    struct poller *poller = NEW(struct poller, 1);
    poller->registration = registration;
    poller->diag = *diag;
    poller->replies = post_subscribe(registration->link, TOPIC_REPLIES, "*", diag);
    poller->looked_ms = job_now_ms();
    pthread_mutex_init(&poller->lock, NULL);
    poller->bell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    int error = poller->bell < 0 ? errno : 0;
    if (poller->replies && error == 0)
        error = pthread_create(&poller->thread, NULL, keep, poller);
    if (error != 0)
        diag_error(diag, "cannot start a thread: %s", strerror(error));
    else if (poller->replies)
        return poller;
    free_poller(poller);
    return NULL;
}

void poller_stop(struct poller *poller)
{
    if (!poller)
        return;
    poller->stopping = true;
    pthread_join(poller->thread, NULL);
    free_poller(poller);
}

int poller_descriptor(const struct poller *poller)
{
    return poller->bell;
}

bool poller_take(struct poller *poller, delivery_vec *deliveries)
{
    eventfd_read(poller->bell, &(eventfd_t){0});
    pthread_mutex_lock(&poller->lock);
    delivery_vec empty = *deliveries;
    *deliveries = poller->deliveries;
    poller->deliveries = empty;
    pthread_mutex_unlock(&poller->lock);
    return !poller->failed;
}
