/* Nothing is ever cut from the file, so whoever follows it sees each row once too. What a killed
 * run wrote after its mark is compared with the rows that come again, and half a row is completed.
 *
 * Rows are written at their offsets. An agent that was taken for dead, and wakes, can thus only
 * write the bytes that its successor writes, in the same places. */
#include "scan/sink.h"

#include "support/alloc.h"
#include "support/hash.h"
#include "support/path.h"
#include "support/text.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

enum {
    WRITE_BACK_SIZE =
        4 << 20, /* the disk is set to work this often, so that a sync has little to wait for */
};

struct file_sink {
    struct sink sink;
    const char *path;
    struct diag *diag;
    int descriptor;
    bool exact;      /* it was opened at a mark */
    uint64_t synced; /* the position at the last sync */
    struct text row; /* the start of the row that the mark is in */
};

static bool failed(const struct file_sink *file)
{
    return diag_error(file->diag, "cannot write %s: %s", file->path, strerror(errno));
}

static bool put(struct file_sink *file, const char *bytes, size_t size)
{
    uint64_t *position = &file->sink.mark.position, stretch = *position / WRITE_BACK_SIZE;
    for (size_t done = 0; done < size;) {
        ssize_t count = file->exact
                            ? pwrite(file->descriptor, bytes + done, size - done, (off_t)*position)
                            : write(file->descriptor, bytes + done, size - done);
        if (count < 0 && errno != EINTR)
            return failed(file);
        done += (size_t)MAX(count, 0);
        *position += (size_t)MAX(count, 0);
    }
    if (file->exact && *position / WRITE_BACK_SIZE > stretch)
        sync_file_range(file->descriptor, (off_t)(stretch * WRITE_BACK_SIZE), WRITE_BACK_SIZE,
                        SYNC_FILE_RANGE_WRITE);
    return true;
}

static bool holds(const struct file_sink *file, uint64_t at, const char *bytes, size_t size)
{
    char *found = alloc_resize(NULL, size, 1);
    bool same = pread(file->descriptor, found, size, (off_t)at) == (ssize_t)size &&
                memcmp(found, bytes, size) == 0;
    free(found);
    return same;
}

/* Goes on with the current row on a new line at the file's end. */
static bool skip_to_end(struct file_sink *file, uint64_t size)
{
    file->sink.mark.position = size;
    return (size == 0 || holds(file, size - 1, "\n", 1) || put(file, "\n", 1)) &&
           put(file, file->row.bytes, file->row.size);
}

static void pass(struct file_sink *file, const char *bytes, size_t size)
{
    const char *line_feed = memrchr(bytes, '\n', size);
    const char *start = line_feed ? line_feed + 1 : bytes;
    if (line_feed)
        file->row.size = 0;
    text_append(&file->row, start, (size_t)(bytes + size - start));
}

/* How many of the bytes the file has at the mark: all that it has there, or else whole rows. */
static size_t count_present(const struct file_sink *file, const char *bytes, size_t size)
{
    uint64_t position = file->sink.mark.position;
    if (holds(file, position, bytes, size))
        return size;
    size_t present = 0;
    for (const char *end = NULL;
         (end = memchr(bytes + present, '\n', size - present)) &&
         holds(file, position + present, bytes + present, (size_t)(end - bytes) + 1 - present);)
        present = (size_t)(end - bytes) + 1;
    return present;
}

static bool write_exactly(struct file_sink *file, const char *bytes, size_t size)
{
    struct stat status;
    if (fstat(file->descriptor, &status) != 0)
        return failed(file);
    uint64_t end = (uint64_t)status.st_size, *position = &file->sink.mark.position;
    size_t overlap = end > *position ? MIN(end - *position, size) : 0;
    size_t present = overlap > 0 ? count_present(file, bytes, overlap) : 0;
    pass(file, bytes, present);
    *position += present;
    if (present < overlap)
        diag_warning(file->diag,
                     "the last %" PRIu64 " bytes of %s are not the rows that this run makes; they "
                     "stay, and the rows follow them",
                     end - *position, file->path);
    if ((present < overlap || end < *position) && !skip_to_end(file, end))
        return false;
    pass(file, bytes + present, size - present);
    return put(file, bytes + present, size - present);
}

static bool file_write(struct sink *sink, const char *bytes, size_t size)
{
    struct file_sink *file = (struct file_sink *)sink;
    return file->exact ? write_exactly(file, bytes, size) : put(file, bytes, size);
}

static bool file_sync(struct sink *sink)
{
    struct file_sink *file = (struct file_sink *)sink;
    if (file->exact && file->synced != sink->mark.position && fdatasync(file->descriptor) != 0)
        return failed(file);
    file->synced = sink->mark.position;
    return true;
}

static void file_close(struct sink *sink)
{
    struct file_sink *file = (struct file_sink *)sink;
    if (file->descriptor >= 0)
        close(file->descriptor);
    text_free(&file->row);
    free(file);
}

/* The file is known by its last name alone, since another host may have it in another folder. */
static bool go_to_mark(struct file_sink *file, const struct sink_mark *mark)
{
    struct stat status;
    if (fstat(file->descriptor, &status) != 0 || !path_sync_folder(file->path))
        return failed(file);
    const char *name = path_name(file->path);
    file->sink.mark = (struct sink_mark){hash_bytes(name, strlen(name)), mark->position};
    return (mark->id == file->sink.mark.id && mark->position <= (uint64_t)status.st_size) ||
           skip_to_end(file, (uint64_t)status.st_size);
}

struct sink *file_sink_open(const char *path, const struct sink_mark *mark, struct diag *diag)
{
    struct stat status;
    bool regular = stat(path, &status) != 0 || S_ISREG(status.st_mode);
    struct file_sink *file = NEW(struct file_sink, 1);
    *file =
        (struct file_sink){.sink = {.write = file_write, .sync = file_sync, .close = file_close},
                           .path = path,
                           .diag = diag,
                           .exact = mark && regular};
    file->descriptor =
        open(path, O_CREAT | O_CLOEXEC | (file->exact ? O_RDWR : O_WRONLY | O_APPEND), 0666);
    if (file->descriptor < 0 ? failed(file) : !file->exact || go_to_mark(file, mark))
        return &file->sink;
    file_close(&file->sink);
    return NULL;
}
