/* Growable byte strings. */
#include "support/text.h"

#include "support/vec.h"

#include <stdio.h>
#include <string.h>

/* Lengthens the text by `size` bytes, which the caller fills. */
static char *extend(struct text *text, size_t size)
{
    text->bytes = vec_grow(text->bytes, &text->capacity, text->size + size + 1, 1);
    text->size += size;
    text->bytes[text->size] = '\0';
    return text->bytes + text->size - size;
}

void text_append(struct text *text, const void *bytes, size_t size)
{
    char *room = extend(text, size);
    if (size > 0)
        memcpy(room, bytes, size);
}

void text_puts(struct text *text, const char *string)
{
    text_append(text, string, strlen(string));
}

void text_printf(struct text *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(text, format, arguments);
    va_end(arguments);
}

void text_vprintf(struct text *text, const char *format, va_list arguments)
{
    va_list again;
    va_copy(again, arguments);
    int length = vsnprintf(NULL, 0, format, arguments);
    size_t size = length > 0 ? (size_t)length : 0;
    vsnprintf(extend(text, size), size + 1, format, again);
    va_end(again);
}

void text_put_integer(struct text *text, uint64_t value, unsigned width, bool big_endian)
{
    unsigned char *room = (unsigned char *)extend(text, width);
    for (unsigned i = 0; i < width; i++)
        room[big_endian ? width - 1 - i : i] = (unsigned char)(value >> (8 * i));
}

void text_free(struct text *text)
{
    free(text->bytes);
    *text = (struct text){0};
}

bool starts_with(const char *string, const char *prefix)
{
    return strncmp(string, prefix, strlen(prefix)) == 0;
}
