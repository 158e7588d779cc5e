/* Input that can be read again from a mark: a log that is rotated, or a stream on NATS. */
#ifndef FUSM_SCAN_INPUT_SOURCE_H
#define FUSM_SCAN_INPUT_SOURCE_H

#include "support/diag.h"

#include <stdint.h>

/* How far a source has been read. A zeroed one is before all that there is now. */
struct source_mark {
    uint64_t offset; /* in a file: bytes; in a stream: the last sequence number */
    uint64_t id;     /* the file's inode, or what tells the stream from others of its name */
    /* Of a file. Inodes are used again, so it is known by its first and its last read bytes. */
    uint64_t head_hash, tail_hash;
    uint64_t size, modified_ns; /* when it was last seen */
    uint64_t copied;            /* 1 if it is a copy, made before the log was truncated */
};

enum source_news {
    SOURCE_BYTES,
    SOURCE_IDLE,      /* nothing for now */
    SOURCE_NEW_FILE,  /* the bytes so far were a whole file, and another follows */
    SOURCE_TRUNCATED, /* likewise, but its writer does not know, and may be in mid-line */
    SOURCE_END,
    SOURCE_FAILED, /* with a message, unless a signal came */
};

struct input_source {
    const char *name;
    struct source_mark mark;
    size_t least_room; /* that the next read needs */
    int descriptor;    /* a timer, which can be read when `read` is worth calling */

    /* Does not wait. `size` is the room in `bytes`, and for SOURCE_BYTES it becomes their number.
     */
    enum source_news (*read)(struct input_source *, char *bytes, size_t *size);
    /* Frees it too. */
    void (*close)(struct input_source *);
};

/* For the sources themselves. The timer starts as due. */
bool source_open_timer(struct input_source *source, struct diag *diag);
/* Makes it due in so many milliseconds, and from then on. */
void source_set_timer(struct input_source *source, unsigned milliseconds);

#endif
