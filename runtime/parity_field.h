/* Arithmetic modulo PARITY_PRIME, which is 2^32 - 5, without division. */
#ifndef FUSM_PARITY_FIELD_H
#define FUSM_PARITY_FIELD_H

#include "parity.h"

static inline uint32_t field_reduce(uint64_t value)
{
    value = (value >> 32) * 5 + (uint32_t)value;
    value = (value >> 32) * 5 + (uint32_t)value;
    return (uint32_t)(value >= PARITY_PRIME ? value - PARITY_PRIME : value);
}

static inline uint32_t field_add(uint32_t a, uint32_t b)
{
    return a >= PARITY_PRIME - b ? a - (PARITY_PRIME - b) : a + b;
}

static inline uint32_t field_subtract(uint32_t a, uint32_t b)
{
    return a >= b ? a - b : a + (PARITY_PRIME - b);
}

static inline uint32_t field_multiply(uint32_t a, uint32_t b)
{
    return field_reduce((uint64_t)a * b);
}

#endif
