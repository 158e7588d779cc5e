/* Each library decodes one stream, and checks its checksum. What may come between streams is the
 * same for all, and is dealt with here. */
#include "scan/unpacker.h"

#include "support/alloc.h"

#include <bzlib.h>
#include <fcntl.h>
#include <limits.h>
#include <lzma.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#define ZLIB_CONST
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

/* Twice what zstd --long takes, and four times xz -9. */
#define MOST_WINDOW_BITS 28
#define TOO_LARGE "it needs more than the limit of 256 MiB of memory to unpack"
#define DAMAGED "it is damaged"

enum {
    LONGEST_MAGIC = 10,
    GZIP_ONLY = 16, /* added to zlib's window bits */
};

/* ---- Telling the format ---- */

/* In a mask, '?' marks a byte of which only the high half counts. */
static const struct {
    enum packing packing;
    const char *bytes, *mask;
} magics[] = {
    {PACKING_GZIP, "\037\213\010", "==="},
    {PACKING_ZSTD, "\050\265\057\375", "===="},
    {PACKING_ZSTD, "\120\052\115\030", "?==="}, /* a frame to skip, as pzstd writes first */
    {PACKING_XZ, "\3757zXZ\0", "======"},
    {PACKING_BZIP2, "BZh01AY&SY", "===?======"},
    {PACKING_BZIP2, "BZh0\027rE8P\220", "===?======"}, /* of no text */
};

enum packing packing_detect(const void *head, size_t size)
{
    const uint8_t *bytes = head;
    enum packing packing = PACKING_NONE;
    for (size_t i = 0; i < COUNT_OF(magics); i++) {
        const char *mask = magics[i].mask;
        size_t at = 0;
        while (mask[at] && at < size &&
               (bytes[at] & (mask[at] == '?' ? 0xf0 : 0xff)) == (uint8_t)magics[i].bytes[at])
            at++;
        if (!mask[at])
            return magics[i].packing;
        if (at == size)
            packing = PACKING_UNSURE;
    }
    return packing;
}

/* Opening a named pipe would be noticed by its writer. */
enum packing packing_of_file(const char *path)
{
    bool standard = strcmp(path, "-") == 0;
    struct stat status;
    if ((standard ? fstat(STDIN_FILENO, &status) : stat(path, &status)) != 0 ||
        !S_ISREG(status.st_mode) || status.st_size == 0)
        return PACKING_NONE;
    char head[LONGEST_MAGIC];
    int descriptor = standard ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    ssize_t size = descriptor < 0 ? 0 : pread(descriptor, head, sizeof head, 0);
    if (!standard && descriptor >= 0)
        close(descriptor);
    enum packing packing = packing_detect(head, (size_t)MAX(size, 0));
    return packing_is_known(packing) ? packing : PACKING_NONE;
}

/* ---- One stream ---- */

struct unpacker {
    const struct format *format;
    bool in_stream;
    const char *failure;
    union {
        z_stream gzip;
        ZSTD_DCtx *zstd;
        lzma_stream xz;
        bz_stream bzip2;
    };
};

static void advance(struct unpacking *bytes, size_t taken, size_t made)
{
    *bytes = (struct unpacking){bytes->in + taken, bytes->in_size - taken, bytes->out + made,
                                bytes->out_size - made};
}

/* Each `step` returns whether its stream has ended, and may set `failure`. */

static bool begin_gzip(struct unpacker *u)
{
    u->gzip = (z_stream){0};
    return inflateInit2(&u->gzip, MAX_WBITS + GZIP_ONLY) == Z_OK;
}

static bool step_gzip(struct unpacker *u, struct unpacking *bytes)
{
    z_stream *z = &u->gzip;
    unsigned in = (unsigned)MIN(bytes->in_size, UINT_MAX);
    unsigned out = (unsigned)MIN(bytes->out_size, UINT_MAX);
    z->next_in = (const Bytef *)bytes->in;
    z->avail_in = in;
    z->next_out = (Bytef *)bytes->out;
    z->avail_out = out;
    int status = inflate(z, Z_NO_FLUSH);
    advance(bytes, in - z->avail_in, out - z->avail_out);
    if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR)
        u->failure = DAMAGED;
    return status == Z_STREAM_END;
}

static void end_gzip(struct unpacker *u)
{
    inflateEnd(&u->gzip);
}

static bool begin_zstd(struct unpacker *u)
{
    u->zstd = ZSTD_createDCtx();
    return u->zstd &&
           !ZSTD_isError(ZSTD_DCtx_setParameter(u->zstd, ZSTD_d_windowLogMax, MOST_WINDOW_BITS));
}

static bool step_zstd(struct unpacker *u, struct unpacking *bytes)
{
    ZSTD_inBuffer in = {bytes->in, bytes->in_size, 0};
    ZSTD_outBuffer out = {bytes->out, bytes->out_size, 0};
    size_t status = ZSTD_decompressStream(u->zstd, &out, &in);
    advance(bytes, in.pos, out.pos);
    if (ZSTD_isError(status))
        u->failure = ZSTD_getErrorCode(status) == ZSTD_error_frameParameter_windowTooLarge
                         ? TOO_LARGE
                         : DAMAGED;
    return status == 0;
}

static void end_zstd(struct unpacker *u)
{
    ZSTD_freeDCtx(u->zstd);
}

static bool begin_xz(struct unpacker *u)
{
    u->xz = (lzma_stream)LZMA_STREAM_INIT;
    return lzma_stream_decoder(&u->xz, UINT64_C(1) << MOST_WINDOW_BITS, 0) == LZMA_OK;
}

static bool step_xz(struct unpacker *u, struct unpacking *bytes)
{
    lzma_stream *x = &u->xz;
    x->next_in = (const uint8_t *)bytes->in;
    x->avail_in = bytes->in_size;
    x->next_out = (uint8_t *)bytes->out;
    x->avail_out = bytes->out_size;
    lzma_ret status = lzma_code(x, LZMA_RUN);
    advance(bytes, bytes->in_size - x->avail_in, bytes->out_size - x->avail_out);
    if (status != LZMA_OK && status != LZMA_STREAM_END && status != LZMA_BUF_ERROR)
        u->failure = status == LZMA_MEMLIMIT_ERROR ? TOO_LARGE : DAMAGED;
    return status == LZMA_STREAM_END;
}

static void end_xz(struct unpacker *u)
{
    lzma_end(&u->xz);
}

static bool begin_bzip2(struct unpacker *u)
{
    u->bzip2 = (bz_stream){0};
    return BZ2_bzDecompressInit(&u->bzip2, 0, 0) == BZ_OK;
}

static bool step_bzip2(struct unpacker *u, struct unpacking *bytes)
{
    bz_stream *b = &u->bzip2;
    unsigned in = (unsigned)MIN(bytes->in_size, UINT_MAX);
    unsigned out = (unsigned)MIN(bytes->out_size, UINT_MAX);
    b->next_in = (char *)bytes->in;
    b->avail_in = in;
    b->next_out = bytes->out;
    b->avail_out = out;
    int status = BZ2_bzDecompress(b);
    advance(bytes, in - b->avail_in, out - b->avail_out);
    if (status != BZ_OK && status != BZ_STREAM_END)
        u->failure = DAMAGED;
    return status == BZ_STREAM_END;
}

static void end_bzip2(struct unpacker *u)
{
    BZ2_bzDecompressEnd(&u->bzip2);
}

static const struct format {
    const char *name;
    bool (*begin)(struct unpacker *);
    bool (*step)(struct unpacker *, struct unpacking *);
    void (*end)(struct unpacker *);
} formats[] = {
    [PACKING_GZIP] = {"gzip", begin_gzip, step_gzip, end_gzip},
    [PACKING_ZSTD] = {"zstd", begin_zstd, step_zstd, end_zstd},
    [PACKING_XZ] = {"xz", begin_xz, step_xz, end_xz},
    [PACKING_BZIP2] = {"bzip2", begin_bzip2, step_bzip2, end_bzip2},
};

const char *packing_name(enum packing packing)
{
    return formats[packing].name;
}

/* ---- Streams in a row ---- */

struct unpacker *unpacker_new(enum packing packing)
{
    struct unpacker *unpacker = NEW(struct unpacker, 1);
    unpacker->format = &formats[packing];
    return unpacker;
}

void unpacker_free(struct unpacker *unpacker)
{
    if (unpacker && unpacker->in_stream)
        unpacker->format->end(unpacker);
    free(unpacker);
}

/* Zeros may pad a stream, as tape archives and xz have them do. */
static bool find_stream(struct unpacker *unpacker, struct unpacking *bytes)
{
    while (bytes->in_size > 0 && *bytes->in == '\0')
        advance(bytes, 1, 0);
    unpacker->in_stream = bytes->in_size > 0;
    if (unpacker->in_stream && !unpacker->format->begin(unpacker))
        unpacker->failure = "there is no memory to unpack it";
    return unpacker->in_stream && !unpacker->failure;
}

const char *unpacker_run(struct unpacker *unpacker, struct unpacking *bytes)
{
    while (!unpacker->failure && bytes->out_size > 0 &&
           (unpacker->in_stream || find_stream(unpacker, bytes))) {
        if (unpacker->format->step(unpacker, bytes)) {
            unpacker->format->end(unpacker);
            unpacker->in_stream = false;
        } else if (bytes->in_size == 0) {
            break;
        }
    }
    return unpacker->failure;
}

bool unpacker_is_complete(const struct unpacker *unpacker)
{
    return !unpacker->in_stream;
}
