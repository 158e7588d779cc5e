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

static bool subscribe(struct reader *reader)
{
    struct link *link = reader->link;
    struct name stream = link_stream_name(link, reader->stream.text);
    jsOptions call = link_call_options(link);
    jsSubOptions options;
    jsSubOptions_Init(&options);
    options.Stream = stream.text;
    options.Config.AckPolicy = js_AckNone;
    options.Config.MaxDeliver = 1;
    options.Config.FlowControl = true;
    options.Config.Heartbeat = HEARTBEAT_NS;
    options.Config.MemoryStorage = true;
    options.Config.Replicas = 1;
    options.Config.DeliverPolicy = js_DeliverByStartSequence;
    options.Config.OptStartSeq = reader->next;
    reader->fresh = true;
    reader->behind = false;
    reader->reconnects = link->reconnects;
    jsErrCode code = 0;
    natsStatus status =
        js_SubscribeSync(&reader->subscription, link->jetstream,
                         link_subject(link, reader->stream.text, ">").text, &call, &options, &code);
    reader->quiet_since = job_now_ms();
    if (status == NATS_OK)
        link_bury(link);
    return link_judge(link, status, code) == LINK_OK;
}

static void look_at_stream(struct reader *reader)
{
    jsStreamInfo *info = NULL;
    if (link_describe(reader->link, reader->stream.text, false, &info) == LINK_OK) {
        bool behind = info->State.Msgs > 0 && info->State.LastSeq >= reader->next;
        /* A server that lost messages gives their numbers to others. */
        bool shrunk = info->State.LastSeq + 1 < reader->next;
        if (shrunk)
            reader->next = MAX(info->State.FirstSeq, 1);
        if (shrunk || (behind && reader->behind))
            reader_close(reader);
        reader->behind = behind;
        jsStreamInfo_Destroy(info);
    }
    reader->quiet_since = job_now_ms();
}

/* 0 for a message that did not come from the stream. */
static uint64_t sequence_of(natsMsg *message)
{
    jsMsgMetaData *data = NULL;
    uint64_t sequence = natsMsg_GetMetaData(&data, message) == NATS_OK ? data->Sequence.Stream : 0;
    jsMsgMetaData_Destroy(data);
    return sequence;
}

natsMsg *reader_next(struct reader *reader, int64_t timeout_ms)
{
    if (reader->reconnects != reader->link->reconnects)
        reader_close(reader);
    if (!reader->subscription && !subscribe(reader)) {
        nats_Sleep(timeout_ms);
        return NULL;
    }
    natsMsg *message = NULL;
    natsStatus status = natsSubscription_NextMsg(&message, reader->subscription, timeout_ms);
    uint64_t sequence = status == NATS_OK ? sequence_of(message) : 0;
    if (sequence == reader->next || (sequence > reader->next && reader->fresh)) {
        reader->next = sequence + 1;
        reader->fresh = reader->behind = false;
        reader->quiet_since = job_now_ms();
        return message;
    }
    natsMsg_Destroy(message);
    if (sequence > reader->next || (status != NATS_OK && status != NATS_TIMEOUT))
        reader_close(reader);
    else if (job_now_ms() - reader->quiet_since >= QUIET_MS)
        look_at_stream(reader);
    return NULL;
}
