/* Whoever replaces the file holds a lock on it from the check to the rename. A run that keeps the
 * file to itself locks each new one before it has the name, so there is no moment without a lock.
 *
 * The bookmark follows the states, with a checksum and a version of its own. */
#include "scan/state_file.h"

#include "support/hash.h"
#include "support/path.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/file.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define BOOKMARK_MAGIC "FUSMMARK"

enum {
    BOOKMARK_VERSION = 1,
    MAGIC_SIZE = sizeof BOOKMARK_MAGIC - 1,
    /* After the bookmark: its size, the version, the checksum of all three, and the magic. */
    TRAILER_SIZE = 8 + 4 + 8 + MAGIC_SIZE,
    /* A killed run lets go of its lock only once its memory is freed. */
    LOCK_TRIES = 200,
    LOCK_PAUSE_US = 10000,
};

static bool cannot_read(const struct state_file *file)
{
    return diag_error(file->diag, "cannot read %s: %s", file->path, strerror(errno));
}

/* ---- The lock ---- */

static void unlock(struct state_file *file)
{
    if (file->lock >= 0)
        close(file->lock);
    file->lock = -1;
}

/* NFS locks only what is open for writing. Where nothing can be locked, the check alone must do. */
static bool try_lock(struct state_file *file, struct stat *status)
{
    struct stat named;
    file->lock = open(file->path, O_RDWR | O_CLOEXEC);
    if (file->lock < 0)
        file->lock = open(file->path, O_RDONLY | O_CLOEXEC);
    if (file->lock < 0)
        return true;
    if ((flock(file->lock, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) &&
        fstat(file->lock, status) == 0 && stat(file->path, &named) == 0 &&
        is_same_file(status, &named))
        return true;
    unlock(file);
    return false;
}

/* Locks the file that has the name now. `status` is zeroed if there is none. */
static bool lock(struct state_file *file, struct stat *status)
{
    for (unsigned tries = 0; tries < LOCK_TRIES; tries++, usleep(LOCK_PAUSE_US)) {
        *status = (struct stat){0};
        if (try_lock(file, status))
            return file->lock >= 0 || errno == ENOENT || cannot_read(file);
    }
    return diag_error(file->diag, "another run is using %s; stop it, or give this one another file",
                      file->path);
}

/* ---- Opening and loading ---- */

enum saved_layout state_file_layout(const char *path)
{
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    if (!file)
        return SAVED_NOTHING;
    uint8_t head[STATE_HEAD_SIZE];
    bool whole = fread(head, sizeof head, 1, file) == 1;
    fclose(file);
    return whole ? state_layout(head) : SAVED_NOTHING;
}

bool state_file_open(struct state_file *file, const char *path, enum state_access access,
                     struct diag *diag)
{
    *file = (struct state_file){.path = path, .diag = diag, .access = access, .lock = -1};
    if (!*path || strcmp(path, "-") == 0)
        return diag_error(diag, "--state takes the name of a file, not '%s'", path);
    if (stat(path, &file->loaded) != 0 && errno != ENOENT)
        return cannot_read(file);
    if (state_file_exists(file) && !S_ISREG(file->loaded.st_mode))
        return diag_error(diag, "--state takes a regular file, and %s is not one", path);
    bool usable = output_file_open(&file->next, path, diag) &&
                  (file->next.target ||
                   diag_error(diag, "--state takes the name of a file, not '%s'", path)) &&
                  (access == STATE_LEASED || lock(file, &file->loaded));
    output_file_release(&file->next);
    if (access != STATE_EXCLUSIVE)
        unlock(file);
    return usable;
}

static void abandon_save(struct state_file *file)
{
    if (file->saver > 0) {
        kill(file->saver, SIGKILL);
        while (waitpid(file->saver, NULL, 0) < 0 && errno == EINTR)
            continue;
    }
    file->saver = 0;
    output_file_release(&file->next);
}

void state_file_close(struct state_file *file)
{
    if (!file->path)
        return;
    abandon_save(file);
    unlock(file);
    bookmark_free(&file->bookmark);
    *file = (struct state_file){0};
}

static bool read_whole(struct state_file *file, struct text *bytes)
{
    struct input input;
    struct block block;
    bool good = input_open(&input, file->path, INPUT_BYTES, INPUT_BLOCK_SIZE, file->diag) &&
                (fstat(input.descriptor, &file->loaded) == 0 || cannot_read(file));
    while (good && !input.ended && (good = input_read(&input, &block, file->diag)))
        text_append(bytes, block.bytes, block.size);
    input_close(&input);
    return good;
}

static uint64_t integer_at(const char *bytes, unsigned width)
{
    uint64_t number = 0;
    while (width-- > 0)
        number = number << 8 | (uint8_t)bytes[width];
    return number;
}

/* Takes the bookmark off the end. One that is damaged stays, and fails the states' checksum. */
static bool take_bookmark(struct state_file *file, struct text *bytes, const fusm_matcher *matcher)
{
    if (bytes->size < TRAILER_SIZE ||
        memcmp(bytes->bytes + bytes->size - MAGIC_SIZE, BOOKMARK_MAGIC, MAGIC_SIZE) != 0)
        return true;
    const char *trailer = bytes->bytes + bytes->size - TRAILER_SIZE;
    uint64_t size = integer_at(trailer, 8), version = integer_at(trailer + 8, 4);
    if (size > bytes->size - TRAILER_SIZE ||
        integer_at(trailer + 12, 8) != hash_bytes(trailer - size, size + 12))
        return true;
    bytes->size -= size + TRAILER_SIZE;
    return (version == BOOKMARK_VERSION &&
            bookmark_read(&file->bookmark, trailer - size, size, matcher)) ||
           diag_error(file->diag,
                      "the state file %s has a bookmark from another spec, or a later fusm",
                      file->path);
}

bool state_file_load(struct state_file *file, struct stream *stream)
{
    if (file->access == STATE_LEASED)
        stat(file->path, &file->loaded);
    if (!state_file_exists(file))
        return true;
    struct text bytes = {0};
    bool loaded = read_whole(file, &bytes) && take_bookmark(file, &bytes, stream->guard->matcher) &&
                  state_read(stream, bytes.bytes, bytes.size, file->path);
    text_free(&bytes);
    return loaded;
}

/* ---- Saving ---- */

static void put_bookmark(const struct bookmark *bookmark, FILE *stream)
{
    struct text bytes = {0};
    bookmark_write(bookmark, &bytes);
    text_put_integer(&bytes, bytes.size, 8, false);
    text_put_integer(&bytes, BOOKMARK_VERSION, 4, false);
    text_put_integer(&bytes, hash_bytes(bytes.bytes, bytes.size), 8, false);
    text_puts(&bytes, BOOKMARK_MAGIC);
    fwrite(bytes.bytes, 1, bytes.size, stream);
    text_free(&bytes);
}

static bool write_next(struct state_file *file, struct stream *stream, struct sink *rows)
{
    if (!state_write(stream, file->next.stream))
        return false;
    if (file->bookmark.inputs.count > 0)
        put_bookmark(&file->bookmark, file->next.stream);
    return (!rows || rows->sync(rows)) && output_file_sync(&file->next, file->diag);
}

/* On success the file is locked, unless there is none. */
static bool is_as_loaded(struct state_file *file)
{
    const struct stat *old = &file->loaded;
    struct stat now = {0};
    if (file->lock < 0 && !lock(file, &now))
        return false;
    file->next.only_new = file->lock < 0 || stat(file->path, &now) != 0;
    return file->next.only_new ||
           (is_same_file(&now, old) && now.st_mtim.tv_sec == old->st_mtim.tv_sec &&
            now.st_mtim.tv_nsec == old->st_mtim.tv_nsec) ||
           diag_error(file->diag,
                      "another run has written %s meanwhile, so this run's states are not saved",
                      file->path);
}

static bool commit_next(struct state_file *file)
{
    int next_lock = fcntl(fileno(file->next.stream), F_DUPFD_CLOEXEC, 0);
    flock(next_lock, LOCK_EX | LOCK_NB);
    bool saved = output_file_close(&file->next, file->diag) &&
                 (file->access == STATE_LEASED || is_as_loaded(file)) &&
                 output_file_commit(&file->next, file->diag);
    unlock(file);
    file->lock = next_lock;
    if (saved)
        fstat(next_lock, &file->loaded);
    if (!saved || file->access == STATE_SHARED)
        unlock(file);
    return saved;
}

bool state_file_save(struct state_file *file, struct stream *stream, struct sink *rows)
{
    abandon_save(file);
    bool saved = output_file_open(&file->next, file->path, file->diag) &&
                 write_next(file, stream, rows) && commit_next(file);
    output_file_release(&file->next);
    return saved;
}

bool state_file_begin_save(struct state_file *file, struct stream *stream, struct sink *rows)
{
    assert(file->saver == 0);
    if (!output_file_open(&file->next, file->path, file->diag))
        return false;
    /* Were this ignored, the saver's status would be lost. */
    signal(SIGCHLD, SIG_DFL);
    pid_t parent = getpid(), pid = fork();
    if (pid == 0) {
        unlock(file);
        _exit(prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent ||
              !write_next(file, stream, rows));
    }
    file->saver = MAX(pid, 0);
    return pid > 0 || state_file_save(file, stream, rows);
}

/* A saver that was killed, as for lack of memory, has only cost one checkpoint. */
bool state_file_poll_save(struct state_file *file)
{
    int status = 0;
    struct rusage usage;
    if (file->saver == 0 || wait4(file->saver, &status, WNOHANG, &usage) != file->saver)
        return true;
    file->saver = 0;
    file->saver_ms = (uint64_t)((usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) * 1000 +
                                (usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1000);
    if (WIFSIGNALED(status))
        diag_warning(file->diag, "the process that was saving %s was killed", file->path);
    file->next.hasty = true;
    bool going = WIFSIGNALED(status) || (WEXITSTATUS(status) == 0 && commit_next(file));
    output_file_release(&file->next);
    return going;
}
