/* Detecting encodings, and decoding through libunistring. */
#include "support/encoding.h"

#include "support/alloc.h"

#include <string.h>
#include <unistr.h>

enum {
    SAMPLE_SIZE = 512,
    REPLACEMENT = 0xfffd,
};

static const struct {
    const char *name, *mark;
    size_t mark_size, unit_size;
    bool big_endian;
} encodings[] = {
    [ENCODING_UTF8] = {"UTF-8", "\xef\xbb\xbf", 3, 1, false},
    [ENCODING_UTF16LE] = {"UTF-16LE", "\xff\xfe", 2, 2, false},
    [ENCODING_UTF16BE] = {"UTF-16BE", "\xfe\xff", 2, 2, true},
    [ENCODING_UTF32LE] = {"UTF-32LE", "\xff\xfe\0\0", 4, 4, false},
    [ENCODING_UTF32BE] = {"UTF-32BE", "\0\0\xfe\xff", 4, 4, true},
};

static uint32_t unit_at(enum encoding encoding, const uint8_t *bytes)
{
    size_t width = encodings[encoding].unit_size;
    uint32_t unit = 0;
    for (size_t i = 0; i < width; i++)
        unit = unit << 8 | bytes[encodings[encoding].big_endian ? i : width - 1 - i];
    return unit;
}

/* Text in bytes may hold NULs too, so this asks for much: no NUL unit, and either nothing but ASCII
 * units, or many of them and whole line feeds that outnumber the stray 0x0a bytes. */
static bool looks_like_utf16(enum encoding encoding, const uint8_t *bytes, size_t size)
{
    size_t units = MIN(size, SAMPLE_SIZE) / 2, ascii = 0, line_feeds = 0, strays = 0;
    for (size_t i = 0; i < units; i++) {
        uint32_t unit = unit_at(encoding, bytes + 2 * i);
        if (unit == 0)
            return false;
        ascii += (unit >= ' ' && unit <= '~') || unit == '\t' || unit == '\r' || unit == '\n';
        line_feeds += unit == '\n';
        strays += unit != '\n' && ((unit & 0xff) == '\n' || unit >> 8 == '\n');
    }
    if (units < 2)
        return false;
    if (line_feeds == 0)
        return strays == 0 && ascii * 10 >= units * 9 && (size >= SAMPLE_SIZE || size % 2 == 0);
    return strays < line_feeds && ascii * 4 >= units;
}

enum encoding encoding_detect(const void *head, size_t size, size_t *mark_size)
{
    /* Backwards, because the mark of UTF-32LE begins with that of UTF-16LE. */
    for (size_t i = COUNT_OF(encodings); i-- > 0;) {
        *mark_size = encodings[i].mark_size;
        if (size >= *mark_size && memcmp(head, encodings[i].mark, *mark_size) == 0)
            return (enum encoding)i;
    }
    *mark_size = 0;
    if (looks_like_utf16(ENCODING_UTF16LE, head, size))
        return ENCODING_UTF16LE;
    return looks_like_utf16(ENCODING_UTF16BE, head, size) ? ENCODING_UTF16BE : ENCODING_UTF8;
}

const char *encoding_name(enum encoding encoding)
{
    return encodings[encoding].name;
}

size_t encoding_utf8_prefix(const void *bytes, size_t size)
{
    const uint8_t *bad = size > 0 ? u8_check(bytes, size) : NULL;
    return bad ? (size_t)(bad - (const uint8_t *)bytes) : size;
}

/* Reads one character. Returns the bytes that it took, or 0 if `size` cuts it. */
static size_t read_character(struct decoder *decoder, const uint8_t *bytes, size_t size,
                             ucs4_t *character)
{
    size_t width = encodings[decoder->encoding].unit_size;
    if (size < width)
        return 0;
    uint32_t unit = unit_at(decoder->encoding, bytes);
    int units = 0;
    if (width == 4) {
        units = unit < 0x110000 && (unit < 0xd800 || unit > 0xdfff) ? 1 : -1;
        *character = unit;
    } else {
        uint16_t pair[2] = {(uint16_t)unit, 0};
        if (size >= 4)
            pair[1] = (uint16_t)unit_at(decoder->encoding, bytes + 2);
        units = u16_mbtoucr(character, pair, size >= 4 ? 2 : 1);
    }
    if (units == -2)
        return 0;
    if (units > 0)
        return (size_t)units * width;
    decoder->damaged++;
    *character = REPLACEMENT;
    return width;
}

/* Decodes the whole characters at the front, and returns their length. */
static size_t decode(struct decoder *decoder, const uint8_t *bytes, size_t size, struct text *out)
{
    uint8_t batch[4096];
    size_t done = 0, filled = 0, taken = 0;
    ucs4_t character = 0;
    while ((taken = read_character(decoder, bytes + done, size - done, &character)) > 0) {
        done += taken;
        if (character < 0x80)
            batch[filled++] = (uint8_t)character;
        else
            filled += (size_t)u8_uctomb(batch + filled, character, 4);
        if (filled + 4 > sizeof batch) {
            text_append(out, batch, filled);
            filled = 0;
        }
    }
    text_append(out, batch, filled);
    return done;
}

void decoder_feed(struct decoder *decoder, const void *bytes, size_t size, struct text *out)
{
    if (decoder->encoding == ENCODING_UTF8 || size == 0) {
        text_append(out, bytes, size);
        return;
    }
    const uint8_t *at = bytes, *end = at + size;
    while (decoder->held_size > 0 && at < end) {
        decoder->held[decoder->held_size++] = *at++;
        size_t done = decode(decoder, decoder->held, decoder->held_size, out);
        decoder->held_size -= done;
        memmove(decoder->held, decoder->held + done, decoder->held_size);
    }
    at += decode(decoder, at, (size_t)(end - at), out);
    while (at < end)
        decoder->held[decoder->held_size++] = *at++;
}

void decoder_finish(struct decoder *decoder, struct text *out)
{
    if (decoder->held_size == 0)
        return;
    decoder->held_size = 0;
    decoder->damaged++;
    text_puts(out, "\xef\xbf\xbd");
}
