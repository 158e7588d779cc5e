/* libnats reconnects by itself, for ever; whoever makes the calls decides when to give up. */
#include "cluster/transport/nats_link.h"

#include "cluster/protocol/job.h"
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
    NS_PER_MS = 1000000,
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

struct name link_stream_name(const struct link *link, const char *stream)
{
    return name_of("fusm_%s_%s", stream, link->job);
}

struct name link_subject(const struct link *link, const char *stream, const char *key)
{
    return name_of("fusm.%s.%s.%s", link->job, stream, key);
}

struct name link_news_subject(const struct link *link)
{
    return name_of("fusm.%s.news", link->job);
}

/* Why this thread's last call failed. */
static _Thread_local struct name last_failure;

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
    last_failure = name_of("%s", after_place ? after_place + strlen("): ") : text);
}

/* ---- The connection ---- */

static void on_connection_change(natsConnection *connection, void *context)
{
    struct link *link = context;
    (void)connection;
    link->troubled_ms = job_now_ms();
    link->reconnects++;
}

/* The calls that such errors spoil fail too, and are dealt with there. */
static void on_error(natsConnection *connection, natsSubscription *subscription, natsStatus status,
                     void *context)
{
    (void)connection, (void)subscription, (void)status, (void)context;
}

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
    natsOptions_SetMaxReconnect(settings, -1);
    natsOptions_SetReconnectWait(settings, PAUSE_MS);
    natsOptions_SetReconnectJitter(settings, PAUSE_MS, PAUSE_MS);
    natsOptions_SetPingInterval(settings, PING_MS);
    natsOptions_SetMaxPingsOut(settings, PINGS_UNANSWERED);
    natsOptions_SetWriteDeadline(settings, MOST_WAIT_MS);
    natsOptions_SetFailRequestsOnDisconnect(settings, true);
    natsOptions_SetDisconnectedCB(settings, on_connection_change, link);
    natsOptions_SetReconnectedCB(settings, on_connection_change, link);
    natsOptions_SetErrorHandler(settings, on_error, NULL);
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

bool link_open(struct link *link, const struct nats_options *options, struct diag *diag)
{
    *link = (struct link){.job = options->job, .wait_ms = USUAL_WAIT_MS};
    if (!check_options(options, diag))
        return false;
    natsStatus status = connect_link(link, options);
    if (status != NATS_OK) {
        note_failure(status);
        /* A password may stand before the last '@', and libnats quotes a URL that it refuses. */
        const char *at = strrchr(options->url, '@'), *why = last_failure.text;
        return diag_error(diag, "cannot connect to NATS at %s: %s", at ? at + 1 : options->url,
                          at && strchr(why, '@') ? natsStatus_GetText(status) : why);
    }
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
    natsConnection_Close(link->connection);
    link_bury(link);
    jsCtx_Destroy(link->jetstream);
    natsConnection_Destroy(link->connection);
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
    case JSStreamNameExistErr:
        return LINK_CONFLICT;
    case JSStreamReplicasNotSupportedErr:
        return LINK_NOT_CLUSTERED;
    case JSNotEnabledErr:
    case JSNotEnabledForAccountErr:
        return link->has_jetstream ? LINK_TROUBLE : LINK_REFUSED;
    case JSStreamInvalidConfig:
    case JSStreamSubjectOverlapErr:
    case JSMaximumStreamsLimitErr:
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

enum link_result link_create(struct link *link, const char *stream, struct stream_terms terms)
{
    struct name name = link_stream_name(link, stream), subject = link_subject(link, stream, ">");
    jsStreamConfig config;
    jsStreamConfig_Init(&config);
    config.Name = name.text;
    config.Subjects = (const char *[]){subject.text};
    config.SubjectsLen = 1;
    config.Storage = js_FileStorage;
    config.Replicas = (int64_t)terms.replicas;
    config.MaxAge = (int64_t)terms.max_age_ms * NS_PER_MS;
    config.MaxMsgsPerSubject = terms.keyed ? 1 : -1;
    jsOptions options = link_call_options(link);
    options.Wait = MOST_WAIT_MS;
    jsErrCode code = 0;
    natsStatus status = js_AddStream(NULL, link->jetstream, &config, &options, &code);
    return link_judge(link, status, code);
}

enum link_result link_delete(struct link *link, const char *stream)
{
    jsOptions options = link_call_options(link);
    jsErrCode code = 0;
    natsStatus status =
        js_DeleteStream(link->jetstream, link_stream_name(link, stream).text, &options, &code);
    return link_judge(link, status, code);
}

enum link_result link_purge(struct link *link, const char *stream, uint64_t sequence)
{
    /* The server would take these for "all". */
    if (sequence <= 1)
        return LINK_OK;
    jsOptions options = link_call_options(link);
    options.Stream.Purge.Sequence = sequence;
    jsErrCode code = 0;
    natsStatus status =
        js_PurgeStream(link->jetstream, link_stream_name(link, stream).text, &options, &code);
    return link_judge(link, status, code);
}

enum link_result link_describe(struct link *link, const char *stream, bool subjects,
                               jsStreamInfo **info)
{
    struct name all = link_subject(link, stream, "*");
    jsOptions options = link_call_options(link);
    options.Stream.Info.SubjectsFilter = subjects ? all.text : NULL;
    jsErrCode code = 0;
    natsStatus status = js_GetStreamInfo(info, link->jetstream, link_stream_name(link, stream).text,
                                         &options, &code);
    return link_judge(link, status, code);
}

enum link_result link_put(struct link *link, const char *stream, const char *key,
                          struct cursor bytes, uint64_t expected, uint64_t *sequence)
{
    jsPubOptions options;
    jsPubOptions_Init(&options);
    options.MaxWait = link->wait_ms;
    options.ExpectNoMessage = expected == 0;
    options.ExpectLastSubjectSeq = expected == ANY_SEQUENCE ? 0 : expected;
    jsPubAck *receipt = NULL;
    jsErrCode code = 0;
    natsStatus status = js_Publish(&receipt, link->jetstream, link_subject(link, stream, key).text,
                                   bytes.at, (int)bytes.left, &options, &code);
    if (status == NATS_OK && sequence)
        *sequence = receipt->Sequence;
    jsPubAck_Destroy(receipt);
    return link_judge(link, status, code);
}

/* nats-server 2.9 can crash if it is asked for a message of a stream that it is still making. One
 * that holds a message is past that. */
static enum link_result look_for_messages(struct link *link, const char *stream)
{
    jsStreamInfo *info = NULL;
    enum link_result result = link_describe(link, stream, false, &info);
    if (result == LINK_OK && info->State.Msgs == 0)
        result = link_judge(link, NATS_NOT_FOUND, JSNoMessageFoundErr);
    jsStreamInfo_Destroy(info);
    return result;
}

enum link_result link_get(struct link *link, const char *stream, const char *key,
                          struct text *value, uint64_t *sequence)
{
    value->size = 0;
    enum link_result result = look_for_messages(link, stream);
    if (result != LINK_OK)
        return result;
    jsOptions options = link_call_options(link);
    natsMsg *message = NULL;
    jsErrCode code = 0;
    natsStatus status =
        js_GetLastMsg(&message, link->jetstream, link_stream_name(link, stream).text,
                      link_subject(link, stream, key).text, &options, &code);
    if (status == NATS_OK) {
        text_append(value, natsMsg_GetData(message), (size_t)natsMsg_GetDataLength(message));
        if (sequence)
            *sequence = natsMsg_GetSequence(message);
    }
    natsMsg_Destroy(message);
    return link_judge(link, status, code);
}

/* ---- Waiting out trouble ---- */

bool link_may_recover(struct link *link, struct retry *retry, enum link_result result,
                      struct diag *diag)
{
    if (interrupt_signal())
        return false;
    uint64_t now = job_now_ms();
    if (retry->first_ms == 0) {
        retry->first_ms = now;
        retry->told = false;
    }
    /* Only the connection knows why it was closed, or that a permission is missing. */
    const char *why = NULL;
    bool closed = natsConnection_IsClosed(link->connection);
    if (natsConnection_GetLastError(link->connection, &why) != NATS_NOT_PERMITTED && !closed)
        why = last_failure.text;
    if (closed || (result != LINK_TROUBLE && result != LINK_ABSENT) ||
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
