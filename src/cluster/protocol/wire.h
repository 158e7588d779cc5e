/* The messages between the agent and the workers, and the entries that their bodies hold.
 * Nothing that is read is trusted. */
#ifndef FUSM_CLUSTER_PROTOCOL_WIRE_H
#define FUSM_CLUSTER_PROTOCOL_WIRE_H

#include "monitor/keys.h"
#include "support/cursor.h"

enum {
    /* A body is closed once it has this much, so one entry may follow. */
    WIRE_PIECE_SIZE = 256 << 10,
    WIRE_MAX_MESSAGE = 512 << 10,
    WIRE_MAX_BODY = WIRE_MAX_MESSAGE - 128,
};

enum message_kind {
    /* Orders. Each goes to all workers of a partition, and each of them answers. With timed
     * monitors, column_orders.h says what they hold. */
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

struct message {
    enum message_kind kind;
    uint64_t run; /* tells this run of a job from others of the same name */
    uint64_t partition, role;
    uint64_t worker; /* who sends a reply */
    uint64_t epoch;  /* counts the partition's rewinds, from 1 */
    uint64_t serial; /* counts the sender's messages in that epoch, from 0 */
    /* In an order: the batches before this one will never be taken back. A rewind promises no such
     * thing, since a standby may go further back. */
    uint64_t settled;
    struct cursor body;
};

/* Replaces `out`. */
void message_encode(const struct message *message, struct text *out);
/* False for anything but a whole, undamaged message of this version. The body is borrowed. */
bool message_decode(const void *bytes, size_t size, struct message *message);

/* An entry is a key and a value whose size the reader knows. */
static inline void wire_put_entry(struct text *text, const char *key, size_t key_size,
                                  const void *value, size_t value_size)
{
    wire_put_string(text, key, key_size);
    memcpy(wire_extend(text, value_size), value, value_size);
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
