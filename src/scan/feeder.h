/* Byte mode and --lines: from blocks, through the matcher, to rows. */
#ifndef FUSM_SCAN_FEEDER_H
#define FUSM_SCAN_FEEDER_H

#include "scan/lines.h"
#include "scan/stream.h"

struct feeder {
    struct stream *stream;
    struct rows *rows;
    size_t chunk; /* the most that one call of fusm_feed gets */
    size_t slice; /* the same or, while reports are dense, less */
    size_t room;  /* for reports that wait to be ordered */
    bool by_line;
    struct line_rows lines; /* if by_line */
    struct order order;     /* otherwise */
};

void feeder_init_bytes(struct feeder *feeder, struct stream *stream, struct rows *rows,
                       size_t chunk);
/* For one input, from its start. `matches` is as in `struct line_rows`. */
void feeder_init_lines(struct feeder *feeder, struct stream *stream, struct rows *rows,
                       size_t chunk, struct line_matches *matches);
/* A zeroed feeder is fine. */
void feeder_free(struct feeder *feeder);

/* Prints the block's rows, but holds back those at its very end: the next byte may give an earlier
 * primary a row there too. */
bool feeder_take(struct feeder *feeder, const struct block *block);
/* Prints the rows held back for the primaries below `primaries`. */
void feeder_release(struct feeder *feeder, size_t primaries);
/* Ends the stream, and prints all rows. */
bool feeder_finish(struct feeder *feeder);

static inline bool feeder_holds_rows(const struct feeder *feeder)
{
    return feeder->order.reports.count > 0;
}

#endif
