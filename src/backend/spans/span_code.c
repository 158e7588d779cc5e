/* Emits the scanners that runtime/fusm_span.h describes. The reverse one reads every byte of a
 * line, so where it has nothing to report it leaps several bytes with one dependent load.
 *
 * The key and a few patterns each get functions of their own, with their tables' shape built in. A
 * large set shares one pair that reads the shape from `tables`, to keep the compile time short. */
#include "backend/spans/span_code.h"

#include "backend/llvm/ir_notes.h"
#include "backend/spans/span_pivot.h"
#include "backend/spans/span_table.h"

#include <fusm_span.h>

enum {
    MAX_STRIDE = 4,
    MAX_OWN_SCANNERS = 8,
};

/* What a scanner knows of a machine, as constants or as loads: addresses, and then sizes. */
enum field {
    CELLS,
    CLASS_OF,
    ENTRIES, /* forward only: the first row, by the byte before the match */
    CLASSES,
    START,
    DEAD,
    FIRST_BOTH,
    FIRST_AFTER,
    FIELDS
};

struct shape {
    ir_value field[FIELDS];
    ir_type cell;
    unsigned stride;
};

/* A scanner while it is written. */
struct scanner {
    struct ir *ir;
    struct shape shape;
    ir_value line, state;
    ir_value row, found; /* variables */
};

/* ---- Shapes ---- */

static struct shape constant_shape(struct ir *ir, const struct dfsm *machine,
                                   const uint32_t *entries, bool shared)
{
    struct span_table table = span_table_of(machine, shared || entries ? 1 : MAX_STRIDE);
    ir_type cell = shared ? ir->i32 : ir_cell_for(ir, table.cell_count);
    uint32_t entry_rows[256];
    for (unsigned byte = 0; entries && byte < 256; byte++)
        entry_rows[byte] = table.row_of[entries[byte]];
    struct shape shape = {
        {[CELLS] = ir_table(ir, "span.cells", cell, table.cells, table.cell_count),
         [CLASSES] = ir_size(ir, table.classes),
         [START] = ir_size(ir, table.row_of[0]),
         [DEAD] = ir_size(ir, table.dead),
         [FIRST_BOTH] = ir_size(ir, table.first_both),
         [FIRST_AFTER] = ir_size(ir, table.first_after)},
        cell,
        table.stride};
    shape.field[CLASS_OF] = ir_bytes(ir, "span.class_of", table.class_of, sizeof table.class_of, 1);
    shape.field[ENTRIES] =
        entries ? ir_table(ir, "span.entries", cell, entry_rows, 256) : ir_null(ir);
    span_table_free(&table);
    return shape;
}

/* Loads one of the two shapes that `tables` points to: 0 is the reverse one, and 1 the forward. */
static struct shape loaded_shape(struct ir *ir, ir_value tables, unsigned which)
{
    static const char *const names[FIELDS] = {"cells", "class_of", "entries",    "classes",
                                              "start", "dead",     "first_both", "first_after"};
    struct shape shape = {.cell = ir->i32, .stride = 1};
    for (unsigned i = 0; i < FIELDS; i++)
        shape.field[i] = ir_load(ir, names[i], i < CLASSES ? ir->ptr : ir->size, tables,
                                 ir_size(ir, which * FIELDS + i));
    return shape;
}

/* ---- What both directions do ---- */

static ir_value class_at(struct scanner *s, ir_value at)
{
    struct ir *ir = s->ir;
    ir_value byte = ir_load(ir, "byte", ir->i8, s->line, at);
    return ir_cast(ir, ir_load(ir, "class", ir->i8, s->shape.field[CLASS_OF], byte), ir->size);
}

/* A cell of the current row. */
static ir_value cell_at(struct scanner *s, const char *name, ir_value column)
{
    struct ir *ir = s->ir;
    ir_value cells = ir_at(ir, s->shape.cell, s->shape.field[CELLS], column);
    return ir_cast(ir, ir_load(ir, name, s->shape.cell, cells, ir_get(ir, s->row)), ir->size);
}

static ir_value is_final(struct scanner *s)
{
    return ir_nek(s->ir, cell_at(s, "final", s->shape.field[CLASSES]), 0);
}

/* The caller's number for a state is its row XOR the start's, so that the start is 0. */
static ir_value begin(struct scanner *s)
{
    struct ir *ir = s->ir;
    ir_value state = ir_load(ir, "state", ir->i32, s->state, ir_size(ir, 0));
    s->row =
        ir_variable(ir, "row", ir_xor(ir, ir_cast(ir, state, ir->size), s->shape.field[START]));
    s->found = ir_variable(ir, "found", ir_size(ir, FUSM_SPAN_NONE));
    return state;
}

static void leave(struct scanner *s, ir_value state)
{
    ir_store(s->ir, s->state, ir_size(s->ir, 0), ir_cast(s->ir, state, s->ir->i32));
    ir_return(s->ir, ir_get(s->ir, s->found));
}

static void leave_alive(struct scanner *s)
{
    leave(s, ir_xor(s->ir, ir_get(s->ir, s->row), s->shape.field[START]));
}

/* Reads one byte, and returns the new row unless that is the dead one. */
static ir_value step(struct scanner *s, ir_value at)
{
    struct ir *ir = s->ir;
    ir_value row = cell_at(s, "next", class_at(s, at));
    ir_set(ir, s->row, row);
    ir_if (ir, "dead", ir_eq(ir, row, s->shape.field[DEAD]))
        leave(s, ir_int(ir->i32, FUSM_SPAN_DEAD));
    return row;
}

/* ---- Backwards ---- */

static void note_start(struct scanner *s, ir_value place, ir_value from, ir_value starts)
{
    struct ir *ir = s->ir;
    ir_set(ir, s->found, place);
    ir_if (ir, "mark", ir_ne(ir, starts, ir_null(ir))) {
        ir_value offset = ir_sub(ir, place, from), index = ir_shrk(ir, offset, 3);
        ir_value bit = ir_shl(ir, ir_int(ir->i8, 1), ir_cast(ir, ir_andk(ir, offset, 7), ir->i8));
        ir_store(ir, starts, index, ir_or(ir, ir_load(ir, "marks", ir->i8, starts, index), bit));
    }
}

static void leap_while_silent(struct scanner *s, ir_value at, ir_value from)
{
    struct ir *ir = s->ir;
    unsigned stride = s->shape.stride;
    ir_value classes = s->shape.field[CLASSES];
    ir_while (ir, "leap", ir_gek(ir, ir_sub(ir, ir_get(ir, at), from), stride)) {
        ir_value low = ir_subk(ir, ir_get(ir, at), stride), run = class_at(s, low);
        for (unsigned i = 1; i < stride; i++)
            run = ir_add(ir, ir_mul(ir, run, classes), class_at(s, ir_addk(ir, low, i)));
        ir_value row = cell_at(s, "landing", ir_add(ir, run, ir_addk(ir, classes, 1)));
        ir_break_if(ir, ir_eq(ir, row, s->shape.field[DEAD]));
        ir_set(ir, s->row, row);
        ir_set(ir, at, low);
    }
}

/* Without a shape, the function loads it. */
static ir_value emit_reverse(struct ir *ir, const struct shape *shape)
{
    const struct ir_parameter parameters[] = {{ir->ptr, "tables"}, {ir->ptr, "line"},
                                              {ir->size, "from"},  {ir->size, "to"},
                                              {ir->ptr, "state"},  {ir->ptr, "starts"}};
    ir_value function = ir_function(ir, "span.reverse", ir->size, parameters, COUNT_OF(parameters));
    struct scanner s = {.ir = ir,
                        .shape = shape ? *shape : loaded_shape(ir, ir_argument(ir, 0), 0),
                        .line = ir_argument(ir, 1),
                        .state = ir_argument(ir, 4)};
    const ir_value *field = s.shape.field;
    ir_value from = ir_argument(ir, 2), starts = ir_argument(ir, 5);
    ir_value at = ir_variable(ir, "at", ir_argument(ir, 3));
    begin(&s);
    ir_while (ir, "line", ir_lt(ir, from, ir_get(ir, at))) {
        ir_value stop = from;
        if (s.shape.stride > 1) {
            leap_while_silent(&s, at, from);
            ir_value left = ir_sub(ir, ir_get(ir, at), from);
            stop = ir_sub(ir, ir_get(ir, at), ir_min(ir, left, ir_size(ir, s.shape.stride)));
        }
        ir_while (ir, "step", ir_lt(ir, stop, ir_get(ir, at))) {
            ir_value after = ir_get(ir, at), here = ir_subk(ir, after, 1);
            ir_set(ir, at, here);
            ir_value row = step(&s, here);
            ir_if (ir, "reports", ir_lt(ir, field[DEAD], row)) {
                ir_if (ir, "before", ir_lt(ir, row, field[FIRST_AFTER]))
                    note_start(&s, after, from, starts);
                ir_if (ir, "after", ir_ge(ir, row, field[FIRST_BOTH]))
                    note_start(&s, here, from, starts);
            }
        }
    }
    ir_value at_line_start = ir_eqk(ir, from, 0);
    ir_if (ir, "line_start", ir_and(ir, at_line_start, is_final(&s)))
        note_start(&s, from, from, starts);
    leave_alive(&s);
    return function;
}

/* ---- Forwards ---- */

static void enter(struct scanner *s, ir_value from)
{
    struct ir *ir = s->ir;
    ir_set(ir, s->row, s->shape.field[START]);
    ir_if (ir, "within_line", ir_nek(ir, from, 0)) {
        ir_value byte = ir_load(ir, "previous", ir->i8, s->line, ir_subk(ir, from, 1));
        ir_value row = ir_load(ir, "entry", s->shape.cell, s->shape.field[ENTRIES], byte);
        ir_set(ir, s->row, ir_cast(ir, row, ir->size));
    }
}

static ir_value emit_forward(struct ir *ir, const struct shape *shape)
{
    const struct ir_parameter parameters[] = {{ir->ptr, "tables"}, {ir->ptr, "line"},
                                              {ir->size, "size"},  {ir->size, "from"},
                                              {ir->size, "to"},    {ir->ptr, "state"}};
    ir_value function = ir_function(ir, "span.forward", ir->size, parameters, COUNT_OF(parameters));
    struct scanner s = {.ir = ir,
                        .shape = shape ? *shape : loaded_shape(ir, ir_argument(ir, 0), 1),
                        .line = ir_argument(ir, 1),
                        .state = ir_argument(ir, 5)};
    const ir_value *field = s.shape.field;
    ir_value from = ir_argument(ir, 3), to = ir_argument(ir, 4);
    ir_if (ir, "enter", ir_eqk(ir, begin(&s), FUSM_SPAN_ENTER))
        enter(&s, from);
    ir_for (ir, at, from, to, 1) {
        ir_value row = step(&s, at);
        ir_value end = ir_add(ir, at, ir_cast(ir, ir_ge(ir, row, field[FIRST_BOTH]), ir->size));
        ir_value reports = ir_lt(ir, field[DEAD], row);
        ir_set(ir, s.found, ir_select(ir, reports, end, ir_get(ir, s.found)));
    }
    ir_value at_line_end = ir_eq(ir, to, ir_argument(ir, 2));
    ir_if (ir, "line_end", ir_and(ir, at_line_end, is_final(&s)))
        ir_set(ir, s.found, to);
    leave_alive(&s);
    return function;
}

/* ---- The table ---- */

/* A `struct fusm_span_scanner`. `shared` is null, or holds the two shared functions. */
static ir_value emit_scanner(struct ir *ir, const struct span_machines *machines,
                             const ir_value *shared)
{
    if (!machines)
        return ir_struct(ir, IR_LIST(ir_null(ir), ir_null(ir), ir_null(ir)));
    struct shape reverse = constant_shape(ir, &machines->reverse, NULL, shared != NULL);
    struct shape forward =
        constant_shape(ir, &machines->forward, machines->forward_entry, shared != NULL);
    if (shared) {
        ir_value shapes[] = {ir_struct(ir, reverse.field, FIELDS),
                             ir_struct(ir, forward.field, FIELDS)};
        ir_value tables = ir_global(ir, "span.shapes", ir_array(shapes, COUNT_OF(shapes)));
        return ir_struct(ir, IR_LIST(shared[0], shared[1], tables));
    }
    ir_value find_starts = emit_reverse(ir, &reverse);
    return ir_struct(ir, IR_LIST(find_starts, emit_forward(ir, &forward), ir_null(ir)));
}

static ir_value emit_patterns(struct ir *ir, const struct spec *spec, size_t with_spans)
{
    ir_value shared[2] = {0}, *scanners = ARENA_NEW(&ir->arena, ir_value, spec->primaries.count);
    if (with_spans > MAX_OWN_SCANNERS) {
        shared[0] = emit_reverse(ir, NULL);
        shared[1] = emit_forward(ir, NULL);
    }
    for (uint32_t i = 0; i < spec->primaries.count; i++) {
        scanners[i] = emit_scanner(ir, spec->primaries.items[i].spans, shared[0] ? shared : NULL);
        ir_serves(ir, scanners[i], &i, 1);
    }
    return ir_global(ir, "span.patterns", ir_array(scanners, spec->primaries.count));
}

ir_value span_emit(struct ir *ir, const struct spec *spec)
{
    size_t with_spans = 0;
    for (size_t i = 0; i < spec->primaries.count; i++)
        with_spans += spec->primaries.items[i].spans != NULL;
    const struct span_machines *key_machines = spec->key_longest ? NULL : spec->key;
    if (with_spans == 0 && !key_machines)
        return ir_null(ir);
    ir_value key = emit_scanner(ir, key_machines, NULL);
    ir_value patterns = with_spans > 0 ? emit_patterns(ir, spec, with_spans) : ir_null(ir);
    struct fusm_span_pivot pivot;
    ir_value key_pivot = key_machines && span_pivot_of(key_machines, &pivot)
                             ? ir_bytes(ir, "span.pivot", &pivot, sizeof pivot, 1)
                             : ir_null(ir);
    return ir_global(ir, "spans", ir_struct(ir, IR_LIST(key, patterns, key_pivot)));
}
