/* Cells, symbols, sets and assertions. */
#include "backend/captures/line_code.h"

#include "automata/context.h"

#include <assert.h>
#include <string.h>

enum {
    COMMON_PARAMETERS = 3,
    MAX_PARAMETERS = 8,
};

ir_value line_function(struct line_code *line, const char *name, ir_type result,
                       const struct ir_parameter *more, size_t count)
{
    struct ir *ir = line->ir;
    struct ir_parameter all[MAX_PARAMETERS] = {
        {ir->ptr, "automaton"}, {ir->ptr, "line"}, {ir->size, "size"}};
    assert(COMMON_PARAMETERS + count <= MAX_PARAMETERS);
    memcpy(all + COMMON_PARAMETERS, more, count * sizeof *more);
    ir_value function = ir_function(ir, name, result, all, COMMON_PARAMETERS + count);
    line->head = ir_argument(ir, 0);
    line->bytes = ir_argument(ir, 1);
    line->size = ir_argument(ir, 2);
    return function;
}

bool line_constant(ir_value value, uint32_t *constant)
{
    if (!LLVMIsAConstantInt(value))
        return false;
    *constant = (uint32_t)LLVMConstIntGetZExtValue(value);
    return true;
}

ir_value line_cell(const struct line_code *line, ir_value cell, const char *name)
{
    struct ir *ir = line->ir;
    uint32_t place = 0;
    if (line->known && line_constant(cell, &place))
        return ir_size(ir, ((const uint32_t *)line->known)[place]);
    return ir_cast(ir, ir_load(ir, name, ir->i32, line->head, cell), ir->size);
}

ir_value line_step_cell(const struct line_code *line, ir_value node, size_t cell, const char *name)
{
    struct ir *ir = line->ir;
    return line_cell(line, ir_addk(ir, ir_mulk(ir, node, CELLS_IN(step)), CELLS_IN(head) + cell),
                     name);
}

ir_value line_byte(const struct line_code *line, ir_value at)
{
    struct ir *ir = line->ir;
    return ir_cast(ir, ir_load(ir, "byte", ir->i8, line->bytes, at), ir->size);
}

/* It has no branch, which would take LLVM longer. At the end it reads any byte of the automaton. */
ir_value line_symbol(const struct line_code *line, ir_value at)
{
    struct ir *ir = line->ir;
    ir_value within = ir_lt(ir, at, line->size);
    ir_value address = ir_select(ir, within, ir_at(ir, ir->i8, line->bytes, at), line->head);
    ir_value byte = ir_cast(ir, ir_read(ir, "byte", ir->i8, address), ir->size);
    return ir_select(ir, within, byte, ir_size(ir, END_SYMBOL));
}

/* One comparison if the members, or the other symbols, are a range. Otherwise a table. */
static ir_value in_known_set(struct ir *ir, const struct set_record *record, ir_value symbol)
{
    uint8_t members[END_SYMBOL + 1];
    unsigned changes = 0, places[2] = {END_SYMBOL + 1, END_SYMBOL + 1};
    for (unsigned s = 0; s <= END_SYMBOL; s++) {
        members[s] = (record->members[s / 8] >> s % 8) & 1;
        if (s > 0 && members[s] != members[s - 1] && changes++ < 2)
            places[changes - 1] = s;
    }
    if (changes > 2) {
        ir_value table = ir_bytes(ir, "capture.set", members, sizeof members, 1);
        return ir_nek(ir, ir_load(ir, "member", ir->i8, table, symbol), 0);
    }
    ir_value between = changes == 0
                           ? ir_int(ir->i1, 0)
                           : ir_ltk(ir, ir_subk(ir, symbol, places[0]), places[1] - places[0]);
    return members[0] ? ir_not(ir, between) : between;
}

ir_value line_in_set(const struct line_code *line, ir_value set, ir_value symbol)
{
    struct ir *ir = line->ir;
    uint32_t number = 0;
    if (line_constant(set, &number))
        return in_known_set(ir, &line->table->sets.records.items[number], symbol);
    ir_value place =
        ir_add(ir, ir_mulk(ir, set, sizeof(struct set_record)), ir_shrk(ir, symbol, 3));
    ir_value bits = ir_cast(ir, ir_load(ir, "members", ir->i8, line->records, place), ir->size);
    return ir_nek(ir, ir_andk(ir, ir_shr(ir, bits, ir_andk(ir, symbol, 7)), 1), 0);
}

/* At position -1 too. */
static ir_value side_at(const struct line_code *line, ir_value at)
{
    struct ir *ir = line->ir;
    uint8_t sides[END_SYMBOL + 1] = {[END_SYMBOL] = SIDE_EDGE};
    for (unsigned byte = 0; byte < END_SYMBOL; byte++)
        sides[byte] = (uint8_t)side_of(byte);
    ir_value table = ir_bytes(ir, "capture.sides", sides, sizeof sides, 1);
    return ir_cast(ir, ir_load(ir, "side", ir->i8, table, line_symbol(line, at)), ir->size);
}

ir_value line_asserts(const struct line_code *line, ir_value assertion, ir_value before,
                      ir_value at)
{
    struct ir *ir = line->ir;
    uint32_t known = 0;
    if (line_constant(assertion, &known) && known == ASSERT_START)
        return ir_eqk(ir, before, 0);
    if (known == ASSERT_END)
        return ir_eq(ir, at, line->size);
    ir_value row = ir_mulk(ir, side_at(line, ir_subk(ir, before, 1)), SIDE_COUNT);
    ir_value bit = ir_add(ir, row, side_at(line, at));
    return ir_nek(ir, ir_andk(ir, ir_shr(ir, assertion, bit), 1), 0);
}
