/* Each read also fetches the bytes before the mark, and so shows whether the file is still the one
 * that was being read, even if it was truncated and has grown again.
 *
 * A generation is left only for one that has bytes in it. Until then the writer may still be at the
 * old one, and an empty file could not be known again. */
#include "scan/log_source.h"

#include "scan/rotation.h"
#include "support/alloc.h"
#include "support/hash.h"
#include "support/path.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>

enum {
    IDLE_MS = 50,
    /* A renamed file is left once it has been quiet so long: its writers reopen one by one. */
    LINGER_MS = 200,
};

struct log_source {
    struct input_source source;
    struct diag *diag;
    bool follows;
    bool waiting; /* the timer is not due */
    struct generation file;
    struct source_mark entered; /* what the file held when it was found to come next */
    char *target; /* the path with its links followed, beside which the generations are */
};

static enum source_news failed(const struct log_source *log)
{
    diag_error(log->diag, "cannot read %s: %s", log->source.name, strerror(errno));
    return SOURCE_FAILED;
}

static void take_file(struct log_source *log, struct generation file)
{
    struct source_mark *mark = &log->source.mark;
    generation_close(&log->file);
    log->file = file;
    mark->id = file.status.st_ino;
    mark->size = (uint64_t)file.status.st_size;
}

/* ---- A file that is no longer what it was ---- */

static void tell_of_loss(const struct log_source *log)
{
    const struct source_mark *mark = &log->source.mark;
    diag_warning(
        log->diag,
        "%s was truncated or replaced, and no file beside it holds its old content: %" PRIu64
        " bytes that were seen but not read are lost, and any that were written after "
        "byte %" PRIu64,
        log->source.name, mark->size - MIN(mark->offset, mark->size),
        MAX(mark->size, mark->offset));
}

/* Finds the file that holds the mark. Returns false if there is none, and moves the mark on. */
static bool find_mark(struct log_source *log)
{
    struct source_mark *mark = &log->source.mark;
    struct generation file = generation_open(log->target);
    if (file.descriptor < 0 || file.status.st_ino != mark->id || !generation_holds(&file, mark)) {
        generation_close(&file);
        file = rotation_find(log->target, mark);
        mark->copied |= file.descriptor >= 0 && file.status.st_ino != mark->id &&
                        rotation_is_copy(log->target, &file, mark);
    }
    if (file.descriptor >= 0) {
        take_file(log, file);
        return true;
    }
    tell_of_loss(log);
    generation_close(&log->file);
    *mark = (struct source_mark){.size = mark->offset, .modified_ns = MAX(mark->modified_ns, 1)};
    return false;
}

/* ---- The end of a file ---- */

static bool is_lingering(const struct log_source *log)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    uint64_t now_ns = (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
    return log->follows && log->file.descriptor >= 0 && !log->source.mark.copied &&
           now_ns - generation_modified_ns(&log->file) < LINGER_MS * UINT64_C(1000000);
}

static bool has_grown(struct log_source *log)
{
    return log->file.descriptor >= 0 && fstat(log->file.descriptor, &log->file.status) == 0 &&
           (uint64_t)log->file.status.st_size > log->source.mark.offset;
}

static enum source_news at_rest(const struct log_source *log)
{
    return log->follows ? SOURCE_IDLE : SOURCE_END;
}

static enum source_news enter(struct log_source *log, const struct successor *next)
{
    struct source_mark *mark = &log->source.mark;
    enum source_news news = mark->copied ? SOURCE_TRUNCATED : SOURCE_NEW_FILE;
    /* Where the last file ended, if it was truncated. The mark of one that is lost keeps that. */
    uint64_t old_end = mark->id == 0 ? mark->size : mark->copied ? mark->offset : 0;
    if (next->unreadable.name[0])
        diag_warning(log->diag,
                     "%s was compressed before it was read, and cannot be unpacked or put in "
                     "order: all of %s is lost (%jd bytes as it is), and perhaps later such files",
                     log->source.name, next->unreadable.name,
                     (intmax_t)next->unreadable.status.st_size);
    /* Until a byte of it is read, the mark says only that it comes after the last file. */
    *mark = (struct source_mark){.modified_ns = generation_modified_ns(&next->file) - 1,
                                 .copied = next->copied};
    take_file(log, next->file);
    generation_skip_hole(&log->file, old_end, mark);
    log->entered = next->end;
    return news;
}

static enum source_news move_on(struct log_source *log)
{
    struct stat live;
    bool exists = stat(log->target, &live) == 0;
    if (exists && log->file.descriptor >= 0 && is_same_file(&live, &log->file.status))
        return at_rest(log);
    if (exists && !S_ISREG(live.st_mode))
        errno = S_ISDIR(live.st_mode) ? EISDIR : ESPIPE;
    if (exists ? !S_ISREG(live.st_mode) : errno != ENOENT)
        return failed(log);
    /* A rotator may make the new file first, and give it its owner later. */
    if (exists && live.st_size > 0 && faccessat(AT_FDCWD, log->target, R_OK, AT_EACCESS) != 0 &&
        errno != ENOENT)
        return failed(log);
    if (is_lingering(log))
        return SOURCE_IDLE;
    struct successor next = rotation_next(log->target, &log->file, &log->source.mark);
    if (next.busy || has_grown(log)) {
        generation_close(&next.file);
        return SOURCE_IDLE;
    }
    return next.file.descriptor < 0 ? at_rest(log) : enter(log, &next);
}

/* ---- Reading ---- */

/* `sample` holds the `kept` bytes before those that were read. */
static void advance(struct source_mark *mark, char *sample, size_t kept, const char *bytes,
                    size_t size)
{
    size_t added = MIN(size, MARK_SAMPLE_SIZE);
    memcpy(sample + kept, bytes, added);
    if (mark->offset < MARK_SAMPLE_SIZE)
        mark->head_hash = hash_bytes(sample, MIN(kept + added, MARK_SAMPLE_SIZE));
    mark->offset += size;
    size_t tail = MIN(mark->offset, MARK_SAMPLE_SIZE);
    mark->tail_hash =
        hash_bytes(size >= tail ? bytes + size - tail : sample + kept + size - tail, tail);
}

/* Reads on, unless the file has other bytes before the mark, for which it clears `intact`. */
static ssize_t read_on(struct log_source *log, char *bytes, size_t room, bool *intact)
{
    struct source_mark *mark = &log->source.mark;
    char sample[2 * MARK_SAMPLE_SIZE];
    size_t kept = MIN(mark->offset, MARK_SAMPLE_SIZE);
    struct iovec parts[] = {{sample, kept}, {bytes, room}};
    ssize_t size = preadv(log->file.descriptor, parts, 2, (off_t)(mark->offset - kept));
    if (size < 0 || fstat(log->file.descriptor, &log->file.status) != 0)
        return -1;
    *intact = kept == 0 ? generation_holds(&log->file, &log->entered)
                        : ((size_t)size >= kept && hash_bytes(sample, kept) == mark->tail_hash &&
                           generation_begins_as(&log->file, mark));
    if (!*intact || (size_t)size == kept)
        return 0;
    advance(mark, sample, kept, bytes, (size_t)size - kept);
    mark->size = (uint64_t)log->file.status.st_size;
    mark->modified_ns = generation_modified_ns(&log->file);
    return size - (ssize_t)kept;
}

static bool is_short_copy(const struct log_source *log)
{
    struct stat live;
    return log->source.mark.copied && generation_begins_as(&log->file, &log->source.mark) &&
           (uint64_t)log->file.status.st_size < log->source.mark.offset &&
           (stat(log->target, &live) != 0 || !is_same_file(&live, &log->file.status));
}

static enum source_news look(struct log_source *log, char *bytes, size_t *size)
{
    if (log->file.descriptor < 0 && log->source.mark.offset == 0)
        return move_on(log);
    bool intact = false;
    ssize_t got = log->file.descriptor < 0 ? 0 : read_on(log, bytes, *size, &intact);
    if (got < 0)
        return errno == EINTR ? SOURCE_IDLE : failed(log);
    *size = (size_t)got;
    if (got > 0)
        return SOURCE_BYTES;
    if (log->source.mark.offset == 0)
        generation_close(&log->file);
    if (intact || log->source.mark.offset == 0 || (log->file.descriptor >= 0 && is_short_copy(log)))
        return move_on(log);
    return find_mark(log) ? SOURCE_BYTES : SOURCE_NEW_FILE;
}

static enum source_news log_read(struct input_source *source, char *bytes, size_t *size)
{
    struct log_source *log = (struct log_source *)source;
    if (log->waiting) {
        free(log->target);
        log->target = path_follow_links(source->name);
    }
    enum source_news news = look(log, bytes, size);
    if (news == SOURCE_IDLE || log->waiting)
        source_set_timer(source, news == SOURCE_IDLE ? IDLE_MS : 0);
    log->waiting = news == SOURCE_IDLE;
    return news;
}

/* ---- Its life ---- */

static void log_close(struct input_source *source)
{
    struct log_source *log = (struct log_source *)source;
    generation_close(&log->file);
    close(source->descriptor);
    free(log->target);
    free(log);
}

/* A first run reads the file that is there, and not the generations before it. */
static bool begin(struct log_source *log)
{
    struct source_mark *mark = &log->source.mark;
    bool first = mark->modified_ns == 0;
    if (first)
        mark->modified_ns = MAX(rotation_newest_ns(log->target), 1);
    struct generation file = generation_open(log->target);
    bool absent = file.descriptor < 0 && errno == ENOENT;
    if (file.descriptor < 0 && (!absent || (first && !log->follows)))
        return diag_error(log->diag, "cannot read %s: %s", log->source.name, strerror(errno));
    if (absent && log->follows)
        diag_note(log->diag, "waiting for %s, which does not exist", log->source.name);
    struct stat output;
    bool loops =
        !absent && fstat(STDOUT_FILENO, &output) == 0 && is_same_file(&output, &file.status);
    generation_close(&file);
    return !loops ||
           diag_error(log->diag, "cannot read %s: the rows are written to it", log->source.name);
}

struct input_source *log_source_open(const char *path, struct source_mark mark, bool follows,
                                     struct diag *diag)
{
    struct log_source *log = NEW(struct log_source, 1);
    *log = (struct log_source){
        .source = {.name = path, .mark = mark, .read = log_read, .close = log_close},
        .diag = diag,
        .follows = follows,
        .file = NO_GENERATION,
        .target = path_follow_links(path)};
    if (source_open_timer(&log->source, diag) && begin(log))
        return &log->source;
    log_close(&log->source);
    return NULL;
}
