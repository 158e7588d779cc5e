/* Where rows go instead of standard output. The same input gives the same rows, so a sink that is
 * opened at a mark passes over those that it holds already, and each row ends up there once. */
#ifndef FUSM_SCAN_SINK_H
#define FUSM_SCAN_SINK_H

#include "support/diag.h"

#include <stdint.h>

/* How much has been written. A zeroed one is after all that the sink holds. */
struct sink_mark {
    uint64_t id;       /* of the sink, or of the series of rows in it */
    uint64_t position; /* in a file: bytes; on NATS: rows */
};

/* A call that fails has said why, unless a signal came. */
struct sink {
    struct sink_mark mark; /* good for opening a sink again after a `sync` at the end of a row */

    /* The bytes may end anywhere in a row. */
    bool (*write)(struct sink *, const char *bytes, size_t size);
    /* Makes what was written outlast a power cut. */
    bool (*sync)(struct sink *);
    /* Frees it too. */
    void (*close)(struct sink *);
};

static inline bool sink_is_at(const struct sink *sink, struct sink_mark mark)
{
    return sink->mark.id == mark.id && sink->mark.position == mark.position;
}

/* Appends to a file, which it makes if need be. Without a mark it writes every row, and others may
 * append to the file too. The path and the diag are borrowed. Null after a message. */
struct sink *file_sink_open(const char *path, const struct sink_mark *mark, struct diag *diag);

#endif
