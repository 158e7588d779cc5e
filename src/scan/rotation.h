/* The files that rotation makes of a log: finding the one that a mark is in, and the one that
 * comes after it. */
#ifndef FUSM_SCAN_ROTATION_H
#define FUSM_SCAN_ROTATION_H

#include "scan/generation.h"

/* Whether the first path has the name of an older generation of the second, and is in its folder.
 */
bool rotation_names_generation(const char *path, const char *log);

/* The file beside `path` that the marked one was renamed, copied or compressed to, or none. */
struct generation rotation_find(const char *path, const struct source_mark *mark);
/* Whether that one, which is not the marked file itself, was made as a copy of it. */
bool rotation_is_copy(const char *path, const struct generation *found,
                      const struct source_mark *mark);

/* The first file with bytes in it that comes after `last`, or after the mark's time if that is
 * none: an older generation, or else the file at `path`, for which it sets `live`. It is none if
 * there is no such file, or if a rotation is under way, for which it sets `busy`. */
struct successor {
    struct generation file;
    struct source_mark end; /* of the file, when it was found to come next */
    bool live, busy, copied;
    /* A compressed one that comes before it, but cannot be read or put in order. It is closed, and
     * has no name if there is none. */
    struct generation unreadable;
};

struct successor rotation_next(const char *path, const struct generation *last,
                               const struct source_mark *mark);

/* When the newest of the older generations was last written; 0 if there is none. */
uint64_t rotation_newest_ns(const char *path);

#endif
