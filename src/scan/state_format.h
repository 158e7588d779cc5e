/* The bytes of a --state file. docs/formats.md gives the layout. */
#ifndef FUSM_SCAN_STATE_FORMAT_H
#define FUSM_SCAN_STATE_FORMAT_H

#include "scan/stream.h"

/* The last bytes of a file: hash_bytes of all the others, least significant first. */
#define STATE_CHECKSUM_SIZE 8

/* Fails only for states that cannot be repaired; the caller looks for write errors. */
bool state_write(struct stream *stream, FILE *file);

/* Fills a stream that is at its start, from any bytes; `name` is for messages. After a failure the
 * stream is only good for stream_free. */
bool state_read(struct stream *stream, const void *bytes, size_t size, const char *name);

enum saved_layout {
    SAVED_NOTHING, /* or nothing that makes sense */
    SAVED_PLAIN,
    SAVED_COMPACT,
};

/* The first bytes of a file tell which kind of matcher wrote it. */
#define STATE_HEAD_SIZE 24
enum saved_layout state_layout(const uint8_t head[STATE_HEAD_SIZE]);

#endif
