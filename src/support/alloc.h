/* Heap memory that cannot fail. Sizes that come from users are checked against a stated limit
 * first; if the system still has nothing to give, the process ends with a message and status 2. */
#ifndef FUSM_SUPPORT_ALLOC_H
#define FUSM_SUPPORT_ALLOC_H

#include <stddef.h>
#include <stdlib.h>

/* From now on that message names the limit in force, and is given for libraries too. */
void alloc_name_limit(void);

/* Each result is non-null, even for no items, and is released with free(). */
__attribute__((returns_nonnull)) void *alloc_zeroed(size_t count, size_t size);
__attribute__((returns_nonnull)) void *alloc_resize(void *memory, size_t count, size_t size);
__attribute__((returns_nonnull)) void *alloc_copy(const void *items, size_t count, size_t size);

#define NEW(type, count) ((type *)alloc_zeroed((count), sizeof(type)))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

#endif
