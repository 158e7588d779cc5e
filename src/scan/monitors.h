/* The machines of an event spec, backups included, once for every key. */
#ifndef FUSM_SCAN_MONITORS_H
#define FUSM_SCAN_MONITORS_H

#include "scan/guard.h"
#include "scan/keys.h"

struct monitors {
    struct guard *guard;
    struct key_table keys; /* each value is all the states, packed into as few bits as hold them */
    size_t machines;
    uint8_t *widths;    /* by machine: its bits in a value */
    fusm_state *states; /* the states last unpacked */
    uint8_t *start;     /* the value of zeros */
    /* Steps taken before, found by the hash of their event and value. Each holds the event plus one
     * in 16 bits, the value before and after, and a bit for each primary that reported. */
    uint8_t *steps;
    size_t step_size, step_mask;
};

void monitors_init(struct monitors *monitors, struct guard *guard, size_t max_keys);
void monitors_free(struct monitors *monitors);

/* Gives a key an event or, without `keep`, only finds what that would report. Returns a bit for
 * each primary, bit p % 8 of byte p / 8, valid until the next call; null on failure. */
const uint8_t *monitors_step(struct monitors *monitors, struct key key, uint8_t event, bool keep);

/* The states in a value, checked and if need be repaired, valid until the next call; null if they
 * cannot be repaired. */
fusm_state *monitors_unpack(struct monitors *monitors, const void *value);
/* The states are in range. */
void monitors_pack(const struct monitors *monitors, const fusm_state *states, uint8_t *value);

#endif
