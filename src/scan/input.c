/* Reading in blocks. UTF-8 and plain bytes are read straight into the buffer that is scanned, which
 * is small enough to stay in the cache; only a line that a read has cut is ever moved. That copy
 * costs less than mapping the pages would, and a file that shrinks simply ends early. */
#include "scan/input.h"

#include "scan/text_checks.h"
#include "support/vec.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* As much as encoding_detect looks at. */
enum {
    HEAD_SIZE = 512
};

static bool failed(const struct input *input, struct diag *diag)
{
    return diag_error(diag, "cannot read %s: %s", input->name, strerror(errno));
}

static bool is_also_output(const struct stat *status)
{
    struct stat output;
    return fstat(STDOUT_FILENO, &output) == 0 && output.st_dev == status->st_dev &&
           output.st_ino == status->st_ino;
}

bool input_open(struct input *input, const char *path, enum input_form form, size_t read_size,
                struct diag *diag)
{
    bool standard = strcmp(path, "-") == 0;
    *input =
        (struct input){.name = standard ? "(standard input)" : path,
                       .descriptor = standard ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC),
                       .form = form,
                       .read_size = read_size,
                       .encoding_known = form == INPUT_BYTES};
    input->owns_descriptor = !standard && input->descriptor >= 0;
    struct stat status;
    if (input->descriptor < 0 || fstat(input->descriptor, &status) != 0)
        return failed(input, diag);
    input->live = !S_ISREG(status.st_mode);
    if (!input->live && is_also_output(&status))
        return diag_error(diag, "cannot read %s: the rows are written to it", input->name);
    input->file_size = input->live ? 0 : (uint64_t)status.st_size;
    text_puts(&input->ready, "");
    return true;
}

/* ---- Places ---- */

void input_place_free(struct input_place *place)
{
    text_free(&place->rest);
}

void input_place_copy(struct input_place *to, const struct input_place *from)
{
    struct text rest = to->rest;
    rest.size = 0;
    text_append(&rest, from->rest.bytes, from->rest.size);
    *to = *from;
    to->rest = rest;
}

void input_open_source(struct input *input, struct source *source, const struct input_place *place,
                       enum input_form form, size_t read_size)
{
    assert(form != INPUT_TEXT);
    *input = (struct input){.name = source->name,
                            .descriptor = source->descriptor,
                            .source = source,
                            .form = form,
                            .read_size = read_size,
                            .encoding_known = form == INPUT_BYTES || place->encoding_known};
    if (form != INPUT_BYTES)
        input->decoder = place->decoder;
    text_puts(&input->ready, "");
    text_append(input->encoding_known ? &input->ready : &input->raw, place->rest.bytes,
                place->rest.size);
}

void input_get_place(const struct input *input, struct input_place *place)
{
    place->mark = input->source->mark;
    place->encoding_known = input->encoding_known;
    place->decoder = input->decoder;
    place->rest.size = 0;
    text_append(&place->rest, input->ready.bytes + input->given, input->ready.size - input->given);
    text_append(&place->rest, input->raw.bytes, input->raw.size);
}

/* ---- Reading ---- */

/* Appends one read's bytes. Returns their number, 0 at the end, or -1. */
static ssize_t read_into(struct input *input, struct text *text)
{
    text->bytes = vec_grow(text->bytes, &text->capacity, text->size + input->read_size + 1, 1);
    for (;;) {
        ssize_t size = read(input->descriptor, text->bytes + text->size, input->read_size);
        if (size >= 0) {
            text->size += (size_t)size;
            input->bytes_read += (size_t)size;
            return size;
        }
        if (errno == EAGAIN)
            poll(&(struct pollfd){.fd = input->descriptor, .events = POLLIN}, 1, -1);
        else if (errno != EINTR)
            return -1;
    }
}

/* A live pipe's first line must not wait for more, unless its LF may be half of a UTF-16 one. */
static bool tells_encoding(const struct text *head)
{
    if (head->size >= HEAD_SIZE)
        return true;
    const char *line_feed = memchr(head->bytes, '\n', head->size);
    bool half_unit = head->size % 2 == 1 && head->size > 1 &&
                     line_feed == head->bytes + head->size - 1 && line_feed[-1] == '\0';
    return line_feed && !half_unit;
}

/* Moves `raw` to `ready`, once the encoding is known. */
static void decode(struct input *input, bool whole, struct diag *diag)
{
    bool first = !input->encoding_known;
    size_t mark_size = 0;
    if (input->raw.size == 0 || (first && !whole && !tells_encoding(&input->raw)))
        return;
    if (first)
        input->decoder.encoding = encoding_detect(input->raw.bytes, input->raw.size, &mark_size);
    input->encoding_known = true;
    decoder_feed(&input->decoder, input->raw.bytes + mark_size, input->raw.size - mark_size,
                 &input->ready);
    input->raw.size = 0;
    if (first)
        check_text_head(input->name, &input->ready, diag);
}

static void drop_last_block(struct input *input)
{
    if (input->given == 0)
        return;
    input->ready.size -= input->given;
    memmove(input->ready.bytes, input->ready.bytes + input->given, input->ready.size);
    input->given = 0;
}

static void give(struct input *input, size_t size, struct block *block)
{
    *block = (struct block){.bytes = input->ready.bytes, .size = size, .offset = input->offset};
    input->given = size;
    input->offset += size;
    if (size > 0)
        input->in_line = block->bytes[size - 1] != '\n';
}

/* Decodes all that is left of a file, and ends its last line. Returns whether that lacked its LF.
 */
static bool end_file(struct input *input, struct diag *diag)
{
    struct text *ready = &input->ready;
    decode(input, true, diag);
    decoder_finish(&input->decoder, ready);
    if (input->decoder.damaged > 0)
        diag_warning(diag, "%s is not well-formed %s: %ju of its characters were read as U+FFFD",
                     input->name, encoding_name(input->decoder.encoding),
                     (uintmax_t)input->decoder.damaged);
    bool unfinished = input->form != INPUT_BYTES &&
                      (ready->size > 0 ? ready->bytes[ready->size - 1] != '\n' : input->in_line);
    if (unfinished)
        text_puts(ready, "\n");
    return unfinished;
}

void input_end(struct input *input, struct block *block, struct diag *diag)
{
    drop_last_block(input);
    input->ended = true;
    if (input->keeps_rest) {
        give(input, 0, block);
        return;
    }
    bool unfinished = end_file(input, diag);
    give(input, input->ready.size, block);
    block->unfinished = unfinished;
}

/* The next file may have a byte-order mark, or another encoding. */
static void begin_next_file(struct input *input, enum source_news news, struct diag *diag)
{
    bool in_line = input->ready.size > 0 || input->raw.size > 0 || input->decoder.held_size > 0;
    if (news == SOURCE_TRUNCATED && in_line)
        return;
    end_file(input, diag);
    input->decoder = (struct decoder){0};
    input->encoding_known = input->form == INPUT_BYTES;
}

/* Where the next bytes go. */
static struct text *landing(struct input *input)
{
    bool direct = input->encoding_known && input->decoder.encoding == ENCODING_UTF8;
    return direct ? &input->ready : &input->raw;
}

static enum source_news read_source(struct input *input, struct diag *diag)
{
    struct text *text = landing(input);
    size_t size = MAX(input->read_size, input->source->least_room);
    if (input->idle)
        poll(&(struct pollfd){.fd = input->descriptor, .events = POLLIN}, 1, -1);
    text->bytes = vec_grow(text->bytes, &text->capacity, text->size + size + 1, 1);
    enum source_news news = input->source->read(input->source, text->bytes + text->size, &size);
    input->idle = news == SOURCE_IDLE;
    if (news == SOURCE_BYTES) {
        text->size += size;
        input->bytes_read += size;
    } else if (news == SOURCE_NEW_FILE || news == SOURCE_TRUNCATED) {
        begin_next_file(input, news, diag);
    }
    return news;
}

/* A file is best known by its bytes, so no place is taken between finding it and reading it. */
static enum source_news read_more(struct input *input, struct diag *diag)
{
    if (input->source) {
        enum source_news news = read_source(input, diag);
        bool entered =
            (news == SOURCE_NEW_FILE || news == SOURCE_TRUNCATED) && input->source->mark.id != 0;
        return entered ? read_source(input, diag) : news;
    }
    ssize_t size = read_into(input, landing(input));
    if (size < 0)
        failed(input, diag);
    return size < 0 ? SOURCE_FAILED : size == 0 ? SOURCE_END : SOURCE_BYTES;
}

bool input_read(struct input *input, struct block *block, struct diag *diag)
{
    struct text *ready = &input->ready;
    drop_last_block(input);
    size_t carried = ready->size;
    enum source_news news = read_more(input, diag);
    if (news == SOURCE_FAILED)
        return false;
    if (news == SOURCE_END) {
        input_end(input, block, diag);
        return true;
    }
    decode(input, false, diag);
    if (input->form != INPUT_LINES) {
        give(input, ready->size, block);
        return true;
    }
    const char *last = memrchr(ready->bytes + carried, '\n', ready->size - carried);
    if (!last && ready->size > INPUT_MAX_LINE)
        return diag_error(diag, "%s has a line longer than the limit of %zu MiB", input->name,
                          INPUT_MAX_LINE >> 20);
    give(input, last ? (size_t)(last - ready->bytes) + 1 : 0, block);
    return true;
}

void input_close(struct input *input)
{
    if (input->owns_descriptor)
        close(input->descriptor);
    if (input->source)
        input->source->close(input->source);
    text_free(&input->raw);
    text_free(&input->ready);
    *input = (struct input){0};
}
