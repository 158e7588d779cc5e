/* A byte set in the form that vector lookups test: two tables by a byte's low half, for the bytes
 * below 128 and for the others. Each cell has a bit for each value of the rest of the high half.
 * The OR of two is their union. */
#ifndef FUSM_BACKEND_ANALYSIS_NIBBLE_SET_H
#define FUSM_BACKEND_ANALYSIS_NIBBLE_SET_H

#include "support/byteset.h"

struct nibble_set {
    uint8_t cells[32];
};

static inline unsigned nibble_cell(unsigned byte)
{
    return byte / 128 * 16 + byte % 16;
}

static inline uint8_t nibble_bit(unsigned byte)
{
    return (uint8_t)(1 << byte / 16 % 8);
}

static inline struct nibble_set nibble_set_of(struct byteset bytes)
{
    struct nibble_set set = {{0}};
    for (unsigned byte = byteset_next(&bytes, 0); byte < 256; byte = byteset_next(&bytes, byte + 1))
        set.cells[nibble_cell(byte)] |= nibble_bit(byte);
    return set;
}

#endif
