/* Atomic replacement of files. Where the system allows, the temporary file has no name until it is
 * whole, so a kill leaves nothing behind. */
#include "support/output_file.h"

#include "support/alloc.h"
#include "support/closed_pipe.h"
#include "support/path.h"
#include "support/text.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MOST_STEM = 64, /* of the target's name, in the temporary file's */
};

static bool failed(const struct output_file *file, struct diag *diag)
{
    if (file->stream == stdout)
        return tell_of_failed_output(errno, diag);
    return diag_error(diag, "cannot write %s: %s", file->path, strerror(errno ? errno : EIO));
}

/* ---- Opening ---- */

static bool take_descriptor(struct output_file *file, int descriptor, struct diag *diag)
{
    file->stream = descriptor < 0 ? NULL : fdopen(descriptor, "wb");
    if (file->stream)
        return true;
    failed(file, diag);
    if (descriptor >= 0)
        close(descriptor);
    return false;
}

/* One of our own descriptors is shared, so that its offset moves as it would for "-". */
static int open_in_place(const char *path, const struct stat *status)
{
    struct stat own;
    char *end = NULL;
    long number = strtol(path_name(path), &end, 10);
    if (path_is_in_proc(path) && !*end && number >= 0 && number <= INT_MAX &&
        fstat((int)number, &own) == 0 && is_same_file(&own, status))
        return fcntl((int)number, F_DUPFD_CLOEXEC, 0);
    return open(path, O_WRONLY | O_APPEND | O_CLOEXEC);
}

static char *name_temporary(const char *target, const char *ending)
{
    struct text name = {0};
    const char *stem = path_name(target);
    text_printf(&name, "%.*s.tmp-%s", (int)(stem - target) + (int)MIN(strlen(stem), MOST_STEM),
                target, ending);
    return name.bytes;
}

static int open_temporary(struct output_file *file)
{
    char *folder = path_beside(file->target, ".");
    int descriptor = path_is_in_proc("/proc/self/fd/0")
                         ? open(folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, 0600)
                         : -1;
    free(folder);
    if (descriptor >= 0)
        return descriptor;
    char *name = name_temporary(file->target, "XXXXXX");
    descriptor = mkostemp(name, O_CLOEXEC);
    if (descriptor >= 0)
        file->temporary = name;
    else
        free(name);
    return descriptor;
}

static mode_t new_file_mode(void)
{
    mode_t mask = umask(0);
    umask(mask);
    return 0666 & ~mask;
}

/* Only root can give a file away, but its owner may still keep the group. */
static bool keep_owner(int descriptor, const struct stat *old)
{
    return fchown(descriptor, old->st_uid, old->st_gid) == 0 ||
           fchown(descriptor, (uid_t)-1, old->st_gid) == 0;
}

bool output_file_open(struct output_file *file, const char *path, struct diag *diag)
{
    *file = (struct output_file){.path = path};
    if (strcmp(path, "-") == 0) {
        file->stream = stdout;
        return true;
    }
    struct stat old;
    bool exists = stat(path, &old) == 0;
    if (!exists && (errno != ENOENT || !*path))
        return failed(file, diag);
    char *target = path_follow_links(path);
    if (exists && (!S_ISREG(old.st_mode) || path_is_in_proc(target))) {
        bool opened = take_descriptor(file, open_in_place(target, &old), diag);
        free(target);
        return opened;
    }
    file->target = target;
    if (!take_descriptor(file, open_temporary(file), diag))
        return false;
    if (exists)
        keep_owner(fileno(file->stream), &old);
    fchmod(fileno(file->stream), exists ? old.st_mode & 0777 : new_file_mode());
    return true;
}

/* ---- Closing ---- */

/* No other file in the folder has this inode, so none has this name. */
static bool link_temporary(struct output_file *file)
{
    struct stat status;
    char ending[32], source[32];
    if (fstat(fileno(file->stream), &status) != 0)
        return false;
    snprintf(ending, sizeof ending, "%jx", (uintmax_t)status.st_ino);
    snprintf(source, sizeof source, "/proc/self/fd/%d", fileno(file->stream));
    file->temporary = name_temporary(file->target, ending);
    return linkat(AT_FDCWD, source, AT_FDCWD, file->temporary, AT_SYMLINK_FOLLOW) == 0;
}

bool output_file_sync(struct output_file *file, struct diag *diag)
{
    return (fflush(file->stream) == 0 && !ferror(file->stream) &&
            (!file->target || fsync(fileno(file->stream)) == 0)) ||
           failed(file, diag);
}

bool output_file_close(struct output_file *file, struct diag *diag)
{
    if (!file->hasty && !output_file_sync(file, diag))
        return false;
    if (file->target && !file->temporary && !link_temporary(file))
        return failed(file, diag);
    FILE *stream = file->stream;
    file->stream = NULL;
    return stream == stdout || fclose(stream) == 0 || failed(file, diag);
}

static bool rename_if_absent(const char *from, const char *to)
{
    if (renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0)
        return true;
    if (errno != EEXIST && link(from, to) == 0)
        return unlink(from) == 0;
    return errno != EEXIST && rename(from, to) == 0;
}

bool output_file_commit(struct output_file *file, struct diag *diag)
{
    if (!file->temporary)
        return true;
    if (file->only_new ? !rename_if_absent(file->temporary, file->target)
                       : rename(file->temporary, file->target) != 0)
        return errno == EEXIST && file->only_new
                   ? diag_error(diag, "another run has written %s meanwhile", file->path)
                   : failed(file, diag);
    free(file->temporary);
    file->temporary = NULL;
    return file->hasty || path_sync_folder(file->target) ||
           diag_error(diag, "%s is written, but may not outlast a power cut: %s", file->path,
                      strerror(errno));
}

void output_file_release(struct output_file *file)
{
    if (file->stream && file->stream != stdout)
        fclose(file->stream);
    if (file->temporary)
        unlink(file->temporary);
    free(file->temporary);
    free(file->target);
    *file = (struct output_file){0};
}
