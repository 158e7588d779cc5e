/* One key's columns (see fusm_monitor.h), between the runtime's array of words and the short form
 * in which they are kept and sent: for each worker, the size of its column in bytes as LEB128, and
 * then its words, little-endian and without the zeros at its end. */
#ifndef FUSM_MONITOR_COLUMNS_H
#define FUSM_MONITOR_COLUMNS_H

#include "support/cursor.h"

#include <fusm_monitor.h>

struct columns {
    const fusm_matcher *matcher;
    struct fusm_column *places; /* by worker */
    size_t workers;
    fusm_state *states;
    size_t stripes; /* all words are zero from this one on */
};

/* All at the start. A zeroed one may be freed. */
struct columns columns_new(const fusm_matcher *matcher);
void columns_free(struct columns *columns);

/* Sets a worker's column to these words. Fails if they do not fit it. */
bool column_set(struct columns *columns, size_t worker, const void *words, size_t size);
/* Marks its words as lost, once all others are set. */
void column_lose(struct columns *columns, size_t worker);
/* Whether it is these words, in the short form. */
bool column_is(const struct columns *columns, size_t worker, const void *words, size_t size);

/* Sets the first `count` columns from the short form, and clears the others. No bytes at all are
 * the start. Fails if the bytes make no sense. */
bool columns_read(struct columns *columns, size_t count, const void *bytes, size_t size);
/* Appends the short form of the first `count`. */
void columns_write(const struct columns *columns, size_t count, struct text *out);

#endif
