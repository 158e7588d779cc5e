/* Orders a span machine's states by what they report, and composes its transitions into leaps. */
#include "backend/spans/span_table.h"

#include "backend/analysis/moore.h"
#include "support/alloc.h"

#include <string.h>

enum {
    MAX_LEAP_CELLS = 12 << 10,
};

enum kind {
    SILENT,
    DEAD,
    BEFORE,
    BOTH,
    AFTER,
    KINDS
};

/* The machine is minimal, so a state that can never report again goes nowhere else. */
static enum kind kind_of(const struct moore *moore, const uint8_t *final, uint32_t state)
{
    const struct dfsm *machine = &moore->machine;
    if (moore->output[state] & DFSM_REPORT_AFTER)
        return moore->output[state] & DFSM_REPORT_BEFORE ? BOTH : AFTER;
    if (moore->output[state])
        return BEFORE;
    for (uint32_t byte_class = 0; byte_class < machine->classes; byte_class++)
        if (machine->next[dfsm_edge(machine, state, byte_class)] != state)
            return SILENT;
    return final[moore->original[state]] ? SILENT : DEAD;
}

/* Sets the stride, and returns the number of leaps in a row. */
static uint32_t choose_stride(struct span_table *table, size_t rows, unsigned max_stride)
{
    uint32_t runs = table->classes;
    for (table->stride = 1;
         table->stride < max_stride && rows * runs * table->classes <= MAX_LEAP_CELLS;
         table->stride++)
        runs *= table->classes;
    return table->stride > 1 ? runs : 0;
}

/* The class that is read first is the run's lowest digit. */
static uint32_t leap(const struct span_table *table, uint32_t row, uint32_t run)
{
    for (unsigned i = 0; i < table->stride; i++, run /= table->classes) {
        /* NOLINTNEXTLINE(clang-analyzer-core.DivideZero): every machine has a class */
        row = table->cells[row + run % table->classes];
        if (row >= table->dead)
            return table->dead;
    }
    return row;
}

static void number_rows(struct span_table *table, const struct moore *moore, const uint8_t *final,
                        uint32_t width)
{
    uint32_t next_row = 0, first[KINDS];
    for (enum kind kind = SILENT; kind < KINDS; kind++) {
        first[kind] = next_row;
        for (uint32_t state = 0; state < moore->machine.states; state++)
            if (kind_of(moore, final, state) == kind) {
                table->row_of[state] = next_row;
                next_row += kind == DEAD ? 0 : width;
            }
        next_row += kind == DEAD ? width : 0;
    }
    table->dead = first[DEAD];
    table->first_both = first[BOTH];
    table->first_after = first[AFTER];
    table->cell_count = next_row;
}

struct span_table span_table_of(const struct dfsm *machine, unsigned max_stride)
{
    struct moore moore = moore_of(machine, false);
    const struct dfsm *steps = &moore.machine;
    struct span_table table = {.classes = steps->classes, .row_of = NEW(uint32_t, steps->states)};
    memcpy(table.class_of, steps->class_of, sizeof table.class_of);
    uint32_t leaps = choose_stride(&table, (size_t)steps->states + 1, max_stride);
    uint32_t width = table.classes + 1 + leaps;
    number_rows(&table, &moore, machine->final, width);

    table.cells = NEW(uint32_t, table.cell_count);
    for (uint32_t byte_class = 0; byte_class < table.classes; byte_class++)
        table.cells[table.dead + byte_class] = table.dead;
    for (uint32_t state = 0; state < steps->states; state++) {
        uint32_t *row = table.cells + table.row_of[state];
        for (uint32_t byte_class = 0; byte_class < table.classes; byte_class++)
            row[byte_class] = table.row_of[steps->next[dfsm_edge(steps, state, byte_class)]];
        row[table.classes] = machine->final[moore.original[state]];
    }
    for (uint32_t row = 0; row < table.cell_count; row += width)
        for (uint32_t run = 0; run < leaps; run++)
            table.cells[row + table.classes + 1 + run] = leap(&table, row, run);
    moore_free(&moore);
    return table;
}

void span_table_free(struct span_table *table)
{
    free(table->cells);
    free(table->row_of);
    *table = (struct span_table){0};
}
