/* A bump allocator over a list of blocks. */
#include "support/arena.h"

#include "support/alloc.h"
#include "support/text.h"

#include <string.h>

enum {
    BLOCK_CELLS = 4096
};

/* As small as full alignment allows; a max_align_t itself may be twice that. */
struct cell {
    _Alignas(max_align_t) char byte;
};

struct arena_block {
    struct arena_block *older;
    size_t used, capacity; /* in cells */
    struct cell *cells;
};

static struct arena_block *add_block(struct arena *arena, struct cell *cells, size_t capacity)
{
    struct arena_block *block = NEW(struct arena_block, 1);
    *block = (struct arena_block){.older = arena->blocks, .capacity = capacity, .cells = cells};
    arena->blocks = block;
    return block;
}

void *arena_alloc(struct arena *arena, size_t count, size_t size)
{
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > BLOCK_CELLS * sizeof(struct cell))
        return add_block(arena, alloc_zeroed(count, size), 0)->cells;

    size_t cells = (bytes + sizeof(struct cell) - 1) / sizeof(struct cell);
    struct arena_block *block = arena->blocks;
    if (!block || block->capacity - block->used < cells)
        block = add_block(arena, NEW(struct cell, BLOCK_CELLS), BLOCK_CELLS);
    block->used += cells;
    return block->cells + block->used - cells;
}

void *arena_copy(struct arena *arena, const void *bytes, size_t size)
{
    void *copy = arena_alloc(arena, size + 1, 1);
    if (size > 0)
        memcpy(copy, bytes, size);
    return copy;
}

char *arena_printf(struct arena *arena, const char *format, ...)
{
    struct text text = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(&text, format, arguments);
    va_end(arguments);
    char *copy = arena_copy(arena, text.bytes, text.size);
    text_free(&text);
    return copy;
}

void arena_free(struct arena *arena)
{
    while (arena->blocks) {
        struct arena_block *block = arena->blocks;
        arena->blocks = block->older;
        free(block->cells);
        free(block);
    }
}
