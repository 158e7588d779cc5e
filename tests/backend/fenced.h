/* Buffers that lie against an unmapped page, so that a kernel that reads past them is caught. */
#ifndef FUSM_TESTS_FENCED_H
#define FUSM_TESTS_FENCED_H

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
    FENCE = 1 << 16,
    FENCED_ROOM = 1 << 21
};

/* A copy that ends at a fence or, if not `at_end`, starts at one. It lasts until the next call. */
static inline const void *fenced_copy(const void *bytes, size_t size, int at_end)
{
    static char *room;
    if (!room) {
        char *all =
            mmap(NULL, FENCED_ROOM + 2 * FENCE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        room = all + FENCE;
        if (all == MAP_FAILED || mprotect(room, FENCED_ROOM, PROT_READ | PROT_WRITE) != 0)
            abort();
    }
    if (size > FENCED_ROOM)
        abort();
    return memcpy(at_end ? room + FENCED_ROOM - size : room, bytes, size);
}

#endif
