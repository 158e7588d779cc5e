/* --from: a stream's messages as input. Where lines are read, a message ends a line. The mark is
 * the last message that has been given, and a message is given whole. */
#include "cluster/protocol/job.h"
#include "cluster/transport/nats_reader.h"
#include "cluster/transport/transports.h"

#include <inttypes.h>
#include <unistd.h>

enum {
    IDLE_MS = 20,
    GATHER_MS = 1, /* for the next message, before what has come is given */
};

struct nats_source {
    struct input_source source;
    struct diag *diag;
    struct link link;
    struct reader reader;
    struct retry retry;
    bool by_line, follows;
    uint64_t last;       /* in the stream, when it was opened */
    uint64_t reconnects; /* the link's, when the stream was last known to be the same */
    natsMsg *waiting;    /* the message before the reader's next, which did not fit */
    struct name name;
};

/* A stream that is deleted and made again counts from 1 again. */
static enum link_result look_at_stream(struct nats_source *from)
{
    struct source_mark *mark = &from->source.mark;
    jsStreamInfo *info = NULL;
    uint64_t reconnects = from->link.reconnects;
    enum link_result result = reader_describe(&from->reader, &info);
    if (result != LINK_OK)
        return result;
    bool renumbered = info->State.Msgs > 0 && info->State.FirstSeq <= mark->offset &&
                      mark->modified_ns > 1 && (uint64_t)info->State.FirstTime > mark->modified_ns;
    if (mark->offset > info->State.LastSeq || renumbered) {
        diag_warning(from->diag,
                     "%s has been made anew since message %" PRIu64 "; what followed that is lost",
                     from->source.name, mark->offset);
        mark->offset = 0;
        natsMsg_Destroy(from->waiting);
        from->waiting = NULL;
        reader_close(&from->reader);
    }
    if (mark->id == 0) {
        mark->offset = MAX(info->State.FirstSeq, 1) - 1;
        mark->id = (uint64_t)info->Created + mark->offset;
        mark->modified_ns = 1;
    }
    if (!from->waiting)
        from->reader.next = mark->offset + 1;
    from->last = MIN(from->last, info->State.Msgs > 0 ? info->State.LastSeq : 0);
    from->reconnects = reconnects;
    jsStreamInfo_Destroy(info);
    return LINK_OK;
}

/* Returns how many bytes it took: none if the waiting message does not fit. */
static size_t take_message(struct nats_source *from, char *bytes, size_t room)
{
    size_t size = (size_t)natsMsg_GetDataLength(from->waiting);
    uint64_t sequence = from->reader.next - 1, *offset = &from->source.mark.offset;
    if (size >= room)
        return 0;
    if (sequence > *offset + 1)
        diag_warning(from->diag,
                     "%" PRIu64 " messages left %s before they were read, from number %" PRIu64,
                     sequence - *offset - 1, from->source.name, *offset + 1);
    memcpy(bytes, natsMsg_GetData(from->waiting), size);
    if (from->by_line && (size == 0 || bytes[size - 1] != '\n'))
        bytes[size++] = '\n';
    *offset = sequence;
    from->source.mark.modified_ns = (uint64_t)from->reader.time_ns;
    natsMsg_Destroy(from->waiting);
    from->waiting = NULL;
    return size;
}

static bool has_ended(const struct nats_source *from)
{
    return !from->follows && (from->source.mark.offset >= from->last || from->reader.drained);
}

static enum link_result gather(struct nats_source *from, char *bytes, size_t room, size_t *size)
{
    enum link_result result =
        from->reconnects == from->link.reconnects ? LINK_OK : look_at_stream(from);
    while (result == LINK_OK && !has_ended(from)) {
        if (!from->waiting)
            result = reader_next(&from->reader, *size == 0 ? GATHER_MS : 0, &from->waiting);
        if (!from->waiting)
            break;
        *size += take_message(from, bytes + *size, room - *size);
        if (from->waiting)
            break;
    }
    /* The messages that it waits for may have expired. */
    return result == LINK_OK && *size == 0 && !from->follows ? look_at_stream(from) : result;
}

static enum source_news from_read(struct input_source *source, char *bytes, size_t *size)
{
    struct nats_source *from = (struct nats_source *)source;
    size_t room = *size;
    *size = 0;
    if (has_ended(from))
        return SOURCE_END;
    enum link_result result = gather(from, bytes, room, size);
    /* The last consumer counts against the account's limit for some seconds more. */
    if (result == LINK_REFUSED && source->mark.modified_ns > 1)
        result = LINK_TROUBLE;
    if (result == LINK_OK)
        from->retry.first_ms = 0;
    else if (*size == 0 && !link_may_recover(&from->link, &from->retry, result, from->diag))
        return SOURCE_FAILED;
    if (*size == 0 && from->waiting) {
        source->least_room = (size_t)natsMsg_GetDataLength(from->waiting) + 1;
        return SOURCE_BYTES;
    }
    source_set_timer(source, *size > 0 ? 0 : IDLE_MS);
    return *size > 0 ? SOURCE_BYTES : SOURCE_IDLE;
}

static void from_close(struct input_source *source)
{
    struct nats_source *from = (struct nats_source *)source;
    natsMsg_Destroy(from->waiting);
    reader_close(&from->reader);
    link_close(&from->link);
    if (source->descriptor >= 0)
        close(source->descriptor);
    free(from);
}

static bool find_stream(struct nats_source *from)
{
    for (enum link_result result; (result = look_at_stream(from)) != LINK_OK;) {
        if (result == LINK_ABSENT)
            return diag_error(from->diag, "NATS has no %s", from->source.name);
        if (!link_try_again(&from->link, &from->retry, result, from->diag))
            return false;
    }
    return true;
}

struct input_source *nats_source_open(const struct cluster_options *options,
                                      struct source_mark mark, bool by_line, struct diag *diag)
{
    if (!options->from[0] || options->from[strcspn(options->from, ".*> \t\r\n/\\")]) {
        diag_error(diag, "--from takes the name of a stream, not '%s'", options->from);
        return NULL;
    }
    struct nats_source *from = NEW(struct nats_source, 1);
    from->name = name_of("stream %s", options->from);
    from->source = (struct input_source){.name = from->name.text,
                                         .mark = mark,
                                         .descriptor = -1,
                                         .read = from_read,
                                         .close = from_close};
    from->diag = diag;
    from->reader = (struct reader){.link = &from->link, .stream = options->from};
    from->retry = (struct retry){.doing = "read the input", .limit_ms = LINK_OUTAGE_LIMIT_MS};
    from->by_line = by_line;
    from->follows = options->service.follow;
    from->last = UINT64_MAX;
    if (link_open(&from->link, &options->nats, diag) && source_open_timer(&from->source, diag) &&
        find_stream(from))
        return &from->source;
    from_close(&from->source);
    return NULL;
}
