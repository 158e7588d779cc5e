/* A descriptor's bytes, unpacked if they turn out to be compressed. */
#ifndef FUSM_SCAN_INPUT_PACKED_H
#define FUSM_SCAN_INPUT_PACKED_H

#include "scan/input_source.h"
#include "scan/unpacker.h"
#include "support/text.h"

/* Set `name` and `descriptor` in a zeroed one. */
struct packed_reader {
    const char *name;
    int descriptor;
    bool unpacks;        /* if not, compressed bytes are given as they are, with a warning */
    uint64_t bytes_read; /* from the descriptor */

    bool sure; /* of `packing` */
    enum packing packing;
    struct unpacker *unpacker;
    struct text held; /* read, and from `taken` on not yet used */
    size_t taken;
    bool pending; /* the next call needs nothing from the descriptor */
    const char *failure;
};

/* Appends at most `size` bytes to the text, or none, with at most one read from the descriptor.
 * Gives SOURCE_BYTES, SOURCE_END or SOURCE_FAILED. */
enum source_news packed_read(struct packed_reader *reader, struct text *text, size_t size,
                             struct diag *diag);
/* When the input is cut short: appends the few first bytes that might have been a magic number. */
void packed_give_up(struct packed_reader *reader, struct text *text);
/* Does not close the descriptor. */
void packed_reader_free(struct packed_reader *reader);

#endif
