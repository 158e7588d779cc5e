/* Tries each polynomial t^k = tail in turn, until the powers of t are all the elements but zero. */
#include "fusion/codes/galois_tables.h"

#include <assert.h>

static uint32_t times_t(const struct galois_field *field, uint32_t element, uint32_t tail)
{
    uint64_t prime = field->prime, shifted = element * prime, top = shifted / field->size;
    uint64_t product = 0;
    for (uint64_t weight = 1; weight < field->size; weight *= prime)
        product += (shifted / weight + tail / weight % prime * top) % prime * weight;
    return (uint32_t)product;
}

struct galois_field galois_field_new(uint32_t prime, uint32_t size, struct arena *arena)
{
    uint32_t *powers = ARENA_NEW(arena, uint32_t, size - 1),
             *logs = ARENA_NEW(arena, uint32_t, size);
    struct galois_field field = {prime, size, powers, logs};
    for (uint32_t tail = 1, period = 0; period < size - 1; tail++) {
        assert(tail < size);
        if (tail % prime == 0)
            continue; /* t would have no inverse */
        uint32_t element = 1;
        period = 0;
        do {
            powers[logs[element] = period++] = element;
            element = times_t(&field, element, tail);
        } while (element != 1);
    }
    return field;
}
