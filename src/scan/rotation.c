/* The older generations of app.log are the files beside it whose names add a number or a date, as
 * in app.log.1, app.1.log, app.log-20240131 or app-2024-01-31.log. They are in the order of their
 * last writes. app-2.log may well be another program's log, so a count must follow a dot.
 *
 * Compressed ones are unpacked only when they are wanted. Their order is known only if they have
 * kept the time of the last write, as with logrotate, gzip and their like. */
#include "scan/rotation.h"

#include "support/alloc.h"
#include "support/path.h"

#include <dirent.h>
#include <string.h>
#include <unistd.h>

#define SEPARATORS ".-_"

enum {
    LONGEST_COUNT = 5, /* a separator and its digits; more make a date */
    MOST_LISTINGS = 5,
};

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
    uint64_t passed_ns; /* compressed generations up to this time are done with */
    enum fit fit;       /* of `best` */
    bool copied;        /* likewise */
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

static bool has_kept_its_time(const struct generation *packed)
{
    return generation_modified_ns(packed) < generation_born_ns(packed);
}

/* Some programs keep only the whole seconds of a time. */
static void consider_compressed_holder(struct search *search, struct generation *file)
{
    uint64_t modified_ns = generation_modified_ns(file), marked_ns = search->mark->modified_ns;
    if (!names_compressed_generation(file->name, path_name(search->path)) ||
        modified_ns / 1000000000 < marked_ns / 1000000000 ||
        !generation_unpacks_as(file, search->mark))
        return;
    struct generation plain =
        generation_unpack(file, has_kept_its_time(file) ? MAX(modified_ns, marked_ns) : marked_ns);
    if (plain.descriptor >= 0)
        consider_holder(search, &plain);
    generation_close(&plain);
}

struct generation rotation_find(const char *path, const struct source_mark *mark)
{
    struct search search = {.path = path, .mark = mark, .best = NO_GENERATION};
    /* A listing can miss a file that is being renamed. */
    for (unsigned count = 0; count < MOST_LISTINGS && search.fit < FIT_BYTES; count++)
        visit_files(&search, consider_holder);
    /* A new log may begin with the bytes that were read of the old one. */
    if (search.fit < FIT_BYTES ||
        (search.fit == FIT_BYTES && strcmp(search.best.name, path_name(path)) == 0))
        visit_files(&search, consider_compressed_holder);
    return search.best;
}

/* If so, it has been truncated since, and not renamed. */
static bool was_there_at(const struct generation *live, uint64_t time_ns)
{
    return live->descriptor >= 0 && generation_born_ns(live) <= time_ns;
}

bool rotation_is_copy(const char *path, const struct generation *found,
                      const struct source_mark *mark)
{
    if (!names_compressed_generation(found->name, path_name(path)))
        return strcmp(found->name, path_name(path)) != 0;
    struct generation live = generation_open(path);
    bool copied = live.status.st_ino == mark->id && was_there_at(&live, mark->modified_ns);
    generation_close(&live);
    return copied;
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
    struct source_mark end = generation_end(file);
    return original->descriptor >= 0 && generation_holds(original, &end);
}

/* It is being made of a file that is still there, or was made of the marked one. */
static bool is_accounted_for(const struct search *search, const struct generation *packed)
{
    char *original = path_beside(search->path, packed->name);
    *strrchr(original, '.') = '\0';
    bool under_way = access(original, F_OK) == 0;
    free(original);
    return under_way || generation_unpacks_as(packed, search->mark);
}

static void consider_compressed_successor(struct search *search, struct generation *file)
{
    if (generation_modified_ns(file) <= search->passed_ns ||
        (!has_kept_its_time(file) && is_accounted_for(search, file)) ||
        (search->compressed.descriptor >= 0 &&
         !is_older(file, &search->compressed, path_name(search->path))))
        return;
    generation_close(&search->compressed);
    search->compressed = *file;
    file->descriptor = -1;
}

static void consider_successor(struct search *search, struct generation *file)
{
    const char *log = path_name(search->path);
    if (file->status.st_size == 0 || !comes_later(search, file))
        return;
    if (names_compressed_generation(file->name, log))
        consider_compressed_successor(search, file);
    else if (names_generation(file->name, strlen(file->name), log) &&
             (search->best.descriptor < 0 || is_older(file, &search->best, log)) &&
             !is_copy_of(file, &search->live) && !is_copy_of(file, &search->last))
        keep_as_best(search, file);
}

/* A generation is a copy if a later one, or the log, was there before it. */
static void consider_original(struct search *search, struct generation *file)
{
    const char *log = path_name(search->path);
    bool later =
        strcmp(file->name, log) == 0 || (names_generation(file->name, strlen(file->name), log) &&
                                         is_older(&search->best, file, log));
    search->copied |= later && !is_same_file(&file->status, &search->best.status) &&
                      generation_born_ns(file) <= generation_born_ns(&search->best);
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

/* Returns whether the compressed generation that the search has found is the next. */
static bool take_compressed(struct search *search, struct successor *next)
{
    struct generation *packed = &search->compressed;
    if (packed->descriptor < 0 ||
        (search->best.descriptor >= 0 && !is_older(packed, &search->best, path_name(search->path))))
        return false;
    uint64_t modified_ns = generation_modified_ns(packed);
    if (has_kept_its_time(packed))
        next->file = generation_unpack(packed, modified_ns);
    generation_close(packed);
    if (next->file.descriptor < 0) {
        next->unreadable = *packed;
        return false;
    }
    next->copied = was_there_at(&search->live, modified_ns - 1);
    return true;
}

static void take_plain(struct search *search, struct successor *next)
{
    next->live = search->best.descriptor < 0 && search->live.descriptor >= 0 &&
                 search->live.status.st_size > 0;
    for (unsigned count = 0; count < 2 && search->best.descriptor >= 0; count++)
        visit_files(search, consider_original);
    next->copied = search->copied;
    struct generation *file = next->live ? &search->live : &search->best;
    next->file = *file;
    file->descriptor = -1;
}

static struct successor find_next(struct search search)
{
    search.live = generation_open(search.path);
    search.best = search.compressed = NO_GENERATION;
    struct successor next = {.file = NO_GENERATION, .end = generation_end(&search.live)};
    next.busy = !list_successors(&search, &next.end);
    if (!next.busy && !take_compressed(&search, &next))
        take_plain(&search, &next);
    if (!next.live && next.file.descriptor >= 0)
        next.end = generation_end(&next.file);
    generation_close(&search.live);
    generation_close(&search.best);
    generation_close(&search.compressed);
    return next;
}

/* Only unpacking shows that a compressed generation is empty. */
struct successor rotation_next(const char *path, const struct generation *last,
                               const struct source_mark *mark)
{
    uint64_t last_ns = last->descriptor >= 0 ? generation_modified_ns(last) : 0;
    struct search search = {
        .path = path, .mark = mark, .last = *last, .passed_ns = MAX(mark->modified_ns, last_ns)};
    struct successor next = find_next(search);
    while (next.file.descriptor >= 0 && next.file.status.st_size == 0) {
        search.passed_ns = generation_modified_ns(&next.file);
        generation_close(&next.file);
        next = find_next(search);
    }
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
