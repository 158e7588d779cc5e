/* Plain input is read straight into the caller's text, and the first bytes are taken back from
 * there if they may be a magic number. Memory does not grow with how far the data unpacks. */
#include "scan/input_packed.h"

#include "support/vec.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

static void make_room(struct text *text, size_t size)
{
    text->bytes = vec_grow(text->bytes, &text->capacity, text->size + size + 1, 1);
}

static enum source_news read_into(struct packed_reader *reader, struct text *text, size_t most,
                                  struct diag *diag)
{
    make_room(text, most);
    for (;;) {
        ssize_t size = read(reader->descriptor, text->bytes + text->size, most);
        if (size >= 0) {
            text->size += (size_t)size;
            reader->bytes_read += (size_t)size;
            return size > 0 ? SOURCE_BYTES : SOURCE_END;
        }
        if (errno == EAGAIN) {
            poll(&(struct pollfd){.fd = reader->descriptor, .events = POLLIN}, 1, -1);
        } else if (errno != EINTR) {
            diag_error(diag, "cannot read %s: %s", reader->name, strerror(errno));
            return SOURCE_FAILED;
        }
    }
}

/* A failure waits for the next call, so that the lines before the damage are scanned. */
static void unpack(struct packed_reader *reader, struct text *text, size_t size)
{
    make_room(text, size);
    struct unpacking bytes = {reader->held.bytes + reader->taken, reader->held.size - reader->taken,
                              text->bytes + text->size, size};
    reader->failure = unpacker_run(reader->unpacker, &bytes);
    reader->taken = reader->held.size - bytes.in_size;
    text->size += size - bytes.out_size;
    reader->pending = bytes.out_size == 0 || reader->failure;
}

static enum source_news read_packed(struct packed_reader *reader, struct text *text, size_t size,
                                    struct diag *diag)
{
    if (!reader->pending) {
        reader->held.size = reader->taken = 0;
        enum source_news news = read_into(reader, &reader->held, size, diag);
        if (news == SOURCE_END && !unpacker_is_complete(reader->unpacker))
            reader->failure = "it is cut short, or damaged";
        else if (news != SOURCE_BYTES)
            return news;
    }
    if (reader->failure) {
        diag_error(diag, "cannot read %s as %s: %s", reader->name, packing_name(reader->packing),
                   reader->failure);
        return SOURCE_FAILED;
    }
    unpack(reader, text, size);
    return SOURCE_BYTES;
}

/* Bytes that are only warned of are never held back, so `held` then just remembers them. */
static void look_at_head(struct packed_reader *reader, struct text *text, size_t start, size_t size,
                         struct diag *diag)
{
    struct text *held = &reader->held;
    size_t fresh = text->size - start;
    reader->sure = held->size == 0 && packing_detect(text->bytes + start, fresh) == PACKING_NONE;
    if (reader->sure)
        return;
    text_append(held, text->bytes + start, fresh);
    reader->packing = packing_detect(held->bytes, held->size);
    reader->sure = reader->packing != PACKING_UNSURE;
    if (!reader->unpacks && packing_is_known(reader->packing))
        diag_warning(diag,
                     "%s is compressed with %s, and is scanned as it is; give -z to unpack it",
                     reader->name, packing_name(reader->packing));
    if (!reader->unpacks)
        return;
    text->size = start;
    if (reader->packing == PACKING_NONE)
        text_append(text, held->bytes, held->size);
    if (packing_is_known(reader->packing)) {
        reader->unpacker = unpacker_new(reader->packing);
        unpack(reader, text, size);
    }
}

enum source_news packed_read(struct packed_reader *reader, struct text *text, size_t size,
                             struct diag *diag)
{
    if (reader->unpacker)
        return read_packed(reader, text, size, diag);
    size_t start = text->size;
    enum source_news news = read_into(reader, text, size, diag);
    if (news == SOURCE_BYTES && !reader->sure)
        look_at_head(reader, text, start, size, diag);
    return news;
}

void packed_give_up(struct packed_reader *reader, struct text *text)
{
    if (!reader->sure && reader->unpacks)
        text_append(text, reader->held.bytes, reader->held.size);
    reader->sure = true;
}

void packed_reader_free(struct packed_reader *reader)
{
    unpacker_free(reader->unpacker);
    text_free(&reader->held);
}
