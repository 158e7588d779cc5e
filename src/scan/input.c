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
#include <sys/eventfd.h>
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
    input->file =
        (struct packed_reader){input->name, input->descriptor, .unpacks = form != INPUT_BYTES};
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

void input_open_source(struct input *input, struct input_source *source,
                       const struct input_place *place, enum input_form form, size_t read_size)
{
    assert(form != INPUT_TEXT);
    *input = (struct input){.name = source->name,
                            .descriptor = source->descriptor,
                            .source = source,
                            .form = form,
                            .read_size = read_size,
                            .encoding_known = form == INPUT_BYTES || place->encoding_known};
    if (form != INPUT_BYTES) {
        input->decoder = place->decoder;
        input->line_ends = place->line_ends;
    }
    text_puts(&input->ready, "");
    text_append(input->encoding_known ? &input->ready : &input->raw, place->rest.bytes,
                place->rest.size);
    input->settled = input->line_ends == LINE_ENDS_UNSURE ? 0 : input->ready.size;
}

void input_get_place(const struct input *input, struct input_place *place)
{
    place->mark = input->source->mark;
    place->encoding_known = input->encoding_known;
    place->decoder = input->decoder;
    place->line_ends = input->line_ends;
    place->rest.size = 0;
    text_append(&place->rest, input->ready.bytes + input->given, input->ready.size - input->given);
    text_append(&place->rest, input->raw.bytes, input->raw.size);
}

/* ---- Reading ---- */

/* Where the next bytes go. */
static struct text *landing(struct input *input)
{
    bool direct = input->encoding_known && input->decoder.encoding == ENCODING_UTF8;
    return direct ? &input->ready : &input->raw;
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
    if (first) {
        input->decoder.encoding = encoding_detect(input->raw.bytes, input->raw.size, &mark_size);
        input->line_ends = LINE_ENDS_UNSURE;
    }
    input->encoding_known = true;
    decoder_feed(&input->decoder, input->raw.bytes + mark_size, input->raw.size - mark_size,
                 &input->ready);
    input->raw.size = 0;
    if (first)
        check_text_head(input->name, &input->ready, diag);
}

/* A short log whose lines end with CR has no LF to show its encoding. */
static bool has_two_crs(const struct text *head)
{
    const char *first = head->size > 0 ? memchr(head->bytes, '\r', head->size) : NULL;
    return first && first != memrchr(head->bytes, '\r', head->size);
}

/* Decodes what has been read, and converts its line ends, as far as both are known. */
static void settle(struct input *input, enum line_ends_outlook outlook, struct diag *diag)
{
    if (outlook == NO_MORE)
        packed_give_up(&input->file, landing(input));
    decode(input, outlook == NO_MORE || (outlook == MORE_LATER && has_two_crs(&input->raw)), diag);
    if (outlook == NO_MORE)
        decoder_finish(&input->decoder, &input->ready);
    line_ends_convert(&input->line_ends, &input->ready, input->settled, outlook);
    if (input->line_ends != LINE_ENDS_UNSURE)
        input->settled = input->ready.size;
}

static void drop_last_block(struct input *input)
{
    if (input->given == 0)
        return;
    input->ready.size -= input->given;
    input->settled -= input->given;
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
    settle(input, NO_MORE, diag);
    if (input->decoder.damaged > 0)
        diag_warning(diag, "%s is not well-formed %s: %ju of its characters were read as U+FFFD",
                     input->name, encoding_name(input->decoder.encoding),
                     (uintmax_t)input->decoder.damaged);
    bool unfinished = input->form != INPUT_BYTES &&
                      (ready->size > 0 ? ready->bytes[ready->size - 1] != '\n' : input->in_line);
    if (unfinished)
        text_puts(ready, "\n");
    input->settled = ready->size;
    return unfinished;
}

/* No LF lies before `from`. */
static void give_lines(struct input *input, size_t from, struct block *block)
{
    const char *last = memrchr(input->ready.bytes + from, '\n', input->settled - from);
    give(input, last ? (size_t)(last - input->ready.bytes) + 1 : 0, block);
}

void input_end(struct input *input, struct block *block, struct diag *diag)
{
    drop_last_block(input);
    input->ended = true;
    if (input->keeps_rest) {
        size_t carried = input->settled;
        settle(input, MORE_LATER, diag);
        give_lines(input, carried, block);
        return;
    }
    bool unfinished = end_file(input, diag);
    give(input, input->ready.size, block);
    /* Only a signal can leave it more lines than one, and then only if they end with CR. */
    block->unfinished =
        unfinished && (input->form != INPUT_LINES || !memchr(block->bytes, '\n', block->size - 1));
}

/* The next file may have a byte-order mark, or another encoding. */
static void begin_next_file(struct input *input, enum source_news news, struct diag *diag)
{
    bool in_line = input->ready.size > 0 || input->raw.size > 0 || input->decoder.held_size > 0;
    if (news == SOURCE_TRUNCATED && in_line)
        return;
    end_file(input, diag);
    input->decoder = (struct decoder){0};
    input->line_ends = LINE_ENDS_LF;
    input->encoding_known = input->form == INPUT_BYTES;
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
    enum source_news news = packed_read(&input->file, landing(input), input->read_size, diag);
    input->bytes_read = input->file.bytes_read;
    if (input->file.pending && input->live && input->always_ready <= 0)
        input->always_ready = eventfd(1, EFD_CLOEXEC);
    bool stands_in = input->file.pending && input->always_ready > 0;
    input->descriptor = stands_in ? input->always_ready : input->file.descriptor;
    return news;
}

/* Lines that end with CR may show only at the end. They go before the last block, which then holds
 * no more than an unfinished line. The next read finds the end again. */
static bool give_late_lines(struct input *input, struct block *block, struct diag *diag)
{
    size_t carried = input->settled;
    if (input->form != INPUT_LINES || input->keeps_rest)
        return false;
    settle(input, NO_MORE, diag);
    give_lines(input, carried, block);
    return block->size > 0;
}

bool input_read(struct input *input, struct block *block, struct diag *diag)
{
    drop_last_block(input);
    size_t carried = input->settled;
    enum source_news news = read_more(input, diag);
    if (news == SOURCE_FAILED)
        return false;
    if (news == SOURCE_END) {
        if (!give_late_lines(input, block, diag))
            input_end(input, block, diag);
        return true;
    }
    settle(input, news == SOURCE_IDLE ? MORE_LATER : MORE_FOLLOWS, diag);
    if (input->form != INPUT_LINES) {
        give(input, input->settled, block);
        return true;
    }
    give_lines(input, carried, block);
    return block->size > 0 || input->ready.size <= INPUT_MAX_LINE ||
           diag_error(diag, "%s has a line longer than the limit of %zu MiB", input->name,
                      INPUT_MAX_LINE >> 20);
}

void input_close(struct input *input)
{
    if (input->owns_descriptor)
        close(input->file.descriptor);
    if (input->always_ready > 0)
        close(input->always_ready);
    packed_reader_free(&input->file);
    if (input->source)
        input->source->close(input->source);
    text_free(&input->raw);
    text_free(&input->ready);
    *input = (struct input){0};
}
