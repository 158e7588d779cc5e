/* A running hash of numbers, in which their order counts. */
#ifndef FUSM_TESTS_DIGEST_H
#define FUSM_TESTS_DIGEST_H

#include <stdint.h>

static inline void digest_add(uint64_t *digest, uint64_t number)
{
    *digest = (*digest + number + 1) * UINT64_C(0x9e3779b97f4a7c15);
    *digest ^= *digest >> 29;
}

#endif
