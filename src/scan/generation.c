/* A file is known by samples of its bytes, since names move and inodes are used again. */
#include "scan/generation.h"

#include "scan/input_packed.h"
#include "support/alloc.h"
#include "support/hash.h"
#include "support/path.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

enum {
    LONGEST_CHARACTER = 4,
    UNPACK_SIZE = 256 << 10,
};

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

uint64_t generation_born_ns(const struct generation *file)
{
    struct statx status;
    return statx(file->descriptor, "", AT_EMPTY_PATH, STATX_BTIME, &status) == 0 &&
                   (status.stx_mask & STATX_BTIME)
               ? (uint64_t)status.stx_btime.tv_sec * 1000000000 + status.stx_btime.tv_nsec
               : 0;
}

/* ---- Marks ---- */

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

struct source_mark generation_end(const struct generation *file)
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

/* ---- Compressed files ---- */

static bool write_all(int descriptor, const struct text *text)
{
    for (size_t done = 0; done < text->size;) {
        ssize_t size = write(descriptor, text->bytes + done, text->size - done);
        if (size < 0 && errno != EINTR)
            return false;
        done += (size_t)MAX(size, 0);
    }
    return true;
}

static struct packed_reader start_unpacking(const struct generation *packed)
{
    lseek(packed->descriptor, 0, SEEK_SET);
    return (struct packed_reader){
        .name = packed->name, .descriptor = packed->descriptor, .unpacks = true};
}

bool generation_unpacks_as(const struct generation *packed, const struct source_mark *mark)
{
    struct packed_reader reader = start_unpacking(packed);
    struct text head = {0};
    size_t size = MIN(mark->offset, MARK_SAMPLE_SIZE);
    while (head.size < size &&
           packed_read(&reader, &head, MARK_SAMPLE_SIZE, &(struct diag){0}) == SOURCE_BYTES)
        continue;
    bool same = size > 0 && head.size >= size && hash_bytes(head.bytes, size) == mark->head_hash;
    packed_reader_free(&reader);
    text_free(&head);
    return same;
}

static bool unpack_into(const struct generation *packed, int descriptor)
{
    struct packed_reader reader = start_unpacking(packed);
    struct text piece = {0};
    enum source_news news = SOURCE_FAILED;
    do {
        piece.size = 0;
        news = packed_read(&reader, &piece, UNPACK_SIZE, &(struct diag){0});
    } while (news == SOURCE_BYTES && write_all(descriptor, &piece));
    bool whole = news == SOURCE_END && packing_is_known(reader.packing);
    packed_reader_free(&reader);
    text_free(&piece);
    return whole;
}

struct generation generation_unpack(const struct generation *packed, uint64_t modified_ns)
{
    const char *folder = getenv("TMPDIR");
    struct timespec time = {(time_t)(modified_ns / 1000000000), (long)(modified_ns % 1000000000)};
    struct generation file = *packed;
    file.descriptor =
        open(folder && *folder ? folder : "/var/tmp", O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    if (file.descriptor >= 0 && (!unpack_into(packed, file.descriptor) ||
                                 futimens(file.descriptor, (struct timespec[]){time, time}) != 0 ||
                                 fstat(file.descriptor, &file.status) != 0))
        generation_close(&file);
    /* A mark must not name an inode that is soon free for the next log. */
    file.status.st_ino = packed->status.st_ino;
    return file;
}
