/* A key's row: the states of some machines, packed into bits. A scan's rows hold every machine, and
 * a worker's those of its role. A row of zeros is the start. */
#ifndef FUSM_MONITOR_ROW_H
#define FUSM_MONITOR_ROW_H

#include "support/vec.h"

#include <fusm.h>

/* A machine's bits in a row, least significant first. */
struct cell {
    uint32_t machine;
    uint32_t width; /* at most 32 */
    size_t at;
};

struct row_layout {
    VEC(struct cell) cells; /* by rising machine; no two overlap */
    size_t size;            /* in bytes */
};

static inline fusm_state cell_get(const struct cell *cell, const uint8_t *row)
{
    uint64_t bits = 0;
    for (size_t byte = (cell->at + cell->width + 7) / 8; byte-- > cell->at / 8;)
        bits = bits << 8 | row[byte];
    return (fusm_state)(bits >> cell->at % 8 & ((UINT64_C(1) << cell->width) - 1));
}

/* Keeps as many of the state's low bits as fit. */
static inline void cell_set(const struct cell *cell, uint8_t *row, fusm_state state)
{
    uint64_t mask = ((UINT64_C(1) << cell->width) - 1) << cell->at % 8;
    uint64_t bits = (uint64_t)state << cell->at % 8 & mask;
    for (row += cell->at / 8; mask != 0; row++, mask >>= 8, bits >>= 8)
        *row = (uint8_t)((*row & ~mask) | bits);
}

/* `states` is indexed by machine. Those that have no cell are left alone. */
void row_unpack(const struct row_layout *layout, const uint8_t *row, fusm_state *states);
void row_pack(const struct row_layout *layout, const fusm_state *states, uint8_t *row);

#endif
