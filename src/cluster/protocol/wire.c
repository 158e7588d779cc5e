/* A message is a mark with the protocol's version, the header's numbers, the body, and a hash of
 * all that. */
#include "cluster/protocol/wire.h"

#include "support/hash.h"

static const char mark[] = {'f', 'u', 's', 'm', 1};

enum {
    CHECKSUM_SIZE = 8,
};

void message_encode(const struct message *message, struct text *out)
{
    const uint64_t header[] = {message->kind,   message->run,    message->partition,
                               message->role,   message->worker, message->epoch,
                               message->serial, message->settled};
    out->size = 0;
    text_append(out, mark, sizeof mark);
    for (size_t i = 0; i < COUNT_OF(header); i++)
        wire_put_number(out, header[i]);
    text_append(out, message->body.at, message->body.left);
    text_put_integer(out, hash_bytes(out->bytes, out->size), CHECKSUM_SIZE, false);
}

static bool is_undamaged(const uint8_t *bytes, size_t size)
{
    uint64_t checksum = 0;
    for (size_t i = 1; i <= CHECKSUM_SIZE; i++)
        checksum = checksum << 8 | bytes[size - i];
    return checksum == hash_bytes(bytes, size - CHECKSUM_SIZE);
}

bool message_decode(const void *bytes, size_t size, struct message *message)
{
    if (size < sizeof mark + CHECKSUM_SIZE || size > WIRE_MAX_MESSAGE ||
        memcmp(bytes, mark, sizeof mark) != 0 || !is_undamaged(bytes, size))
        return false;
    struct cursor cursor = {.at = (const char *)bytes + sizeof mark,
                            .left = size - sizeof mark - CHECKSUM_SIZE};
    uint64_t kind = cursor_number(&cursor);
    if (kind >= MESSAGE_KINDS)
        return false;
    message->kind = (enum message_kind)kind;
    uint64_t *const header[] = {&message->run,    &message->partition, &message->role,
                                &message->worker, &message->epoch,     &message->serial,
                                &message->settled};
    for (size_t i = 0; i < COUNT_OF(header); i++)
        *header[i] = cursor_number(&cursor);
    message->body = cursor;
    return !cursor.bad;
}
