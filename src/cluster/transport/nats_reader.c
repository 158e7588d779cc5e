/* A consumer cannot be left to itself. A start that is out of range is silently moved, and one
 * whose server died may hang for a long time. So each message's sequence number is checked, and a
 * consumer in doubt is made anew.
 *
 * It has an ordered consumer's settings, but not libnats's own repair of those. That forgets the
 * start if nothing has come yet, and its thread frees a name that an unsubscribe may be using. */
#include "cluster/transport/nats_reader.h"

#include "cluster/protocol/job.h"

enum {
    QUIET_MS = 500, /* before the stream is asked whether there is more */
};

#define HEARTBEAT_NS INT64_C(5000000000) /* flow control needs one */

void reader_close(struct reader *reader)
{
    link_retire(reader->link, reader->subscription);
    reader->subscription = NULL;
}

static enum link_result subscribe(struct reader *reader)
{
    struct link *link = reader->link;
    jsOptions call = link_call_options(link);
    jsSubOptions options;
    jsSubOptions_Init(&options);
    options.Stream = reader->stream;
    options.Config.AckPolicy = js_AckNone;
    options.Config.MaxDeliver = 1;
    options.Config.FlowControl = true;
    options.Config.Heartbeat = HEARTBEAT_NS;
    options.Config.MemoryStorage = true;
    options.Config.Replicas = 1;
    options.Config.DeliverPolicy = js_DeliverByStartSequence;
    options.Config.OptStartSeq = reader->next;
    reader->delivered = 0;
    reader->behind = false;
    reader->reconnects = link->reconnects;
    jsErrCode code = 0;
    natsStatus status =
        js_SubscribeSync(&reader->subscription, link->jetstream, ">", &call, &options, &code);
    reader->quiet_since = job_now_ms();
    if (status == NATS_OK) {
        natsSubscription_SetPendingLimits(reader->subscription, -1, -1);
        link_bury(link);
    }
    return link_judge(link, status, code);
}

enum link_result reader_describe(struct reader *reader, jsStreamInfo **info)
{
    jsOptions options = link_call_options(reader->link);
    jsErrCode code = 0;
    natsStatus status =
        js_GetStreamInfo(info, reader->link->jetstream, reader->stream, &options, &code);
    return link_judge(reader->link, status, code);
}

/* A stream's last number may be that of a message that was deleted. */
static bool has_nothing_to_bring(struct reader *reader)
{
    jsOptions options = link_call_options(reader->link);
    jsConsumerInfo *info = NULL;
    bool nothing =
        natsSubscription_GetConsumerInfo(&info, reader->subscription, &options, NULL) == NATS_OK &&
        info->NumPending == 0 && info->Delivered.Consumer == reader->delivered;
    jsConsumerInfo_Destroy(info);
    return nothing;
}

static enum link_result look_at_stream(struct reader *reader)
{
    jsStreamInfo *info = NULL;
    enum link_result result = reader_describe(reader, &info);
    if (result == LINK_OK) {
        bool behind = info->State.Msgs > 0 && info->State.LastSeq >= reader->next;
        reader->drained = !behind || has_nothing_to_bring(reader);
        if (!reader->drained && reader->behind)
            reader_close(reader);
        reader->behind = !reader->drained;
        jsStreamInfo_Destroy(info);
    }
    reader->quiet_since = job_now_ms();
    return result;
}

/* 0 for a message that did not come from the stream. */
static uint64_t sequence_of(natsMsg *message, int64_t *time_ns)
{
    jsMsgMetaData *data = NULL;
    uint64_t sequence = natsMsg_GetMetaData(&data, message) == NATS_OK ? data->Sequence.Stream : 0;
    *time_ns = data ? data->Timestamp : 0;
    jsMsgMetaData_Destroy(data);
    return sequence;
}

enum link_result reader_next(struct reader *reader, int64_t timeout_ms, natsMsg **message)
{
    *message = NULL;
    if (reader->reconnects != reader->link->reconnects)
        reader_close(reader);
    enum link_result result = reader->subscription ? LINK_OK : subscribe(reader);
    if (result != LINK_OK)
        return result;
    natsStatus status = natsSubscription_NextMsg(message, reader->subscription, timeout_ms);
    int64_t time_ns = 0;
    uint64_t sequence = status == NATS_OK ? sequence_of(*message, &time_ns) : 0;
    if (sequence == reader->next || (sequence > reader->next && reader->delivered == 0)) {
        reader->next = sequence + 1;
        reader->time_ns = time_ns;
        reader->delivered++;
        reader->drained = reader->behind = false;
        reader->quiet_since = job_now_ms();
        return LINK_OK;
    }
    natsMsg_Destroy(*message);
    *message = NULL;
    if (sequence > reader->next || (status != NATS_OK && status != NATS_TIMEOUT))
        reader_close(reader);
    else if (job_now_ms() - reader->quiet_since >= QUIET_MS)
        return look_at_stream(reader);
    return LINK_OK;
}
