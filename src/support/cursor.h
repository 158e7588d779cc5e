/* Numbers, as LEB128, and strings of bytes: written to a text, and read back from anything. */
#ifndef FUSM_SUPPORT_CURSOR_H
#define FUSM_SUPPORT_CURSOR_H

#include "support/text.h"
#include "support/vec.h"

#include <string.h>

/* Borrowed bytes that are read from the front. A read that fails gives 0 or null, empties the
 * cursor and sets `bad`, so a caller may look once, after many reads. */
struct cursor {
    const char *at;
    size_t left;
    bool bad;
};

/* ---- Writing ---- */

/* Lengthens the text by `size` bytes, which the caller fills. No NUL follows them. */
static inline char *wire_extend(struct text *text, size_t size)
{
    text->bytes = vec_grow(text->bytes, &text->capacity, text->size + size, 1);
    text->size += size;
    return text->bytes + text->size - size;
}

static inline void wire_put_number(struct text *text, uint64_t number)
{
    for (; number >= 0x80; number >>= 7)
        *wire_extend(text, 1) = (char)(number | 0x80);
    *wire_extend(text, 1) = (char)number;
}

/* The size, then the bytes. */
static inline void wire_put_string(struct text *text, const void *bytes, size_t size)
{
    wire_put_number(text, size);
    if (size > 0)
        memcpy(wire_extend(text, size), bytes, size);
}

/* ---- Reading ---- */

static inline struct cursor cursor_of(const struct text *text)
{
    return (struct cursor){.at = text->bytes ? text->bytes : "", .left = text->size};
}

static inline void cursor_fail(struct cursor *cursor)
{
    cursor->left = 0;
    cursor->bad = true;
}

static inline const char *cursor_bytes(struct cursor *cursor, uint64_t size)
{
    if (cursor->bad || size > cursor->left) {
        cursor_fail(cursor);
        return NULL;
    }
    cursor->at += size;
    cursor->left -= size;
    return cursor->at - size;
}

static inline uint64_t cursor_number(struct cursor *cursor)
{
    uint64_t number = 0;
    for (unsigned shift = 0; shift < 64 && cursor->left > 0; shift += 7) {
        uint8_t byte = (uint8_t)*cursor->at++;
        cursor->left--;
        number |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80)
            return number;
    }
    cursor_fail(cursor);
    return 0;
}

static inline const char *cursor_string(struct cursor *cursor, size_t *size)
{
    *size = cursor_number(cursor);
    return cursor_bytes(cursor, *size);
}

#endif
