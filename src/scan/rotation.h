/* The files that rotation makes of a log: finding the one that a mark is in, and the one that
 * comes after it. */
#ifndef FUSM_SCAN_ROTATION_H
#define FUSM_SCAN_ROTATION_H

#include "scan/source.h"

#include <limits.h>
#include <sys/stat.h>

/* A mark's hashes cover so many bytes, or all that were read. */
#define MARK_SAMPLE_SIZE 1024

/* One of the files that a log has been. */
struct generation {
    int descriptor; /* -1 for none */
    struct stat status;
    char name[NAME_MAX + 1];
};

#define NO_GENERATION ((struct generation){.descriptor = -1})

/* None, with errno set, unless the path leads to a regular file that can be read. */
struct generation generation_open(const char *path);
void generation_close(struct generation *generation);
uint64_t generation_modified_ns(const struct generation *generation);

/* Whether the file begins as the marked one did. */
bool generation_begins_as(const struct generation *generation, const struct source_mark *mark);
/* Whether it also has the same bytes just before the mark. */
bool generation_holds(const struct generation *generation, const struct source_mark *mark);

/* A writer that does not append goes on at `old_end` or later when its file is truncated, and so
 * leaves NULs before that. If the file begins so, this moves a mark from its start past them. */
void generation_skip_hole(const struct generation *generation, uint64_t old_end,
                          struct source_mark *mark);

/* Whether the first path has the name of an older generation of the second, and is in its folder.
 */
bool rotation_names_generation(const char *path, const char *log);

/* The file beside `path` that the marked one was renamed or copied to, or none. */
struct generation rotation_find(const char *path, const struct source_mark *mark);

/* The first file with bytes in it that comes after `last`, or after the mark's time if that is
 * none: an older generation, or else the file at `path`, for which it sets `live`. It is none if
 * there is no such file, or if a rotation is under way, for which it sets `busy`. */
struct successor {
    struct generation file;
    struct source_mark end; /* of the file, when it was found to come next */
    bool live, busy, copied;
    char unreadable[NAME_MAX + 1]; /* a generation that comes before it, but is compressed */
};

struct successor rotation_next(const char *path, const struct generation *last,
                               const struct source_mark *mark);

/* When the newest of the older generations was last written; 0 if there is none. */
uint64_t rotation_newest_ns(const char *path);

#endif
