/* A growable run of bytes. A zeroed one is empty and ready; after any append a NUL follows it. */
#ifndef FUSM_SUPPORT_TEXT_H
#define FUSM_SUPPORT_TEXT_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct text {
    char *bytes;
    size_t size, capacity;
};

void text_append(struct text *text, const void *bytes, size_t size);
void text_puts(struct text *text, const char *string);
__attribute__((format(printf, 2, 3))) void text_printf(struct text *text, const char *format, ...);
__attribute__((format(printf, 2, 0))) void text_vprintf(struct text *text, const char *format,
                                                        va_list arguments);
/* Appends the low `width` bytes of `value`, at most 8, in the given byte order. */
void text_put_integer(struct text *text, uint64_t value, unsigned width, bool big_endian);
void text_free(struct text *text);

bool starts_with(const char *string, const char *prefix);

#endif
