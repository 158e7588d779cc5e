/* Atomic replacement of files. */
#include "support/output_file.h"

#include "support/alloc.h"
#include "support/text.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool failed(const struct output_file *file, struct diag *diag)
{
    return diag_error(diag, "cannot write %s: %s",
                      file->stream == stdout ? "the output" : file->path,
                      strerror(errno ? errno : EIO));
}

static mode_t new_file_mode(void)
{
    mode_t mask = umask(0);
    umask(mask);
    return 0666 & ~mask;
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
    if (exists && !S_ISREG(old.st_mode)) {
        file->stream = fopen(path, "wbe");
        return file->stream || failed(file, diag);
    }

    file->target = exists ? realpath(path, NULL) : alloc_copy(path, strlen(path) + 1, 1);
    if (!file->target)
        return failed(file, diag);
    struct text name = {0};
    text_printf(&name, "%s.tmp-XXXXXX", file->target);
    int descriptor = mkostemp(name.bytes, O_CLOEXEC);
    if (descriptor < 0) {
        failed(file, diag);
        text_free(&name);
        return false;
    }
    file->temporary = name.bytes;
    fchmod(descriptor, exists ? old.st_mode & 0777 : new_file_mode());
    file->stream = fdopen(descriptor, "wb");
    if (file->stream)
        return true;
    failed(file, diag);
    close(descriptor);
    return false;
}

bool output_file_close(struct output_file *file, struct diag *diag)
{
    bool written = fflush(file->stream) == 0 && !ferror(file->stream) &&
                   (!file->temporary || fsync(fileno(file->stream)) == 0);
    if (!written)
        return failed(file, diag);
    FILE *stream = file->stream;
    file->stream = NULL;
    return stream == stdout || fclose(stream) == 0 || failed(file, diag);
}

bool output_file_commit(struct output_file *file, struct diag *diag)
{
    if (!file->temporary)
        return true;
    if (rename(file->temporary, file->target) != 0)
        return failed(file, diag);
    /* Syncing the folder makes the rename last through a power cut, where that can be done. */
    int folder = open(dirname(file->temporary), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0) {
        fsync(folder);
        close(folder);
    }
    free(file->temporary);
    file->temporary = NULL;
    return true;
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
