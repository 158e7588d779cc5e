/* Each call fills in what libnats wants, and has the link judge the outcome. */
#include "cluster/transport/nats_store.h"

enum {
    CREATE_WAIT_MS = 5000,
    NS_PER_MS = 1000000,
};

static struct name stream_name(const struct link *link, const char *stream)
{
    return name_of("fusm_%s_%s", stream, link->job);
}

enum link_result store_create(struct link *link, const char *stream, struct stream_terms terms)
{
    struct name name = stream_name(link, stream), subject = link_subject(link, stream, ">");
    jsStreamConfig config;
    jsStreamConfig_Init(&config);
    config.Name = name.text;
    config.Subjects = (const char *[]){subject.text};
    config.SubjectsLen = 1;
    config.Storage = js_FileStorage;
    config.Replicas = (int64_t)terms.replicas;
    config.MaxAge = (int64_t)terms.max_age_ms * NS_PER_MS;
    config.MaxBytes = terms.max_bytes > 0 ? (int64_t)terms.max_bytes : -1;
    config.MaxMsgsPerSubject = 1;
    config.Discard = terms.max_bytes > 0 ? js_DiscardNew : js_DiscardOld;
    jsOptions options = link_call_options(link);
    options.Wait = CREATE_WAIT_MS;
    jsErrCode code = 0;
    natsStatus status = js_AddStream(NULL, link->jetstream, &config, &options, &code);
    return link_judge(link, status, code);
}

enum link_result store_set_age(struct link *link, const char *stream, uint64_t max_age_ms)
{
    jsStreamInfo *info = NULL;
    enum link_result result = store_describe(link, stream, false, &info);
    if (result == LINK_OK && info->Config->MaxAge != (int64_t)max_age_ms * NS_PER_MS) {
        jsOptions options = link_call_options(link);
        jsErrCode code = 0;
        info->Config->MaxAge = (int64_t)max_age_ms * NS_PER_MS;
        info->Config->Duplicates = 0;
        natsStatus status = js_UpdateStream(NULL, link->jetstream, info->Config, &options, &code);
        result = link_judge(link, status, code);
    }
    jsStreamInfo_Destroy(info);
    return result;
}

enum link_result store_delete(struct link *link, const char *stream)
{
    jsOptions options = link_call_options(link);
    jsErrCode code = 0;
    natsStatus status =
        js_DeleteStream(link->jetstream, stream_name(link, stream).text, &options, &code);
    return link_judge(link, status, code);
}

enum link_result store_purge(struct link *link, const char *stream, uint64_t sequence)
{
    /* The server would take these for "all". */
    if (sequence <= 1)
        return LINK_OK;
    jsOptions options = link_call_options(link);
    options.Stream.Purge.Sequence = sequence;
    jsErrCode code = 0;
    natsStatus status =
        js_PurgeStream(link->jetstream, stream_name(link, stream).text, &options, &code);
    return link_judge(link, status, code);
}

enum link_result store_remove(struct link *link, const char *stream, uint64_t sequence)
{
    jsOptions options = link_call_options(link);
    jsErrCode code = 0;
    natsStatus status =
        js_DeleteMsg(link->jetstream, stream_name(link, stream).text, sequence, &options, &code);
    return link_judge(link, status, code);
}

enum link_result store_describe(struct link *link, const char *stream, bool subjects,
                                jsStreamInfo **info)
{
    struct name all = link_subject(link, stream, "*");
    jsOptions options = link_call_options(link);
    options.Stream.Info.SubjectsFilter = subjects ? all.text : NULL;
    jsErrCode code = 0;
    natsStatus status =
        js_GetStreamInfo(info, link->jetstream, stream_name(link, stream).text, &options, &code);
    return link_judge(link, status, code);
}

enum link_result store_put(struct link *link, const char *stream, const char *key,
                           struct cursor bytes, struct expectation *expected)
{
    jsPubOptions options;
    jsPubOptions_Init(&options);
    options.MaxWait = link->wait_ms;
    if (expected) {
        options.ExpectNoMessage = expected->sequence == 0;
        *(expected->where == EXPECT_IN_KEY ? &options.ExpectLastSubjectSeq
                                           : &options.ExpectLastSeq) = expected->sequence;
    }
    jsPubAck *receipt = NULL;
    jsErrCode code = 0;
    natsStatus status = js_Publish(&receipt, link->jetstream, link_subject(link, stream, key).text,
                                   bytes.at, (int)bytes.left, &options, &code);
    if (status == NATS_OK && expected)
        expected->sequence = receipt->Sequence;
    jsPubAck_Destroy(receipt);
    return link_judge(link, status, code);
}

/* nats-server 2.9 can crash if it is asked for a message of a stream that it is still making. One
 * that holds a message is past that. */
static enum link_result look_for_messages(struct link *link, const char *stream)
{
    jsStreamInfo *info = NULL;
    enum link_result result = store_describe(link, stream, false, &info);
    if (result == LINK_OK && info->State.Msgs == 0)
        result = link_judge(link, NATS_NOT_FOUND, JSNoMessageFoundErr);
    jsStreamInfo_Destroy(info);
    return result;
}

enum link_result store_get(struct link *link, const char *stream, const char *key,
                           struct text *value, uint64_t *sequence)
{
    value->size = 0;
    enum link_result result = look_for_messages(link, stream);
    if (result != LINK_OK)
        return result;
    jsOptions options = link_call_options(link);
    natsMsg *message = NULL;
    jsErrCode code = 0;
    natsStatus status = js_GetLastMsg(&message, link->jetstream, stream_name(link, stream).text,
                                      link_subject(link, stream, key).text, &options, &code);
    if (status == NATS_OK) {
        text_append(value, natsMsg_GetData(message), (size_t)natsMsg_GetDataLength(message));
        if (sequence)
            *sequence = natsMsg_GetSequence(message);
    }
    natsMsg_Destroy(message);
    return link_judge(link, status, code);
}
