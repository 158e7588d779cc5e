/* The growable array. A zeroed vector is empty and ready. The macros evaluate the vector more than
 * once, and a pushed value must not point into the vector. */
#ifndef FUSM_SUPPORT_VEC_H
#define FUSM_SUPPORT_VEC_H

#include "support/alloc.h"

#include <stdint.h>

/* NOLINTBEGIN(bugprone-macro-parentheses): types and declared names take no parentheses */
#define VEC(type)                                                                                  \
    struct {                                                                                       \
        type *items;                                                                               \
        size_t count, capacity;                                                                    \
    }

/* Declares `item` as a pointer to each item in turn. */
#define vec_each(item, vec)                                                                        \
    for (__typeof__((vec)->items + 0) item = (vec)->items;                                         \
         item && item != (vec)->items + (vec)->count; item++)
/* NOLINTEND(bugprone-macro-parentheses) */

typedef VEC(uint32_t) u32_vec;
typedef VEC(uint64_t) u64_vec;
typedef VEC(const char *) string_vec;

__attribute__((returns_nonnull)) static inline void *vec_grow(void *items, size_t *capacity,
                                                              size_t wanted, size_t size)
{
    if (items && wanted <= *capacity)
        return items;
    *capacity = MAX(wanted, *capacity * 2 + 4);
    return alloc_resize(items, *capacity, size);
}

#define vec_reserve(vec, wanted)                                                                   \
    ((vec)->items = vec_grow((vec)->items, &(vec)->capacity, (wanted), sizeof *(vec)->items))
#define vec_push(vec, ...)                                                                         \
    (vec_reserve((vec), (vec)->count + 1), (vec)->items[(vec)->count] = (__VA_ARGS__),             \
     (void)(vec)->count++)
#define vec_pop(vec) ((vec)->items[--(vec)->count])
#define vec_last(vec) ((vec)->items[(vec)->count - 1])
#define vec_free(vec)                                                                              \
    (free((void *)(vec)->items), (vec)->items = NULL, (void)((vec)->count = (vec)->capacity = 0))

#endif
