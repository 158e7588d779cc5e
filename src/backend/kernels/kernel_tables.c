/* From a pass to a kernel's shape and tables. */
#include "backend/kernels/kernel.h"

#include "backend/llvm/ir_notes.h"

#include <assert.h>
#include <string.h>

static void put_transitions(struct kernel *k, const struct pass *pass)
{
    struct ir *ir = k->ir;
    const struct dfsm *machine = &pass->machine;
    uint32_t row = machine->classes + 1;
    size_t count = pass_cells(pass);
    uint32_t *cells = NEW(uint32_t, count);
    for (uint32_t state = 0; state < machine->states; state++) {
        for (uint32_t c = 0; c < machine->classes; c++)
            cells[(size_t)state * row + c] = machine->next[dfsm_edge(machine, state, c)] * row;
        cells[(size_t)state * row + machine->classes] = state;
    }
    k->shape.cell_bits = (uint8_t)(8 * pass_cell_bytes(pass));
    k->cell = LLVMIntTypeInContext(ir->context, k->shape.cell_bits);
    k->field[FIELD_NEXT] = ir_table(ir, "next", k->cell, cells, count);
    ir_note_rows(ir, k->field[FIELD_NEXT], row);
    k->field[FIELD_CLASS_OF] = ir_bytes(ir, "class_of", machine->class_of, 256, 1);
    k->field[FIELD_CLASSES] = ir_size(ir, machine->classes);
    free(cells);
}

static void put_reports(struct kernel *k, const struct pass *pass)
{
    struct ir *ir = k->ir;
    k->field[FIELD_REPORT_START] = ir_size(ir, pass->report_start);
    k->field[FIELD_REPORT_FIRST] =
        ir_table(ir, "report_first", ir->i32, pass->report_first.items, pass->report_first.count);
    k->field[FIELD_REPORTS] =
        ir_table(ir, "reports", ir->i32, pass->reports.items, pass->reports.count);
}

static void put_rejoin(struct kernel *k, const struct pass *pass)
{
    struct ir *ir = k->ir;
    uint32_t *cells = NEW(uint32_t, pass->home.count);
    for (size_t state = 0; state < pass->home.count; state++)
        cells[state] = pass->home.items[state] * (pass->machine.classes + 1);
    k->field[FIELD_HOME] = ir_table(ir, "home", k->cell, cells, pass->home.count);
    free(cells);
    k->field[FIELD_QUIET_END] = ir_size(ir, pass->quiet_end);
    k->field[FIELD_WINDOW] = ir_size(ir, pass->rejoin.window);

    uint8_t resets[256];
    for (unsigned byte = 0; byte < 256; byte++)
        resets[byte] = byteset_has(&pass->rejoin.resets, byte);
    k->shape.seeks_reset = byteset_count(&pass->rejoin.resets) < 256;
    if (k->shape.seeks_reset)
        k->field[FIELD_RESETS] = ir_bytes(ir, "resets", resets, sizeof resets, 1);
}

static void put_filter(struct kernel *k, enum filter_kind kind, const factor_vec *factors,
                       const struct dfsm *machine)
{
    struct ir *ir = k->ir;
    struct filter filter = filter_design(kind, factors, machine, ir->isa);

    k->shape.filter = filter.shape;
    memcpy(k->backs, filter.backs, sizeof k->backs);
    if (filter.shape.kind == FILTER_HASH)
        k->field[FIELD_PROBES] =
            ir_table(ir, "bitmap", ir->i32, filter.bitmap.items, filter.bitmap.count);
    if (filter.confirm.count > 0) {
        k->field[FIELD_PROBES] = ir_bytes(ir, "probes", filter.probes.bytes, filter.probes.size,
                                          filter.shape.kind == FILTER_BUCKETS ? 64 : 1);
        k->field[FIELD_CONFIRM] =
            ir_table64(ir, "confirm", LLVMIntTypeInContext(ir->context, filter.shape.confirm_bits),
                       filter.confirm.items, filter.confirm.count);
    }

    filter_free(&filter);
}

static void put_shift_rows(struct kernel *k, const struct dfsm *machine)
{
    assert(machine->states <= SHIFT_STATES);
    uint64_t rows[256] = {0};
    for (unsigned byte = 0; byte < 256; byte++)
        for (uint32_t state = 0; state < machine->states; state++)
            rows[byte] |= (uint64_t)dfsm_step(machine, state, (uint8_t)byte) * SHIFT_BITS
                          << (state * SHIFT_BITS);
    k->field[FIELD_ROWS] = ir_table64(k->ir, "shifts", k->ir->i64, rows, 256);
}

static void put_compose_rows(struct kernel *k, const struct dfsm *machine)
{
    unsigned width = k->shape.compose_width = machine->states <= 16 ? 16 : 64;
    assert(machine->states <= width);
    uint8_t *rows = NEW(uint8_t, 256 * width);
    for (unsigned byte = 0; byte < 256; byte++)
        for (uint32_t state = 0; state < machine->states; state++)
            rows[byte * width + state] = (uint8_t)dfsm_step(machine, state, (uint8_t)byte);
    k->field[FIELD_ROWS] = ir_bytes(k->ir, "moves", rows, 256 * width, width);
    free(rows);
}

struct kernel kernel_of(struct ir *ir, const char *name, const struct pass *pass)
{
    struct kernel k = {.ir = ir, .name = name};
    for (enum kernel_field field = 0; field < FIELD_COUNT; field++)
        k.field[field] = ir_null(ir);
    put_transitions(&k, pass);
    k.shape.reports = pass->reports.count > 0;
    if (k.shape.reports)
        put_reports(&k, pass);
    struct kernel_choice choice = kernel_choose(pass, ir->isa);
    if (choice.filter != FILTER_OFF) {
        put_filter(&k, choice.filter, &pass->factors, &pass->machine);
        put_rejoin(&k, pass);
    }
    k.shape.dense = (uint8_t)choice.dense;
    k.shape.dense_cost = (uint8_t)choice.dense_cost;
    if (k.shape.dense == DENSE_SHIFT)
        put_shift_rows(&k, &pass->machine);
    if (k.shape.dense == DENSE_COMPOSE)
        put_compose_rows(&k, &pass->machine);
    return k;
}

static struct kernel kernel_of_filter(struct ir *ir, const char *name, enum filter_kind kind,
                                      const factor_vec *factors)
{
    struct kernel k = {.ir = ir, .name = name, .shape.dense_cost = COST_DENSE};
    if (kind == FILTER_HASH)
        return k;
    struct dfsm bytes = {.classes = 256};
    for (unsigned byte = 0; byte < 256; byte++)
        bytes.class_of[byte] = (uint8_t)byte;
    k.field[FIELD_CLASS_OF] = ir_bytes(ir, "class_of", bytes.class_of, 256, 1);
    k.field[FIELD_CLASSES] = ir_size(ir, bytes.classes);
    put_filter(&k, kind, factors, &bytes);
    return k;
}

struct kernel kernel_of_sieve(struct ir *ir, const char *name, const factor_vec *factors)
{
    return kernel_of_filter(ir, name, filter_kind_for(factors, ir->isa), factors);
}

struct kernel kernel_of_factors(struct ir *ir, const factor_vec *factors)
{
    enum filter_kind kind =
        factors->count > 0 ? filter_best_kind(factors->count, 0, ir->isa) : FILTER_OFF;
    return kernel_of_filter(ir, "", kind, factors);
}
