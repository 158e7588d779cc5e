/* Sizes in bits. */
#ifndef FUSM_SUPPORT_BITS_H
#define FUSM_SUPPORT_BITS_H

#include <stdint.h>

/* The fewest bits that tell `count` things apart. */
static inline unsigned bits_for(uint64_t count)
{
    return count > 1 ? 64 - (unsigned)__builtin_clzll(count - 1) : 0;
}

#endif
