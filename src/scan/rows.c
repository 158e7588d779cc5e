/* Formats rows into one buffer. There may be a row for every input byte, so all that repeats is
 * prepared once and nothing goes through printf. */
#include "scan/rows.h"

#include "support/alloc.h"
#include "support/closed_pipe.h"
#include "support/encoding.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>
#include <unistr.h>

enum {
    BUFFER_SIZE = 64 << 10,
    MAX_DIGITS = 20,
};

/* ---- The buffer ---- */

static void drain(struct rows *rows)
{
    if (rows->filled > 0 && rows->progress && rows->progress->shown && isatty(rows->descriptor))
        progress_clear(rows->progress);
    if (rows->sink && rows->filled > 0 && rows->error == 0 &&
        !rows->sink->write(rows->sink, rows->buffer, rows->filled))
        rows->error = -1;
    for (size_t done = 0; !rows->sink && done < rows->filled && rows->error == 0;) {
        ssize_t size = write(rows->descriptor, rows->buffer + done, rows->filled - done);
        if (size >= 0)
            done += (size_t)size;
        else if (errno == EAGAIN)
            poll(&(struct pollfd){.fd = rows->descriptor, .events = POLLOUT}, 1, -1);
        else if (errno != EINTR)
            rows->error = errno;
    }
    rows->filled = 0;
}

static void put_in_pieces(struct rows *rows, const char *bytes, size_t size)
{
    while (size > 0) {
        if (rows->filled == BUFFER_SIZE)
            drain(rows);
        size_t piece = MIN(size, BUFFER_SIZE - rows->filled);
        memcpy(rows->buffer + rows->filled, bytes, piece);
        rows->filled += piece;
        bytes += piece;
        size -= piece;
    }
}

static inline void put(struct rows *rows, const char *bytes, size_t size)
{
    if (size > BUFFER_SIZE - rows->filled) {
        put_in_pieces(rows, bytes, size);
    } else if (size > 0) {
        memcpy(rows->buffer + rows->filled, bytes, size);
        rows->filled += size;
    }
}

static inline void put_string(struct rows *rows, const char *string)
{
    put(rows, string, strlen(string));
}

static void put_number(struct rows *rows, uint64_t number)
{
    if (BUFFER_SIZE - rows->filled < MAX_DIGITS)
        drain(rows);
    size_t digits = 1;
    for (uint64_t bound = 10; digits < MAX_DIGITS && number >= bound; bound *= 10)
        digits++;
    rows->filled += digits;
    char *at = rows->buffer + rows->filled;
    for (; number >= 100; number /= 100) {
        unsigned pair = (unsigned)(number % 100);
        *--at = (char)('0' + pair % 10);
        *--at = (char)('0' + pair / 10);
    }
    *--at = (char)('0' + number % 10);
    if (number >= 10)
        *--at = (char)('0' + number / 10);
}

/* ---- Escapes ---- */

typedef void sink(void *target, const char *bytes, size_t size);

static void to_rows(void *rows, const char *bytes, size_t size)
{
    put(rows, bytes, size);
}

static void to_text(void *text, const char *bytes, size_t size)
{
    text_append(text, bytes, size);
}

static const char hex_digits[] = "0123456789abcdef";

static void escape_byte(uint8_t byte, sink *out, void *target)
{
    static const char plain[] = "\"\\\t\n\r", letters[] = "\"\\tnr";
    const char *known = memchr(plain, byte, sizeof plain - 1);
    if (known)
        out(target, (char[]){'\\', letters[known - plain]}, 2);
    else if (byte < 0x80)
        out(target, (char[]){'\\', 'u', '0', '0', hex_digits[byte / 16], hex_digits[byte % 16]}, 6);
    else
        out(target, "\\ufffd", 6);
}

/* Whether eight bytes are all ASCII that needs no escape. Each term sets a top bit if one is not.
 */
static bool is_plain_word(const uint8_t *bytes)
{
    uint64_t word = 0, ones = UINT64_MAX / 255;
    memcpy(&word, bytes, sizeof word);
    uint64_t quotes = word ^ ones * '"', backslashes = word ^ ones * '\\';
    return ((word | (word - ones * ' ') | (quotes - ones) | (backslashes - ones)) & ones * 0x80) ==
           0;
}

/* Writes a JSON string, streaming, since a line may be huge. Returns false if it had to put U+FFFD
 * for bytes that are not UTF-8. */
static bool json_string(const char *bytes, size_t size, sink *out, void *target)
{
    const uint8_t *text = (const uint8_t *)bytes;
    bool exact = true;
    size_t written = 0;
    out(target, "\"", 1);
    for (size_t at = 0; at < size;) {
        if (size - at >= sizeof(uint64_t) && is_plain_word(text + at)) {
            at += sizeof(uint64_t);
            continue;
        }
        uint8_t byte = text[at];
        ucs4_t character = 0;
        int length = byte >= 0x80 ? u8_mbtoucr(&character, text + at, size - at)
                                  : byte >= ' ' && byte != '"' && byte != '\\';
        if (length > 0) {
            at += (size_t)length;
            continue;
        }
        out(target, bytes + written, at - written);
        escape_byte(byte, out, target);
        exact = exact && byte < 0x80;
        written = ++at;
    }
    out(target, bytes + written, size - written);
    out(target, "\"", 1);
    return exact;
}

/* Writes "field":"text" and, if that loses bytes, "field_hex" with all of them. */
static void json_member(const char *field, const char *bytes, size_t size, sink *out, void *target)
{
    out(target, "\"", 1);
    out(target, field, strlen(field));
    out(target, "\":", 2);
    if (json_string(bytes, size, out, target))
        return;
    out(target, ",\"", 2);
    out(target, field, strlen(field));
    out(target, "_hex\":\"", 7);
    for (size_t i = 0; i < size; i++) {
        uint8_t byte = (uint8_t)bytes[i];
        out(target, (char[]){hex_digits[byte / 16], hex_digits[byte % 16]}, 2);
    }
    out(target, "\"", 1);
}

void rows_append_member(struct text *tail, const char *name, const char *bytes, size_t size)
{
    json_member(name, bytes, size, to_text, tail);
}

void rows_append_column(struct text *tail, const char *bytes, size_t size)
{
    size_t written = 0;
    for (size_t at = 0; at < size; at++)
        if (bytes[at] == '\t' || bytes[at] == '\n' || bytes[at] == '\r') {
            text_append(tail, bytes + written, at - written);
            escape_byte((uint8_t)bytes[at], to_text, tail);
            written = at + 1;
        }
    text_append(tail, bytes + written, size - written);
}

/* ---- Rows ---- */

/* The name of a file or of a primary, ready to print. */
static void append_name(const struct rows *rows, struct text *text, const char *member,
                        const char *color, const char *name)
{
    if (rows->format.json) {
        json_member(member, name, strlen(name), to_text, text);
        return;
    }
    text_puts(text, rows->format.color ? color : "");
    rows_append_column(text, name, strlen(name));
    text_puts(text, rows->format.color ? COLOR_END : "");
}

static inline void put_color(struct rows *rows, const char *color)
{
    if (rows->format.color)
        put_string(rows, color);
}

void rows_init(struct rows *rows, const fusm_matcher *matcher, struct rows_format format,
               int descriptor)
{
    size_t primaries = format.tokens ? fusm_tokens(matcher) : fusm_primaries(matcher);
    *rows =
        (struct rows){.format = format,
                      .counts = NEW(uint64_t, MAX(fusm_tokens(matcher), fusm_primaries(matcher))),
                      .descriptor = descriptor,
                      .primaries = primaries,
                      .names = NEW(struct text, primaries),
                      .buffer = NEW(char, BUFFER_SIZE)};
    for (size_t i = 0; i < primaries; i++) {
        const char *name = format.tokens ? fusm_token_name(matcher, i) : fusm_name(matcher, i);
        append_name(rows, &rows->names[i], "name", COLOR_NAME, format.inverted ? "-" : name);
    }
    rows_begin_file(rows, NULL);
}

void rows_free(struct rows *rows)
{
    for (size_t i = 0; i < rows->primaries; i++)
        text_free(&rows->names[i]);
    free(rows->names);
    free(rows->counts);
    free(rows->buffer);
    text_free(&rows->prefix);
    *rows = (struct rows){0};
}

void rows_begin_file(struct rows *rows, const char *name)
{
    memset(rows->counts, 0, rows->primaries * sizeof *rows->counts);
    rows->prefix.size = 0;
    text_puts(&rows->prefix, rows->format.json ? "{" : "");
    if (!name)
        return;
    append_name(rows, &rows->prefix, "file", COLOR_FILE, name);
    text_puts(&rows->prefix, rows->format.json ? "," : "\t");
}

static inline void end_row(struct rows *rows)
{
    if (rows->format.json)
        put_string(rows, "}");
    put_string(rows, "\n");
}

void rows_file_name(struct rows *rows)
{
    put(rows, rows->prefix.bytes, rows->prefix.size - 1);
    end_row(rows);
}

void rows_end_file(struct rows *rows)
{
    size_t names = rows->format.inverted ? 1 : rows->primaries;
    for (size_t i = 0; rows->format.count && i < names; i++) {
        put(rows, rows->prefix.bytes, rows->prefix.size);
        put(rows, rows->names[i].bytes, rows->names[i].size);
        put_string(rows, rows->format.json ? ",\"count\":" : "\t");
        put_number(rows, rows->counts[i]);
        end_row(rows);
    }
}

/* Counts a row and, unless that is all, writes it as far as the name and returns true. */
static inline bool begin_row(struct rows *rows, const char *label, uint64_t position,
                             size_t primary)
{
    rows->any = true;
    rows->counts[primary]++;
    if (rows->format.count)
        return false;
    put(rows, rows->prefix.bytes, rows->prefix.size);
    if (rows->format.json)
        put_string(rows, label);
    put_color(rows, COLOR_NUMBER);
    put_number(rows, position);
    put_color(rows, COLOR_END);
    put(rows, rows->format.json ? "," : "\t", 1);
    put(rows, rows->names[primary].bytes, rows->names[primary].size);
    return true;
}

static void put_text(struct rows *rows, const char *field, const char *bytes, size_t size)
{
    put(rows, rows->format.json ? "," : "\t", 1);
    if (rows->format.json)
        json_member(field, bytes, size, to_rows, rows);
    else
        put(rows, bytes, size);
}

void rows_match(struct rows *rows, uint64_t end, size_t primary)
{
    if (begin_row(rows, "\"end\":", end, primary))
        end_row(rows);
}

void rows_tokens(struct rows *rows, const fusm_token *tokens, size_t count)
{
    bool json = rows->format.json;
    rows->any |= count > 0;
    for (size_t i = 0; i < count; i++)
        rows->counts[tokens[i].kind]++;
    for (size_t i = 0; i < count && !rows->format.count; i++) {
        put(rows, rows->prefix.bytes, rows->prefix.size);
        if (json)
            put_string(rows, "\"start\":");
        put_number(rows, tokens[i].start);
        json ? put_string(rows, ",\"end\":") : put_string(rows, "\t");
        put_number(rows, tokens[i].end);
        put(rows, json ? "," : "\t", 1);
        put(rows, rows->names[tokens[i].kind].bytes, rows->names[tokens[i].kind].size);
        end_row(rows);
    }
}

void rows_line(struct rows *rows, uint64_t line, size_t primary, const char *text, size_t size)
{
    if (!begin_row(rows, "\"line\":", line, primary))
        return;
    put_text(rows, "text", text, size);
    end_row(rows);
}

static void put_json_span(struct rows *rows, const char *text, fusm_span span)
{
    put_string(rows, "\"start\":");
    put_number(rows, span.start);
    put_string(rows, ",\"end\":");
    put_number(rows, span.end);
    put_string(rows, ",");
    json_member("text", text + span.start, span.end - span.start, to_rows, rows);
}

/* Like begin_row, and as far as the span's text. */
static inline bool begin_span_row(struct rows *rows, uint64_t line, size_t primary,
                                  const char *text, fusm_span span)
{
    if (!begin_row(rows, "\"line\":", line, primary))
        return false;
    put(rows, rows->format.json ? "," : "\t", 1);
    put_color(rows, COLOR_MATCH);
    if (rows->format.json)
        put_json_span(rows, text, span);
    else
        put(rows, text + span.start, span.end - span.start);
    put_color(rows, COLOR_END);
    return true;
}

void rows_span(struct rows *rows, uint64_t line, size_t primary, const char *text, size_t start,
               size_t end)
{
    if (begin_span_row(rows, line, primary, text, (fusm_span){start, end}))
        end_row(rows);
}

static void put_group(struct rows *rows, const char *text, fusm_span span, const char *name)
{
    if (span.start == FUSM_UNSET) {
        put_string(rows, "null");
        return;
    }
    put_string(rows, "{");
    put_json_span(rows, text, span);
    if (name) {
        put_string(rows, ",");
        json_member("name", name, strlen(name), to_rows, rows);
    }
    put_string(rows, "}");
}

void rows_captures(struct rows *rows, uint64_t line, size_t primary, const char *text,
                   const fusm_span *groups, const fusm_matcher *matcher)
{
    if (!begin_span_row(rows, line, primary, text, groups[0]))
        return;
    if (rows->format.json) {
        put_string(rows, ",\"groups\":[");
        for (size_t i = 1, count = fusm_groups(matcher, primary); i <= count; i++) {
            put(rows, ",", i > 1);
            put_group(rows, text, groups[i], fusm_group_name(matcher, primary, i));
        }
        put_string(rows, "]");
    }
    end_row(rows);
}

void rows_event(struct rows *rows, uint64_t line, size_t primary, const char *key, size_t size,
                const struct text *tail)
{
    if (!begin_row(rows, "\"line\":", line, primary))
        return;
    put_text(rows, "key", size > 0 ? key : "", size);
    if (tail)
        put(rows, tail->bytes, tail->size);
    end_row(rows);
}

void rows_about_line(struct rows *rows, uint64_t line, const struct text *tail)
{
    put(rows, rows->prefix.bytes, rows->prefix.size);
    put_string(rows, rows->format.json ? "\"line\":" : "");
    put_number(rows, line);
    put(rows, tail->bytes, tail->size);
    end_row(rows);
}

bool rows_check(const struct rows *rows, struct diag *diag)
{
    if (rows->error > 0)
        tell_of_failed_output(rows->error, diag);
    return rows->error == 0;
}

bool rows_flush(struct rows *rows, struct diag *diag)
{
    drain(rows);
    return rows_check(rows, diag);
}
