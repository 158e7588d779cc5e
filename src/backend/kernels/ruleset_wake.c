/* What a trigger does to the bit automaton: it brings it up to date, and wakes a position. */
#include "backend/kernels/ruleset_code.h"

void ruleset_run_to(struct ruleset_code *c, ir_value place)
{
    struct ir *ir = c->ir;
    if (!c->run)
        return;
    ir_value live = ir_or(ir, ir_cast(ir, FRAME_SIZE(c, count), ir->i64), ruleset_parked(c));
    ir_if (ir, "awake", ir_nek(ir, ir_ork(ir, live, c->plan->automaton.front_words), 0))
        ruleset_call(c, c->run, IR_LIST(place));
    FRAME_SET(c, cursor, place);
}

static void zero_bits(struct ruleset_code *c)
{
    struct ir *ir = c->ir;
    size_t cells = c->plan->sizes.word_count, each = MAX(ir->isa->vector_bytes / 8, 1);
    each = each <= cells ? each : 1;
    ir_value bits = FRAME_POINTER(c, bits),
             zero = ir_int(LLVMVectorType(ir->i64, (unsigned)each), 0);
    ir_for (ir, index, ir_size(ir, 0), ir_size(ir, cells), each)
        ir_write(ir, ir_at(ir, ir->i64, bits, ir_min(ir, index, ir_size(ir, cells - each))), zero);
    FRAME_SET(c, zeroed, ir_size(ir, 1));
}

static void list_and_act(struct ruleset_code *c, ir_value bit, ir_value old, ir_value mask,
                         ir_value place)
{
    struct ir *ir = c->ir;
    ir_value word = ir_shrk(ir, bit, 6), count = FRAME_SIZE(c, count);
    ir_store(ir, FRAME_POINTER(c, bits), word, ir_or(ir, old, mask));
    ir_store(ir, FRAME_POINTER(c, list), count, ir_cast(ir, word, ir->i32));
    FRAME_SET(c, count, ir_add(ir, count, ir_cast(ir, ir_eqk(ir, old, 0), ir->size)));
    ir_value acts =
        ir_load(ir, "acts", ir->i64, ruleset_row(c, ruleset_rows(c), word), ir_size(ir, WORD_ACTS));
    ir_if (ir, "acts", ir_nek(ir, ir_and(ir, acts, ir_and(ir, mask, ir_not(ir, old))), 0))
        ruleset_call(c, c->act,
                     IR_LIST(place, ruleset_word(c, "first", c->tables.first_action, bit),
                             ir_size(ir, ACTIONS_NOW)));
}

void ruleset_wake(struct ruleset_code *c, ir_value bit, ir_value place)
{
    struct ir *ir = c->ir;
    ir_if (ir, "first_wake", ir_unlikely(ir, ir_eqk(ir, FRAME_SIZE(c, zeroed), 0)))
        zero_bits(c);
    ir_value word = ir_shrk(ir, bit, 6), lingers = ruleset_is_lingering(c, word);
    ir_value mask = ir_shl(ir, ir_int(ir->i64, 1), ir_cast(ir, ir_andk(ir, bit, 63), ir->i64));
    ir_value old = ir_load(ir, "old", ir->i64, FRAME_POINTER(c, bits), word);
    if (c->park)
        ir_if (ir, "lingers", lingers)
            ruleset_call(c, c->park, IR_LIST(place, bit));
    ir_if (ir, "moves", ir_not(ir, lingers))
        list_and_act(c, bit, old, mask, place);
}
