/* Compressed input: gzip, zstd, xz and bzip2, each through its makers' library. */
#ifndef FUSM_SCAN_UNPACKER_H
#define FUSM_SCAN_UNPACKER_H

#include <stdbool.h>
#include <stddef.h>

enum packing {
    PACKING_NONE,
    PACKING_UNSURE, /* the bytes so far are the beginning of some format's magic number */
    PACKING_GZIP,
    PACKING_ZSTD,
    PACKING_XZ,
    PACKING_BZIP2,
};

enum packing packing_detect(const void *head, size_t size);
/* Of a regular file. PACKING_NONE for anything else, and if it cannot be read. */
enum packing packing_of_file(const char *path);
const char *packing_name(enum packing packing);

static inline bool packing_is_known(enum packing packing)
{
    return packing >= PACKING_GZIP;
}

/* One call's bytes. The call moves both pointers on, and counts both sizes down. */
struct unpacking {
    const char *in;
    size_t in_size;
    char *out;
    size_t out_size;
};

/* Streams that follow one another, as cat joins them, are read as one. */
struct unpacker *unpacker_new(enum packing packing);
/* Null is fine. */
void unpacker_free(struct unpacker *unpacker);

/* Goes on until the input or the room is used up. Returns null, or what is wrong with the data;
 * what was unpacked before that counts, and later calls say the same. */
const char *unpacker_run(struct unpacker *unpacker, struct unpacking *bytes);
/* Whether the input may end here, once a call has left room unused. */
bool unpacker_is_complete(const struct unpacker *unpacker);

#endif
