/* The rows of busy keys, which stay unpacked from one step to the next. */
#ifndef FUSM_MONITOR_OPEN_ROWS_H
#define FUSM_MONITOR_OPEN_ROWS_H

#include "monitor/keys.h"
#include "support/text.h"

#include <fusm_monitor.h>

struct open_row {
    struct fusm_monitor_state *monitors;
    struct text key;
    uint32_t hash, slot;
};

struct open_rows {
    struct open_row *rows; /* those from `count` on only hold memory for later ones */
    size_t count, most, row_size;
    uint16_t *slots; /* each a row's place plus one, or 0 */
    size_t slot_mask;
};

/* A zeroed one may be cleared and freed. */
struct open_rows open_rows_new(size_t row_size);
void open_rows_free(struct open_rows *open);
/* Forgets all keys. */
void open_rows_clear(struct open_rows *open);

/* Null if the key has none. */
struct fusm_monitor_state *open_rows_find(const struct open_rows *open, struct key key);
/* For a key that has none, while `count` is below `most`. Takes over the row, and returns the
 * memory of another for the caller to keep. */
struct fusm_monitor_state *open_rows_add(struct open_rows *open, struct key key,
                                         struct fusm_monitor_state *monitors);

#endif
