/* The small steps that a rule set's functions are made of. */
#include "backend/kernels/ruleset_code.h"

#include <assert.h>

enum {
    MOST_ARGUMENTS = 5
};

ir_value ruleset_function(struct ruleset_code *c, const char *name, const char *const *sizes,
                          size_t count)
{
    struct ir *ir = c->ir;
    struct ir_parameter parameters[MOST_ARGUMENTS] = {{ir->ptr, "frame"}, {ir->ptr, "text"}};
    assert(2 + count <= MOST_ARGUMENTS);
    for (size_t i = 0; i < count; i++)
        parameters[2 + i] = (struct ir_parameter){ir->size, sizes[i]};
    ir_value function =
        ir_function(ir, arena_printf(&ir->arena, "%s.rules.%s", ir->isa->name, name), ir->i32,
                    parameters, 2 + count);
    c->frame = ir_argument(ir, 0);
    c->text = ir_argument(ir, 1);
    return function;
}

void ruleset_call(struct ruleset_code *c, ir_value callee, ir_value *sizes, size_t count)
{
    struct ir *ir = c->ir;
    ir_value arguments[MOST_ARGUMENTS] = {c->frame, c->text};
    assert(2 + count <= MOST_ARGUMENTS);
    for (size_t i = 0; i < count; i++)
        arguments[2 + i] = ir_cast(ir, sizes[i], ir->size);
    ir_value status = ir_call(ir, ir->i32, callee, arguments, 2 + count);
    ir_return_if(ir, ir_unlikely(ir, ir_nek(ir, status, FUSM_OK)), status);
}

ir_value ruleset_word(struct ruleset_code *c, const char *name, ir_value table, ir_value index)
{
    return ir_cast(c->ir, ir_load(c->ir, name, c->ir->i32, table, index), c->ir->size);
}

ir_value ruleset_byte(struct ruleset_code *c, ir_value place)
{
    return ir_cast(c->ir, ir_load(c->ir, "byte", c->ir->i8, c->text, place), c->ir->size);
}

ir_value ruleset_last_bytes(struct ruleset_code *c, ir_value place)
{
    struct ir *ir = c->ir;
    ir_value word =
        ir_read(ir, "bytes", ir->i64, ir_at(ir, ir->i8, c->text, ir_subk(ir, place, 7)));
    return ir->big_endian ? ir_intrinsic(ir, "llvm.bswap", ir->i64, IR_LIST(word)) : word;
}

ir_value ruleset_has_bit(struct ruleset_code *c, ir_value words, ir_value bit)
{
    struct ir *ir = c->ir;
    ir_value word = ir_load(ir, "bits", ir->i32, words, ir_shrk(ir, bit, 5));
    return ir_nek(ir, ir_andk(ir, ir_shr(ir, word, ir_andk(ir, ir_cast(ir, bit, ir->i32), 31)), 1),
                  0);
}

void ruleset_set_bit(struct ruleset_code *c, ir_value words, ir_value bit)
{
    struct ir *ir = c->ir;
    ir_value index = ir_shrk(ir, bit, 5);
    ir_value mask = ir_shl(ir, ir_int(ir->i32, 1), ir_andk(ir, ir_cast(ir, bit, ir->i32), 31));
    ir_store(ir, words, index, ir_or(ir, ir_load(ir, "bits", ir->i32, words, index), mask));
}

ir_value ruleset_set_has(struct ruleset_code *c, ir_value set, ir_value byte)
{
    return ruleset_has_bit(c, ir_at(c->ir, c->ir->i32, c->sets, ir_mulk(c->ir, set, 256 / 32)),
                           byte);
}

ir_value ruleset_rows(struct ruleset_code *c)
{
    const struct bit_automaton *a = &c->plan->automaton;
    return ir_table64(c->ir, "rows", c->ir->i64, a->rows, a->words * bit_automaton_pitch(a));
}

ir_value ruleset_row(struct ruleset_code *c, ir_value rows, ir_value word)
{
    return ir_at(c->ir, c->ir->i64, rows,
                 ir_mulk(c->ir, word, bit_automaton_pitch(&c->plan->automaton)));
}
