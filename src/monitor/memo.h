/* Steps that some machines have taken before: for their packed states and an event, a result of a
 * fixed size. It grows up to a limit, and then forgets them all and starts again. */
#ifndef FUSM_MONITOR_MEMO_H
#define FUSM_MONITOR_MEMO_H

#include <stddef.h>
#include <stdint.h>

struct memo {
    size_t states_size, slot_size;
    uint8_t *slots; /* each holds a 32-bit tag, 0 if it is free, then the states and the result */
    size_t mask;    /* the number of slots, less one; at most half are in use */
    size_t count, most_bytes;
};

struct memo memo_new(size_t states_size, size_t result_size, size_t most_bytes);
void memo_free(struct memo *memo);

/* Results are valid until the next memo_add. */

/* The result, or null. */
const uint8_t *memo_find(const struct memo *memo, const uint8_t *states, uint8_t event);
/* Adds a step that is not there. Returns its result, zeroed, for the caller to fill. */
uint8_t *memo_add(struct memo *memo, const uint8_t *states, uint8_t event);

#endif
