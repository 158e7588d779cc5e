/* The paths of files. A `char *` that is returned is the caller's to free. */
#ifndef FUSM_SUPPORT_PATH_H
#define FUSM_SUPPORT_PATH_H

#include <stdbool.h>
#include <sys/stat.h>

/* What follows the last slash. */
const char *path_name(const char *path);
/* `name` as seen from the folder that holds `path`. */
char *path_beside(const char *path, const char *name);

/* A link in /proc, such as the one behind /dev/stdout, stands for an open file and not for a name.
 */
bool path_is_in_proc(const char *path);
/* Where the symbolic links lead, whether or not a file is there. It stops at a link in /proc. */
char *path_follow_links(const char *path);

/* Makes the file's name outlast a power cut, where that can be done. On failure it sets errno. */
bool path_sync_folder(const char *path);

static inline bool is_same_file(const struct stat *one, const struct stat *other)
{
    return one->st_dev == other->st_dev && one->st_ino == other->st_ino;
}

#endif
