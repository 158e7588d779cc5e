/* Laying out messages. Columns count characters; the caret goes by their width on a terminal. */
#include "frontend/message.h"

#include "support/alloc.h"
#include "support/text.h"

#include <string.h>
#include <unictype.h>
#include <unistr.h>
#include <uniwidth.h>

enum {
    MOST_SHOWN = 50,   /* of each kind */
    SHOWN_BEFORE = 72, /* bytes of a long line, before the caret */
    SHOWN_IN_ALL = 140,
};

/* Appends text in a form that is safe to show, and returns its width. */
static size_t put_visible(struct text *out, const char *text, const char *end)
{
    size_t width = 0;
    while (text < end) {
        ucs4_t code = 0;
        int size = u8_mbtoucr(&code, (const uint8_t *)text, (size_t)(end - text));
        size_t before = out->size;
        if (size > 0 && !uc_is_general_category(code, UC_CATEGORY_C)) {
            text_append(out, text, (size_t)size);
            width += (size_t)MAX(uc_width(code, "UTF-8"), 0);
        } else {
            if (*text == '\t')
                text_puts(out, "    ");
            else if (size <= 1)
                text_printf(out, "\\x%02x", (unsigned char)*text);
            else
                text_printf(out, "<U+%04X>", code);
            width += out->size - before;
        }
        text += MAX(size, 1);
    }
    return width;
}

static bool continues_character(char byte)
{
    return (byte & 0xc0) == 0x80;
}

struct position {
    const char *line_start, *line_end;
    unsigned line, column;
};

static struct position locate(struct place place)
{
    const char *text = place.source->text, *at = place_text(place);
    struct position position = {text, NULL, 1, 1};
    for (const char *lf = NULL; (lf = memchr(text, '\n', (size_t)(at - text))); text = lf + 1) {
        position.line_start = lf + 1;
        position.line++;
    }
    for (; text < at; text++)
        position.column += !continues_character(*text);
    const char *lf = memchr(at, '\n', place.source->size - place.begin);
    position.line_end = lf ? lf : place.source->text + place.source->size;
    return position;
}

static void put_excerpt(struct text *out, struct place place, struct position position)
{
    const char *at = place_text(place), *first = position.line_start, *last = position.line_end;
    if (last - first > SHOWN_IN_ALL) {
        first = at - MIN(at - first, SHOWN_BEFORE);
        last = first + MIN(last - first, SHOWN_IN_ALL);
        while (first < at && continues_character(*first))
            first++;
        while (last > at && continues_character(*last))
            last--;
    }
    const char *marked_end = MIN(at + place_size(place), last);
    const char *cut = first > position.line_start ? "..." : "";
    size_t before = out->size;
    text_printf(out, "%5u", position.line);
    int margin = (int)(out->size - before);
    text_printf(out, " | %s", cut);
    size_t indent = strlen(cut) + put_visible(out, first, at);
    size_t marked = put_visible(out, at, marked_end);
    put_visible(out, marked_end, last);
    text_printf(out, "%s\n%*s | %*s^", last < position.line_end ? "..." : "", margin, "",
                (int)indent, "");
    for (; marked > 1; marked--)
        text_puts(out, "~");
    text_puts(out, "\n");
}

__attribute__((format(printf, 4, 0))) static void say(struct messages *messages, const char *kind,
                                                      struct place place, const char *format,
                                                      va_list arguments)
{
    if (!messages->diag->stream || messages->hidden)
        return;
    struct text head = {0}, out = {0};
    struct position position = {0};
    if (place.source) {
        position = locate(place);
        text_printf(&head, "%s:%u:%u: %s: ", place.source->name, position.line, position.column,
                    kind);
    } else {
        text_printf(&head, "fusm: %s: ", kind);
    }
    text_vprintf(&head, format, arguments);
    put_visible(&out, head.bytes, head.bytes + head.size);
    text_puts(&out, "\n");
    if (place.source)
        put_excerpt(&out, place, position);
    progress_clear(&messages->progress);
    fwrite(out.bytes, 1, out.size, messages->diag->stream);
    text_free(&head);
    text_free(&out);
}

#define SAY(kind)                                                                                  \
    va_list arguments;                                                                             \
    va_start(arguments, format);                                                                   \
    say(messages, kind, place, format, arguments);                                                 \
    va_end(arguments)

bool error_at(struct messages *messages, struct place place, const char *format, ...)
{
    messages->diag->errors += !messages->lenient;
    messages->diag->warnings += messages->lenient;
    messages->hidden = !messages->lenient && ++messages->errors > MOST_SHOWN;
    SAY(messages->lenient ? "warning" : "error");
    return false;
}

void warning_at(struct messages *messages, struct place place, const char *format, ...)
{
    messages->diag->warnings++;
    messages->hidden = ++messages->warnings > MOST_SHOWN;
    SAY("warning");
}

void notice_at(struct messages *messages, struct place place, const char *format, ...)
{
    messages->diag->warnings++;
    messages->hidden = false;
    SAY("warning");
}

void note_at(struct messages *messages, struct place place, const char *format, ...)
{
    SAY("note");
}

void remark_at(struct messages *messages, struct place place, const char *format, ...)
{
    messages->hidden = ++messages->remarks > MOST_SHOWN;
    SAY("note");
}

bool messages_full(const struct messages *messages)
{
    return messages->errors > MOST_SHOWN;
}

void messages_finish(struct messages *messages)
{
    progress_clear(&messages->progress);
    if (messages_full(messages))
        diag_note(messages->diag, "only the first %d errors are shown", MOST_SHOWN);
    if (messages->warnings > MOST_SHOWN)
        diag_note(messages->diag, "only the first %d of %u warnings are shown", MOST_SHOWN,
                  messages->warnings);
    if (messages->remarks > MOST_SHOWN)
        diag_note(messages->diag, "only the first %d of %u notes are shown", MOST_SHOWN,
                  messages->remarks);
}
