/* libnats reconnects by itself, for ever; whoever makes the calls decides when to give up. */
#include "cluster/transport/nats_link.h"

#include "cluster/protocol/job.h"
#include "cluster/transport/nats_callbacks.h"
#include "scan/interrupt.h"

#include <errno.h>
#include <inttypes.h>

#include <unistd.h>

enum {
    LEAST_WAIT_MS = 500,
    USUAL_WAIT_MS = 2000,
    MOST_WAIT_MS = 5000,
    PAUSE_MS = 100,
    PING_MS = 1000,
    PINGS_UNANSWERED = 4,
    QUIET_TROUBLE_MS = 2000,
    CLOSE_MS = 2000,
    READ_SIZE = 256 << 10,
};

struct name name_of(const char *format, ...)
{
    struct name name;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(name.text, sizeof name.text, format, arguments);
    va_end(arguments);
    return name;
}

struct name link_subject(const struct link *link, const char *topic, const char *key)
{
    return name_of("fusm.%s.%s.%s", link->job, topic, key);
}

/* Why this thread's last call failed. */
static _Thread_local struct name last_failure;

void link_note_failure(const char *why)
{
    last_failure = name_of("%s", why);
}

/* libnats has words for some failures only, and puts a place in its source before them. */
static void note_failure(natsStatus status)
{
    natsStatus described = NATS_OK;
    const char *text = nats_GetLastError(&described);
    if (status == NATS_NO_RESPONDERS)
        text = "JetStream does not answer; is it enabled?";
    else if (!text || !text[0] || described != status)
        text = natsStatus_GetText(status);
    const char *after_place = text[0] == '(' ? strstr(text, "): ") : NULL;
    link_note_failure(after_place ? after_place + strlen("): ") : text);
}

/* ---- The connection ---- */

static natsStatus set_servers(natsOptions *settings, const char *urls)
{
    char *copy = alloc_copy(urls, strlen(urls) + 1, 1), *rest = NULL;
    string_vec servers = {0};
    for (char *url = strtok_r(copy, ", ", &rest); url; url = strtok_r(NULL, ", ", &rest))
        vec_push(&servers, url);
    natsStatus status = natsOptions_SetServers(settings, servers.items, (int)servers.count);
    vec_free(&servers);
    free(copy);
    return status;
}

static natsStatus set_security(natsOptions *settings, const struct nats_options *options)
{
    natsStatus status = NATS_OK;
    if (options->authorities || options->certificate || strstr(options->url, "tls://"))
        status = natsOptions_SetSecure(settings, true);
    if (status == NATS_OK && options->authorities)
        status = natsOptions_LoadCATrustedCertificates(settings, options->authorities);
    if (status == NATS_OK && options->certificate)
        status = natsOptions_LoadCertificatesChain(settings, options->certificate, options->key);
    if (status == NATS_OK && options->credentials)
        status = natsOptions_SetUserCredentialsFromFiles(settings, options->credentials, NULL);
    return status;
}

static natsStatus connect_link(struct link *link, const struct nats_options *options)
{
    natsOptions *settings = NULL;
    natsStatus status = natsOptions_Create(&settings);
    if (status != NATS_OK)
        return status;
    natsOptions_SetName(settings, name_of("fusm %s", link->job).text);
    natsOptions_SetSendAsap(settings, true);
    natsOptions_SetIOBufSize(settings, READ_SIZE);
    natsOptions_SetMaxReconnect(settings, -1);
    natsOptions_SetReconnectWait(settings, PAUSE_MS);
    natsOptions_SetReconnectJitter(settings, PAUSE_MS, PAUSE_MS);
    natsOptions_SetPingInterval(settings, PING_MS);
    natsOptions_SetMaxPingsOut(settings, PINGS_UNANSWERED);
    natsOptions_SetWriteDeadline(settings, MOST_WAIT_MS);
    natsOptions_SetFailRequestsOnDisconnect(settings, true);
    callbacks_set(link, settings);

    status = set_servers(settings, options->url);
    if (status == NATS_OK)
        status = set_security(settings, options);
    if (status == NATS_OK)
        status = natsConnection_Connect(&link->connection, settings);
    natsOptions_Destroy(settings);
    /* Our calls bring their own wait. This one is for libnats, which on unsubscribing asks the
     * consumer's server to delete it; that server may be dead, and a lease may be due. */
    jsOptions defaults;
    jsOptions_Init(&defaults);
    defaults.Wait = PAUSE_MS;
    return status == NATS_OK
               ? natsConnection_JetStream(&link->jetstream, link->connection, &defaults)
               : status;
}

static bool check_options(const struct nats_options *options, struct diag *diag)
{
    static const char allowed[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-";
    size_t length = strlen(options->job);
    if (length == 0 || length > LINK_MAX_JOB_NAME || strspn(options->job, allowed) != length)
        return diag_error(diag, "--job takes 1 to %d letters, digits, '_' and '-', not '%s'",
                          LINK_MAX_JOB_NAME, options->job);
    /* libnats would go to an address of its own choice. */
    if (options->url[strspn(options->url, ", ")] == '\0')
        return diag_error(diag, "--nats needs a URL, such as nats://HOST:4222");
    if (!options->certificate != !options->key)
        return diag_error(diag, "--nats-cert and --nats-key go together");
    const char *const paths[] = {options->credentials, options->authorities, options->certificate,
                                 options->key};
    for (size_t i = 0; i < COUNT_OF(paths); i++)
        if (paths[i] && access(paths[i], R_OK) != 0)
            return diag_error(diag, "cannot read %s: %s", paths[i], strerror(errno));
    return true;
}

/* A refusal, as of a password or a certificate, is final. */
static bool may_come_up(natsStatus status)
{
    return status == NATS_NO_SERVER || status == NATS_TIMEOUT || status == NATS_SYS_ERROR;
}

static bool await_server(struct link *link, const struct nats_options *options, struct diag *diag)
{
    /* A password may stand before the last '@', and libnats quotes a URL that it refuses. */
    const char *at = strrchr(options->url, '@'), *place = at ? at + 1 : options->url;
    uint64_t start = job_now_ms();
    for (bool told = false; !interrupt_signal(); told = true, nats_Sleep(PAUSE_MS)) {
        natsStatus status = connect_link(link, options);
        if (status == NATS_OK)
            return true;
        note_failure(status);
        const char *why =
            at && strchr(last_failure.text, '@') ? natsStatus_GetText(status) : last_failure.text;
        if (!may_come_up(status) || job_now_ms() - start >= LINK_OUTAGE_LIMIT_MS)
            return diag_error(diag, "cannot connect to NATS at %s: %s", place, why);
        if (!told)
            diag_note(diag, "cannot connect to NATS at %s (%s); trying for up to %d s", place, why,
                      LINK_OUTAGE_LIMIT_MS / 1000);
    }
    return false;
}

bool link_open(struct link *link, const struct nats_options *options, struct diag *diag)
{
    *link = (struct link){.job = options->job, .wait_ms = USUAL_WAIT_MS, .complaints = *diag};
    callbacks_begin(link);
    if (!check_options(options, diag) || !await_server(link, options, diag))
        return false;
    int64_t most = natsConnection_GetMaxPayload(link->connection);
    return most > WIRE_MAX_MESSAGE ||
           diag_error(diag, "the NATS server's max_payload is %" PRId64 ", and must be over %d",
                      most, WIRE_MAX_MESSAGE);
}

void link_retire(struct link *link, natsSubscription *subscription)
{
    if (!subscription)
        return;
    natsSubscription_Unsubscribe(subscription);
    vec_push(&link->retired, subscription);
}

void link_bury(struct link *link)
{
    vec_each (subscription, &link->retired)
        natsSubscription_Destroy(*subscription);
    vec_free(&link->retired);
}

void link_close(struct link *link)
{
    bool last = callbacks_end(link);
    natsConnection_Close(link->connection);
    link_bury(link);
    jsCtx_Destroy(link->jetstream);
    natsConnection_Destroy(link->connection);
    if (last)
        nats_CloseAndWait(CLOSE_MS);
}

void link_set_lease(struct link *link, uint64_t timeout_ms)
{
    link->wait_ms = (int64_t)MIN(MAX(timeout_ms / RENEWALS_PER_LEASE, LEAST_WAIT_MS), MOST_WAIT_MS);
}

/* ---- Calls ---- */

jsOptions link_call_options(const struct link *link)
{
    jsOptions options;
    jsOptions_Init(&options);
    options.Wait = link->wait_ms;
    return options;
}

static enum link_result result_of(const struct link *link, jsErrCode code)
{
    switch (code) {
    case JSStreamNotFoundErr:
    case JSNoMessageFoundErr:
        return LINK_ABSENT;
    case JSStreamWrongLastSequenceErr:
    case JSStreamWrongLastMsgIDErr:
    case JSStreamNameExistErr:
        return LINK_CONFLICT;
    case JSStreamReplicasNotSupportedErr:
        return LINK_NOT_CLUSTERED;
    case JSClusterNoPeersErr:
    case JSInsufficientResourcesErr:
        return LINK_FEW_SERVERS;
    case JSStreamMaxBytesRequiredErr:
        return LINK_NEEDS_SIZE;
    case JSNotEnabledErr:
    case JSNotEnabledForAccountErr:
        return link->has_jetstream ? LINK_TROUBLE : LINK_REFUSED;
    case JSStreamInvalidConfig:
    case JSStreamSubjectOverlapErr:
    case JSMaximumStreamsLimitErr:
    case JSMaximumConsumersLimitErr:
    case JSConsumerWQRequiresExplicitAckErr:
    case JSAccountResourcesExceededErr:
    case JSMemoryResourcesExceededErr:
    case JSStorageResourcesExceededErr:
    case JSStreamMaxStreamBytesExceededErr:
    case JSStreamMessageExceedsMaximumErr:
        return LINK_REFUSED;
    default:
        return LINK_TROUBLE;
    }
}

enum link_result link_judge(struct link *link, natsStatus status, jsErrCode code)
{
    /* libnats makes up JSNotEnabledErr when nobody answers, as for a stream that has no leader. */
    enum link_result result = status == NATS_OK              ? LINK_OK
                              : status == NATS_NO_RESPONDERS ? LINK_TROUBLE
                                                             : result_of(link, code);
    if (result != LINK_OK)
        note_failure(status);
    if (result == LINK_OK || result == LINK_ABSENT)
        link->has_jetstream = true;
    if (result == LINK_TROUBLE)
        link->troubled_ms = job_now_ms();
    return result;
}

bool link_check(struct link *link, struct diag *diag)
{
    const char *why = NULL;
    if (link->denied)
        return diag_error(diag, "NATS refuses what this job needs: %s", link->complaint.text);
    if (!natsConnection_IsClosed(link->connection))
        return true;
    natsConnection_GetLastError(link->connection, &why);
    return diag_error(diag, "NATS has closed the connection: %s", why ? why : "");
}

/* ---- Waiting out trouble ---- */

bool link_may_recover(struct link *link, struct retry *retry, enum link_result result,
                      struct diag *diag)
{
    if (interrupt_signal() || !link_check(link, diag))
        return false;
    uint64_t now = job_now_ms();
    if (retry->first_ms == 0) {
        retry->first_ms = now;
        retry->told = false;
    }
    const char *why = last_failure.text;
    if ((result != LINK_TROUBLE && result != LINK_ABSENT && result != LINK_FEW_SERVERS) ||
        now - retry->first_ms >= retry->limit_ms)
        return diag_error(diag, "cannot %s on NATS: %s", retry->doing, why);
    if (!retry->told && now - retry->first_ms >= QUIET_TROUBLE_MS) {
        diag_note(diag, "cannot %s on NATS (%s); trying for up to %" PRIu64 " s", retry->doing, why,
                  retry->limit_ms / 1000);
        retry->told = true;
    }
    return true;
}

bool link_try_again(struct link *link, struct retry *retry, enum link_result result,
                    struct diag *diag)
{
    if (!link_may_recover(link, retry, result, diag))
        return false;
    nats_Sleep(PAUSE_MS);
    return true;
}
