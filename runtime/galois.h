/* Arithmetic in GF(p^k) by logarithms, which the fusion pass and the runtime share. An element is
 * the number whose digits in base p are its coefficients, so those below p are GF(p) itself. */
#ifndef FUSM_GALOIS_H
#define FUSM_GALOIS_H

#include <stdint.h>

struct galois_field {
    uint32_t prime, size;
    const uint32_t *powers; /* of a primitive element, from the 0th to the (size - 2)th */
    const uint32_t *logs;   /* by element; nothing for 0 */
};

static inline uint32_t galois_multiply(const struct galois_field *field, uint32_t a, uint32_t b)
{
    if (a == 0 || b == 0)
        return 0;
    uint32_t log = field->logs[a] + field->logs[b], period = field->size - 1;
    return field->powers[log >= period ? log - period : log];
}

/* `b` is not 0. */
static inline uint32_t galois_divide(const struct galois_field *field, uint32_t a, uint32_t b)
{
    if (a == 0)
        return 0;
    uint32_t log = field->logs[a] - field->logs[b];
    return field->powers[log >= field->size ? log + (field->size - 1) : log];
}

/* a + b is a(b/a + 1), and adding 1 changes only the lowest digit. */
static inline uint32_t galois_add(const struct galois_field *field, uint32_t a, uint32_t b)
{
    if (a == 0 || b == 0)
        return a | b;
    uint32_t sum = galois_divide(field, b, a) + 1;
    return galois_multiply(field, a, sum % field->prime == 0 ? sum - field->prime : sum);
}

static inline uint32_t galois_subtract(const struct galois_field *field, uint32_t a, uint32_t b)
{
    return galois_add(field, a, galois_multiply(field, b, field->prime - 1));
}

#endif
