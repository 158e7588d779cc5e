/* The server copies an order to each worker, so it pays to shrink it once. LZ4 does that faster
 * than the copies cost. A compressed message is a mark, which no other begins with, and one block.
 */
#include "cluster/transport/nats_post.h"

#include "cluster/protocol/job.h"

#include <lz4.h>

enum {
    COMPRESSED = 'z',
    LEAST_TO_COMPRESS = 1024,
};

struct name partition_key(size_t partition)
{
    return name_of("%zu", partition + 1);
}

/* Returns the bytes as they are, unless they shrink by an eighth. */
static struct cursor compress(struct cursor bytes, struct text *room)
{
    size_t most = bytes.left - bytes.left / 8;
    if (bytes.left < LEAST_TO_COMPRESS)
        return bytes;
    char *packed = wire_extend(room, 1 + most);
    packed[0] = COMPRESSED;
    int size = LZ4_compress_default(bytes.at, packed + 1, (int)bytes.left, (int)most);
    return size > 0 ? (struct cursor){.at = packed, .left = 1 + (size_t)size} : bytes;
}

void post_send(struct link *link, const char *topic, const char *key, struct cursor bytes)
{
    struct text room = {0};
    bytes = compress(bytes, &room);
    if (natsConnection_Publish(link->connection, link_subject(link, topic, key).text, bytes.at,
                               (int)bytes.left) != NATS_OK)
        link->troubled_ms = job_now_ms();
    text_free(&room);
}

void post_message(struct link *link, const char *topic, const char *key, struct message message)
{
    struct text bytes = {0};
    message_encode(&message, &bytes);
    post_send(link, topic, key, cursor_of(&bytes));
    text_free(&bytes);
}

natsSubscription *post_subscribe(struct link *link, const char *topic, const char *key,
                                 struct diag *diag)
{
    natsSubscription *subscription = NULL;
    natsStatus status = natsConnection_SubscribeSync(&subscription, link->connection,
                                                     link_subject(link, topic, key).text);
    if (status == NATS_OK)
        natsSubscription_SetPendingLimits(subscription, -1, -1);
    else
        diag_error(diag, "cannot subscribe on NATS: %s", natsStatus_GetText(status));
    return subscription;
}

struct cursor post_open(const natsMsg *message, struct text *room)
{
    struct cursor bytes = {.at = natsMsg_GetData(message),
                           .left = (size_t)natsMsg_GetDataLength(message)};
    if (bytes.left == 0 || bytes.at[0] != COMPRESSED)
        return bytes;
    room->size = 0;
    int size = LZ4_decompress_safe(bytes.at + 1, wire_extend(room, WIRE_MAX_MESSAGE),
                                   (int)bytes.left - 1, WIRE_MAX_MESSAGE);
    return size > 0 ? (struct cursor){.at = room->bytes, .left = (size_t)size} : bytes;
}
