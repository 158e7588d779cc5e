/* Linear probing, in slots that are at most a quarter full. Keys only leave all together. */
#include "monitor/open_rows.h"

#include <assert.h>
#include <string.h>

enum {
    LEAST_ROWS = 256,
    MOST_ROWS = 4096,
    /* A row has room for its longest lists, but touches only what it holds. */
    USUAL_BYTES = 256 << 20,
    SLOTS_PER_ROW = 4,
};

struct open_rows open_rows_new(size_t row_size)
{
    size_t most = MOST_ROWS;
    while (most > LEAST_ROWS && most * row_size > USUAL_BYTES)
        most /= 2;
    return (struct open_rows){.rows = NEW(struct open_row, most),
                              .most = most,
                              .row_size = row_size,
                              .slots = NEW(uint16_t, most * SLOTS_PER_ROW),
                              .slot_mask = most * SLOTS_PER_ROW - 1};
}

void open_rows_free(struct open_rows *open)
{
    for (size_t i = 0; i < open->most && open->rows[i].monitors; i++) {
        free(open->rows[i].monitors);
        text_free(&open->rows[i].key);
    }
    free(open->rows);
    free(open->slots);
}

void open_rows_clear(struct open_rows *open)
{
    while (open->count > 0)
        open->slots[open->rows[--open->count].slot] = 0;
}

struct fusm_monitor_state *open_rows_find(const struct open_rows *open, struct key key)
{
    for (size_t at = key.hash; open->slots[at &= open->slot_mask] != 0; at++) {
        const struct open_row *row = &open->rows[open->slots[at] - 1];
        if (row->hash == key.hash && row->key.size == key.size &&
            memcmp(row->key.bytes, key.bytes, key.size) == 0)
            return row->monitors;
    }
    return NULL;
}

struct fusm_monitor_state *open_rows_add(struct open_rows *open, struct key key,
                                         struct fusm_monitor_state *monitors)
{
    assert(open->count < open->most);
    struct open_row *row = &open->rows[open->count++];
    struct fusm_monitor_state *spare = row->monitors;
    size_t at = key.hash;
    while (open->slots[at &= open->slot_mask] != 0)
        at++;
    open->slots[at] = (uint16_t)open->count;
    *row = (struct open_row){monitors, row->key, key.hash, (uint32_t)at};
    row->key.size = 0;
    text_append(&row->key, key.bytes, key.size);
    return spare ? spare : alloc_resize(NULL, open->row_size, 1);
}
