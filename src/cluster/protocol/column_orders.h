/* What the orders mean in a job of timed monitors. Parity cannot step by itself, and a step can be
 * trusted only if the whole row was sound before it. So each worker keeps its column of every row,
 * and the agent fetches the rows that a batch needs, checks them, steps them and stores them again.
 *
 *     ORDER_BATCH     a time, and keys. The answer is the worker's number of keys, and entries for
 *                     those keys and for all that are due for an `idle` by that time.
 *     ORDER_SHOW      as ever; the answer is entries.
 *     ORDER_RESTORE   TO_ALL_ROLES, or one role's number plus one; the floor; the number of the
 *                     batch after the one that made the rows, or else 0; and then for each row its
 *                     key, its due_code, and the short form of all its columns or that one role's
 *                     column. Obeying it twice does no harm.
 *
 * Where the monitors are dealt, a role's columns count as one: their short form, with zeros after
 * it up to a whole word.
 *
 * An entry is a key, a number that is 1 if the column has been damaged, and the column. A key whose
 * column is all zeros has none. The bodies of ORDER_BATCH and ORDER_RESTORE come in pieces, each
 * after one of these numbers; all but the last are sent as ORDER_RESTORE. */
#ifndef FUSM_CLUSTER_PROTOCOL_COLUMN_ORDERS_H
#define FUSM_CLUSTER_PROTOCOL_COLUMN_ORDERS_H

#include "cluster/protocol/wire.h"

enum {
    PIECE_LAST,
    PIECE_MORE,
};

#define TO_ALL_ROLES 0

struct column_entry {
    const char *key, *words;
    size_t key_size, size;
    bool damaged;
};

static inline void wire_put_column(struct text *text, struct column_entry entry)
{
    wire_put_string(text, entry.key, entry.key_size);
    wire_put_number(text, entry.damaged);
    wire_put_string(text, entry.words, entry.size);
}

/* Reads the short form of a row as far as a role's column, and returns that. */
static inline struct cursor column_of_role(struct cursor *row, size_t role)
{
    struct cursor column = {0};
    for (size_t i = 0, count = row->left > 0 ? role + 1 : 0; i < count; i++)
        column.at = cursor_string(row, &column.left);
    return column;
}

/* False at the end, and on failure. */
static inline bool cursor_key(struct cursor *cursor, const char **key, size_t *size)
{
    if (cursor->left == 0)
        return false;
    *key = cursor_string(cursor, size);
    if (*size == 0 || *size > KEY_MAX_SIZE)
        cursor_fail(cursor);
    return !cursor->bad;
}

/* Likewise. */
static inline bool cursor_column(struct cursor *cursor, struct column_entry *entry)
{
    if (!cursor_key(cursor, &entry->key, &entry->key_size))
        return false;
    entry->damaged = cursor_number(cursor) != 0;
    entry->words = cursor_string(cursor, &entry->size);
    return !cursor->bad;
}

#endif
