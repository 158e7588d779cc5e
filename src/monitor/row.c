/* Between rows and the runtime's arrays of states. */
#include "monitor/row.h"

#include <string.h>

void row_unpack(const struct row_layout *layout, const uint8_t *row, fusm_state *states)
{
    vec_each (cell, &layout->cells)
        states[cell->machine] = cell_get(cell, row);
}

void row_pack(const struct row_layout *layout, const fusm_state *states, uint8_t *row)
{
    memset(row, 0, layout->size);
    vec_each (cell, &layout->cells)
        cell_set(cell, row, states[cell->machine]);
}
