/* The hash of a run of bytes: XXH3, whose values are the same on every machine and in every
 * release, so they may be stored and sent. */
#ifndef FUSM_SUPPORT_HASH_H
#define FUSM_SUPPORT_HASH_H

#include <stddef.h>
#include <stdint.h>
#include <xxhash.h>

static inline uint64_t hash_bytes(const void *bytes, size_t size)
{
    return XXH3_64bits(bytes, size);
}

#endif
