/* Steps that some machines have taken before: for their packed states and an event, a result of a
 * fixed size. It grows up to a limit, and then forgets them all and starts again. */
#ifndef FUSM_SCAN_STEPS_H
#define FUSM_SCAN_STEPS_H

#include <stddef.h>
#include <stdint.h>

struct steps {
    size_t states_size, slot_size;
    uint8_t *slots; /* each holds a 32-bit tag, 0 if it is free, then the states and the result */
    size_t mask;    /* the number of slots, less one; at most half are in use */
    size_t count, most_bytes;
};

struct steps steps_new(size_t states_size, size_t result_size, size_t most_bytes);
void steps_free(struct steps *steps);

/* Results are valid until the next steps_add. */

/* The result, or null. */
const uint8_t *steps_find(const struct steps *steps, const uint8_t *states, uint8_t event);
/* Adds a step that is not there. Returns its result, zeroed, for the caller to fill. */
uint8_t *steps_add(struct steps *steps, const uint8_t *states, uint8_t event);

#endif
