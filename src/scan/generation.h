/* One of the files that a log has been, and how it is known again by a mark. */
#ifndef FUSM_SCAN_GENERATION_H
#define FUSM_SCAN_GENERATION_H

#include "scan/input_source.h"

#include <limits.h>
#include <sys/stat.h>

/* A mark's hashes cover so many bytes, or all that were read. */
#define MARK_SAMPLE_SIZE 1024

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
/* 0 where the file system does not tell. */
uint64_t generation_born_ns(const struct generation *file);

/* A mark at the end of the file, as it was when it was opened. */
struct source_mark generation_end(const struct generation *file);
/* Whether the file begins as the marked one did. */
bool generation_begins_as(const struct generation *generation, const struct source_mark *mark);
/* Whether it also has the same bytes just before the mark. */
bool generation_holds(const struct generation *generation, const struct source_mark *mark);

/* A writer that does not append goes on at `old_end` or later when its file is truncated, and so
 * leaves NULs before that. If the file begins so, this moves a mark from its start past them. */
void generation_skip_hole(const struct generation *generation, uint64_t old_end,
                          struct source_mark *mark);

/* Like generation_begins_as, for a compressed file. */
bool generation_unpacks_as(const struct generation *packed, const struct source_mark *mark);
/* A temporary file with the bytes that a compressed one holds, its name, and this time. None if it
 * is damaged or of an unknown format, or if there is no room. */
struct generation generation_unpack(const struct generation *packed, uint64_t modified_ns);

#endif
