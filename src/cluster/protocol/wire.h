/* The messages between the agent and the workers, and the pieces that their bodies are made of.
 * Numbers are LEB128. Nothing that is read is trusted. */
#ifndef FUSM_CLUSTER_PROTOCOL_WIRE_H
#define FUSM_CLUSTER_PROTOCOL_WIRE_H

#include "monitor/keys.h"
#include "support/text.h"

#include <string.h>

enum {
    /* A body is closed once it has this much, so one entry may follow. */
    WIRE_PIECE_SIZE = 256 << 10,
    WIRE_MAX_MESSAGE = 512 << 10,
};

enum message_kind {
    /* Orders. Each goes to all workers of a partition, and each of them answers. */
    ORDER_REWIND,  /* opens an epoch at batch `settled`; by role, 1 to forget all states, or 0 */
    ORDER_BATCH,   /* its number, then bytes, or entries that each hold an event */
    ORDER_SHOW,    /* a first shard and a count; the answer is entries that each hold a row */
    ORDER_RESTORE, /* for `role`: entries that each hold a row */
    ORDER_FAULT,   /* for `role`: an enum fault_kind */
    ORDER_PING,
    /* Replies. The answer to a batch is the worker's number of keys, its row after each event (or
     * after all the bytes), and the distance from each report to the next. */
    REPLY_ANSWER,
    REPLY_PIECE,  /* of an answer, which goes on */
    REPLY_MISSED, /* an order of this epoch did not arrive, or made no sense */
    REPLY_FULL,   /* the worker has no room for another key */
    /* Only the NATS transport sees these. */
    NOTICE_JOB,
    NOTICE_HELLO,
    NOTICE_ASSIGNMENT,
    NOTICE_GOODBYE,
    MESSAGE_KINDS,
};

enum fault_kind {
    FAULT_KILL,
    FAULT_STALL,
    FAULT_CORRUPT, /* a stored state changes */
    FAULT_LIE,     /* the next step leads to a wrong state */
    FAULT_KINDS,
};

/* Borrowed bytes that are read from the front. A read that fails gives 0 or null, empties the
 * cursor and sets `bad`, so a caller may look once, after many reads. */
struct cursor {
    const char *at;
    size_t left;
    bool bad;
};

struct message {
    enum message_kind kind;
    uint64_t run; /* tells this run of a job from others of the same name */
    uint64_t partition, role;
    uint64_t worker;  /* who sends a reply */
    uint64_t epoch;   /* counts the partition's rewinds, from 1 */
    uint64_t serial;  /* counts the sender's messages in that epoch, from 0 */
    uint64_t settled; /* in an order: the batches before this one will never be taken back */
    struct cursor body;
};

/* Replaces `out`. */
void message_encode(const struct message *message, struct text *out);
/* False for anything but a whole, undamaged message of this version. The body is borrowed. */
bool message_decode(const void *bytes, size_t size, struct message *message);

/* ---- Writing ---- */

/* Lengthens the text by `size` bytes, which the caller fills. No NUL follows them. */
static inline char *wire_extend(struct text *text, size_t size)
{
    text->bytes = vec_grow(text->bytes, &text->capacity, text->size + size, 1);
    text->size += size;
    return text->bytes + text->size - size;
}

static inline void wire_put_number(struct text *text, uint64_t number)
{
    for (; number >= 0x80; number >>= 7)
        *wire_extend(text, 1) = (char)(number | 0x80);
    *wire_extend(text, 1) = (char)number;
}

/* The size, then the bytes. */
static inline void wire_put_string(struct text *text, const void *bytes, size_t size)
{
    wire_put_number(text, size);
    if (size > 0)
        memcpy(wire_extend(text, size), bytes, size);
}

/* An entry is a key and a value whose size the reader knows. */
static inline void wire_put_entry(struct text *text, const char *key, size_t key_size,
                                  const void *value, size_t value_size)
{
    wire_put_string(text, key, key_size);
    memcpy(wire_extend(text, value_size), value, value_size);
}

/* ---- Reading ---- */

static inline struct cursor cursor_of(const struct text *text)
{
    return (struct cursor){.at = text->bytes ? text->bytes : "", .left = text->size};
}

static inline void cursor_fail(struct cursor *cursor)
{
    cursor->left = 0;
    cursor->bad = true;
}

static inline const char *cursor_bytes(struct cursor *cursor, uint64_t size)
{
    if (cursor->bad || size > cursor->left) {
        cursor_fail(cursor);
        return NULL;
    }
    cursor->at += size;
    cursor->left -= size;
    return cursor->at - size;
}

static inline uint64_t cursor_number(struct cursor *cursor)
{
    uint64_t number = 0;
    for (unsigned shift = 0; shift < 64 && cursor->left > 0; shift += 7) {
        uint8_t byte = (uint8_t)*cursor->at++;
        cursor->left--;
        number |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80)
            return number;
    }
    cursor_fail(cursor);
    return 0;
}

static inline const char *cursor_string(struct cursor *cursor, size_t *size)
{
    *size = cursor_number(cursor);
    return cursor_bytes(cursor, *size);
}

struct entry {
    const char *key;
    size_t key_size; /* at most KEY_MAX_SIZE */
    const uint8_t *value;
};

/* False at the end, and on failure. */
static inline bool cursor_entry(struct cursor *cursor, size_t value_size, struct entry *entry)
{
    if (cursor->left == 0)
        return false;
    entry->key = cursor_string(cursor, &entry->key_size);
    if (entry->key_size > KEY_MAX_SIZE)
        cursor_fail(cursor);
    entry->value = (const uint8_t *)cursor_bytes(cursor, value_size);
    return !cursor->bad;
}

#endif
