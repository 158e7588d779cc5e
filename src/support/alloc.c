/* Checked heap allocation. */
#include "support/alloc.h"

#include <stdio.h>
#include <string.h>

static void *checked(void *memory)
{
    if (!memory) {
        fputs("fusm: error: out of memory\n", stderr);
        exit(2);
    }
    return memory;
}

void *alloc_zeroed(size_t count, size_t size)
{
    return checked(calloc(MAX(count, 1), MAX(size, 1)));
}

void *alloc_resize(void *memory, size_t count, size_t size)
{
    return checked(reallocarray(memory, MAX(count, 1), MAX(size, 1)));
}

void *alloc_copy(const void *items, size_t count, size_t size)
{
    void *copy = alloc_resize(NULL, count, size);
    if (count > 0)
        memcpy(copy, items, count * size);
    return copy;
}
