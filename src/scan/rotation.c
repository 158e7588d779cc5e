/* The older generations of app.log are the files beside it whose names add a number or a date, as
 * in app.log.1, app.1.log, app.log-20240131 or app-2024-01-31.log. They are in the order of their
 * last writes. app-2.log may well be another program's log, so a count must follow a dot. */
#include "scan/rotation.h"

#include "support/alloc.h"
#include "support/hash.h"
#include "support/path.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#define SEPARATORS ".-_"

enum {
    LONGEST_COUNT = 5, /* a separator and its digits; more make a date */
    MOST_LISTINGS = 5,
    LONGEST_CHARACTER = 4,
};

/* ---- One file ---- */

struct generation generation_open(const char *path)
{
    struct generation file = NO_GENERATION;
    if (stat(path, &file.status) != 0)
        return file;
    errno = S_ISDIR(file.status.st_mode) ? EISDIR : ESPIPE;
    if (S_ISREG(file.status.st_mode))
        file.descriptor = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (file.descriptor >= 0 && fstat(file.descriptor, &file.status) != 0)
        generation_close(&file);
    snprintf(file.name, sizeof file.name, "%s", path_name(path));
    return file;
}

void generation_close(struct generation *generation)
{
    if (generation->descriptor >= 0)
        close(generation->descriptor);
    generation->descriptor = -1;
}

uint64_t generation_modified_ns(const struct generation *generation)
{
    struct timespec time = generation->status.st_mtim;
    return (uint64_t)time.tv_sec * 1000000000 + (uint64_t)time.tv_nsec;
}

/* Of the sample that ends at `end`; 0 if the file is shorter. */
static uint64_t hash_before(const struct generation *file, uint64_t end)
{
    char bytes[MARK_SAMPLE_SIZE];
    size_t size = MIN(end, sizeof bytes);
    return pread(file->descriptor, bytes, size, (off_t)(end - size)) == (ssize_t)size
               ? hash_bytes(bytes, size)
               : 0;
}

bool generation_begins_as(const struct generation *generation, const struct source_mark *mark)
{
    return hash_before(generation, MIN(mark->offset, MARK_SAMPLE_SIZE)) == mark->head_hash;
}

bool generation_holds(const struct generation *generation, const struct source_mark *mark)
{
    return generation_begins_as(generation, mark) &&
           hash_before(generation, mark->offset) == mark->tail_hash;
}

/* A mark at the end of the file, as it was when it was opened. */
static struct source_mark mark_end(const struct generation *file)
{
    uint64_t size = (uint64_t)file->status.st_size;
    return (struct source_mark){.offset = size,
                                .head_hash = hash_before(file, MIN(size, MARK_SAMPLE_SIZE)),
                                .tail_hash = hash_before(file, size)};
}

/* Where the first byte that is no NUL lies, or else the file's end. */
static uint64_t count_leading_nuls(const struct generation *file)
{
    char bytes[4096];
    off_t at = lseek(file->descriptor, 0, SEEK_DATA);
    at = MAX(at, 0);
    for (ssize_t size; (size = pread(file->descriptor, bytes, sizeof bytes, at)) > 0;)
        for (ssize_t i = 0; i < size; i++, at++)
            if (bytes[i] != '\0')
                return (uint64_t)at;
    return (uint64_t)at;
}

/* In UTF-16 and UTF-32, the first character may begin with NULs of its own. */
void generation_skip_hole(const struct generation *generation, uint64_t old_end,
                          struct source_mark *mark)
{
    uint64_t nuls = old_end < LONGEST_CHARACTER ? 0 : count_leading_nuls(generation);
    if (nuls == 0 || nuls < old_end)
        return;
    mark->offset = nuls - old_end < LONGEST_CHARACTER ? old_end : nuls;
    mark->head_hash = hash_before(generation, MIN(mark->offset, MARK_SAMPLE_SIZE));
    mark->tail_hash = hash_before(generation, mark->offset);
}

/* ---- Names ---- */

static size_t stem_size(const char *log)
{
    const char *dot = strrchr(log, '.');
    return dot && dot != log ? (size_t)(dot - log) : strlen(log);
}

/* Whether the first `size` bytes of `name` are the log's name with a number put in at `cut`. */
static bool has_number_at(const char *name, size_t size, const char *log, size_t cut)
{
    size_t rest = strlen(log) - cut;
    if (size < cut + 2 + rest || strncmp(name, log, cut) != 0 ||
        strncmp(name + size - rest, log + cut, rest) != 0)
        return false;
    return (name[cut] == '.' ||
            (strchr(SEPARATORS, name[cut]) && size - rest - cut > LONGEST_COUNT)) &&
           strspn(name + cut, SEPARATORS "0123456789T:") >= size - rest - cut;
}

static bool names_generation(const char *name, size_t size, const char *log)
{
    return has_number_at(name, size, log, strlen(log)) ||
           has_number_at(name, size, log, stem_size(log));
}

bool rotation_names_generation(const char *path, const char *log)
{
    const char *name = path_name(path);
    return name - path == path_name(log) - log && strncmp(path, log, (size_t)(name - path)) == 0 &&
           names_generation(name, strlen(name), path_name(log));
}

static bool names_compressed_generation(const char *name, const char *log)
{
    static const char *const endings[] = {".gz", ".xz", ".bz2", ".zst", ".lz4", ".zip"};
    const char *dot = strrchr(name, '.');
    for (size_t i = 0; dot && i < COUNT_OF(endings); i++)
        if (strcmp(dot, endings[i]) == 0)
            return names_generation(name, (size_t)(dot - name), log);
    return false;
}

/* Files can be written within one tick of the clock. Counts then go down with time, and dates up.
 */
static bool is_older(const struct generation *one, const struct generation *other, const char *log)
{
    if (generation_modified_ns(one) != generation_modified_ns(other))
        return generation_modified_ns(one) < generation_modified_ns(other);
    int order = strverscmp(one->name, other->name);
    return strlen(one->name) <= strlen(log) + LONGEST_COUNT ? order > 0 : order < 0;
}

/* ---- The folder ---- */

/* How well a file suits a mark. */
enum fit {
    FIT_NONE,
    FIT_SHORT, /* a copy lacks what was written between the copying and the truncating */
    FIT_OLDER, /* it has the bytes, but was last written before the mark was made */
    FIT_BYTES,
    FIT_INODE,
};

struct search {
    const char *path;
    const struct source_mark *mark;
    struct generation last, live;
    struct generation best, compressed;
    enum fit fit; /* of `best` */
    bool copied;  /* likewise */
};

typedef void file_visitor(struct search *search, struct generation *file);

static bool has_changed(const struct stat *before, const struct stat *after)
{
    return before->st_ctim.tv_sec != after->st_ctim.tv_sec ||
           before->st_ctim.tv_nsec != after->st_ctim.tv_nsec;
}

/* Shows each file whose name begins like the log's, or that has the mark's inode. */
static void visit_files(struct search *search, file_visitor *visit)
{
    const char *log = path_name(search->path);
    char *name = path_beside(search->path, ".");
    DIR *folder = opendir(name);
    free(name);
    for (const struct dirent *entry = NULL; folder && (entry = readdir(folder));) {
        if (strncmp(entry->d_name, log, stem_size(log)) != 0 && entry->d_ino != search->mark->id)
            continue;
        name = path_beside(search->path, entry->d_name);
        struct generation file = generation_open(name);
        if (file.descriptor >= 0)
            visit(search, &file);
        generation_close(&file);
        free(name);
    }
    if (folder)
        closedir(folder);
}

static void keep_as_best(struct search *search, struct generation *file)
{
    generation_close(&search->best);
    search->best = *file;
    file->descriptor = -1;
}

static enum fit fit_of(const struct search *search, const struct generation *file)
{
    const struct source_mark *mark = search->mark;
    if (!generation_holds(file, mark))
        return (uint64_t)file->status.st_size < mark->offset &&
                       strcmp(file->name, path_name(search->path)) != 0 &&
                       generation_begins_as(file, mark)
                   ? FIT_SHORT
                   : FIT_NONE;
    if (file->status.st_ino == mark->id)
        return FIT_INODE;
    return generation_modified_ns(file) < mark->modified_ns ? FIT_OLDER : FIT_BYTES;
}

/* Of files that begin alike, it is the one whose last write is nearest to the mark's time. */
static bool fits_better(const struct search *search, const struct generation *file, enum fit fit)
{
    const char *log = path_name(search->path);
    if (fit != search->fit || fit == FIT_NONE)
        return fit > search->fit;
    return fit == FIT_BYTES ? is_older(file, &search->best, log)
                            : is_older(&search->best, file, log);
}

static void consider_holder(struct search *search, struct generation *file)
{
    enum fit fit = fit_of(search, file);
    if (fits_better(search, file, fit)) {
        keep_as_best(search, file);
        search->fit = fit;
    }
}

struct generation rotation_find(const char *path, const struct source_mark *mark)
{
    struct search search = {.path = path, .mark = mark, .best = NO_GENERATION};
    /* A listing can miss a file that is being renamed. */
    for (unsigned count = 0; count < MOST_LISTINGS && search.fit < FIT_BYTES; count++)
        visit_files(&search, consider_holder);
    return search.best;
}

static void find_name_of_last(struct search *search, struct generation *file)
{
    if (is_same_file(&file->status, &search->last.status))
        memcpy(search->last.name, file->name, sizeof file->name);
}

static bool comes_later(const struct search *search, const struct generation *file)
{
    if (search->last.descriptor < 0)
        return generation_modified_ns(file) > search->mark->modified_ns;
    return !is_same_file(&file->status, &search->last.status) &&
           is_older(&search->last, file, path_name(search->path));
}

/* A copy of a log that has not been truncated is no generation yet. */
static bool is_copy_of(const struct generation *file, const struct generation *original)
{
    struct source_mark end = mark_end(file);
    return original->descriptor >= 0 && generation_holds(original, &end);
}

static void consider_successor(struct search *search, struct generation *file)
{
    const char *log = path_name(search->path);
    if (file->status.st_size == 0 || !comes_later(search, file))
        return;
    if (names_compressed_generation(file->name, log) &&
        generation_modified_ns(file) > search->mark->modified_ns &&
        (!search->compressed.name[0] || is_older(file, &search->compressed, log)))
        search->compressed = *file;
    if (names_generation(file->name, strlen(file->name), log) &&
        (search->best.descriptor < 0 || is_older(file, &search->best, log)) &&
        !is_copy_of(file, &search->live) && !is_copy_of(file, &search->last))
        keep_as_best(search, file);
}

/* 0 where the file system does not tell. */
static uint64_t born_ns(const struct generation *file)
{
    struct statx status;
    return statx(file->descriptor, "", AT_EMPTY_PATH, STATX_BTIME, &status) == 0 &&
                   (status.stx_mask & STATX_BTIME)
               ? (uint64_t)status.stx_btime.tv_sec * 1000000000 + status.stx_btime.tv_nsec
               : 0;
}

/* A generation is a copy if a later one, or the log, was there before it. */
static void consider_original(struct search *search, struct generation *file)
{
    const char *log = path_name(search->path);
    bool later =
        strcmp(file->name, log) == 0 || (names_generation(file->name, strlen(file->name), log) &&
                                         is_older(&search->best, file, log));
    search->copied |= later && !is_same_file(&file->status, &search->best.status) &&
                      born_ns(file) <= born_ns(&search->best);
}

static bool is_still_live(const char *path, const struct generation *live,
                          const struct source_mark *end)
{
    struct stat now;
    if (stat(path, &now) != 0)
        return live->descriptor < 0;
    return live->descriptor < 0 ||
           (is_same_file(&now, &live->status) && generation_holds(live, end));
}

/* Two listings that agree, with the live file the same before and after, have missed nothing. */
static bool list_successors(struct search *search, const struct source_mark *end)
{
    struct stat first = {0};
    for (unsigned count = 0; count < 2; count++) {
        first = search->best.descriptor < 0 ? (struct stat){0} : search->best.status;
        search->best.status = (struct stat){0};
        generation_close(&search->best);
        if (search->last.descriptor >= 0)
            visit_files(search, find_name_of_last);
        visit_files(search, consider_successor);
    }
    return is_same_file(&first, &search->best.status) &&
           !has_changed(&first, &search->best.status) &&
           is_still_live(search->path, &search->live, end);
}

struct successor rotation_next(const char *path, const struct generation *last,
                               const struct source_mark *mark)
{
    struct search search = {.path = path,
                            .mark = mark,
                            .last = *last,
                            .live = generation_open(path),
                            .best = NO_GENERATION};
    struct successor next = {.file = NO_GENERATION, .end = mark_end(&search.live)};
    next.busy = !list_successors(&search, &next.end);
    if (!next.busy && search.best.descriptor < 0 && search.live.descriptor >= 0 &&
        search.live.status.st_size > 0) {
        keep_as_best(&search, &search.live);
        next.live = true;
    }
    generation_close(&search.live);
    if (next.busy)
        generation_close(&search.best);
    next.file = search.best;
    if (!next.live && next.file.descriptor >= 0) {
        next.end = mark_end(&next.file);
        for (unsigned count = 0; count < 2; count++)
            visit_files(&search, consider_original);
        next.copied = search.copied;
    }
    if (next.file.descriptor >= 0 &&
        (next.live || is_older(&search.compressed, &next.file, path_name(path))))
        memcpy(next.unreadable, search.compressed.name, sizeof next.unreadable);
    return next;
}

static void consider_newest(struct search *search, struct generation *file)
{
    const char *log = path_name(search->path);
    if ((names_generation(file->name, strlen(file->name), log) ||
         names_compressed_generation(file->name, log)) &&
        generation_modified_ns(file) > generation_modified_ns(&search->best))
        search->best.status = file->status;
}

uint64_t rotation_newest_ns(const char *path)
{
    struct search search = {.path = path, .mark = &(struct source_mark){0}};
    visit_files(&search, consider_newest);
    return generation_modified_ns(&search.best);
}
