/* libnats may call back after a connection is closed and destroyed. So a callback gets a serial
 * number and no address, and finds its link among the open ones, under a lock. */
#include "cluster/transport/nats_callbacks.h"

#include "cluster/protocol/job.h"

#include <assert.h>
#include <pthread.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct link *newest;
static uintptr_t serials;

/* What points to the link in the list, or the null at its end. The caller holds the lock. */
static struct link **find(uintptr_t serial)
{
    struct link **at = &newest;
    while (*at && (*at)->serial != serial)
        at = &(*at)->older;
    return at;
}

static void on_connection_change(natsConnection *connection, void *serial)
{
    (void)connection;
    pthread_mutex_lock(&lock);
    struct link *link = *find((uintptr_t)serial);
    if (link) {
        link->troubled_ms = job_now_ms();
        link->reconnects++;
    }
    pthread_mutex_unlock(&lock);
}

/* Flow control that may not be answered only slows a reader down. */
static void complain(struct link *link, natsConnection *connection, natsStatus status)
{
    const char *words = NULL;
    if (natsConnection_GetLastError(connection, &words) != status || !words || !words[0])
        words = natsStatus_GetText(status);
    struct name complaint = name_of("%s", words);
    bool about_flow = strstr(complaint.text, "$JS.FC.") != NULL;
    if (about_flow)
        complaint = name_of("Permissions Violation for Publish to $JS.FC.>; reading will be slow");
    if (link->denied || strcmp(complaint.text, link->complaint.text) == 0)
        return;
    link->complaint = complaint;
    if (status == NATS_NOT_PERMITTED && !about_flow)
        link->denied = true;
    else
        diag_warning(&link->complaints, "NATS complains: %s", complaint.text);
}

static void on_error(natsConnection *connection, natsSubscription *subscription, natsStatus status,
                     void *serial)
{
    (void)subscription;
    pthread_mutex_lock(&lock);
    struct link *link = *find((uintptr_t)serial);
    if (link)
        complain(link, connection, status);
    pthread_mutex_unlock(&lock);
}

void callbacks_begin(struct link *link)
{
    pthread_mutex_lock(&lock);
    link->serial = ++serials;
    link->older = newest;
    newest = link;
    pthread_mutex_unlock(&lock);
}

void callbacks_set(const struct link *link, natsOptions *settings)
{
    void *serial =
        (void *)link->serial; /* NOLINT(performance-no-int-to-ptr): it is never followed */
    natsOptions_SetDisconnectedCB(settings, on_connection_change, serial);
    natsOptions_SetReconnectedCB(settings, on_connection_change, serial);
    natsOptions_SetErrorHandler(settings, on_error, serial);
}

bool callbacks_end(struct link *link)
{
    pthread_mutex_lock(&lock);
    struct link **at = find(link->serial);
    assert(*at == link);
    *at = link->older;
    bool last = !newest;
    pthread_mutex_unlock(&lock);
    return last;
}
