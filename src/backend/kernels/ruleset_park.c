/* Parking. Loops that linger may be live in many words for good, and most bytes change none of
 * them. So their words are stepped only for a byte that may stir one. The set of those bytes grows
 * when a position wakes, and is made afresh when it has been heeded in vain. */
#include "backend/kernels/ruleset_code.h"

static ir_type byteset_type(struct ir *ir)
{
    return LLVMVectorType(ir->i64, PARKING_WORDS);
}

static ir_value stirs_of(struct ruleset_code *c, ir_value bit)
{
    struct ir *ir = c->ir;
    const struct bit_automaton *a = &c->plan->automaton;
    ir_value table =
        ir_bytes(ir, "stirs", a->stirs.items, a->stirs.count * sizeof *a->stirs.items, 32);
    return ir_read(
        ir, "stirs", byteset_type(ir),
        ir_at(ir, byteset_type(ir), table, ir_subk(ir, bit, 64 * (size_t)a->front_words)));
}

static ir_value parking_cell(struct ruleset_code *c, ir_value index)
{
    return ir_load(c->ir, "parking", c->ir->i64, FRAME_POINTER(c, parking), index);
}

static void set_parked(struct ruleset_code *c, ir_value words)
{
    ir_store(c->ir, FRAME_POINTER(c, parking), ir_size(c->ir, PARKING_WORDS), words);
}

static ir_value parked_bit(struct ruleset_code *c, ir_value word)
{
    struct ir *ir = c->ir;
    return ir_shl(ir, ir_int(ir->i64, 1),
                  ir_cast(ir, ir_subk(ir, word, c->plan->automaton.front_words), ir->i64));
}

ir_value ruleset_is_lingering(struct ruleset_code *c, ir_value word)
{
    const struct bit_automaton *a = &c->plan->automaton;
    return ir_ltk(c->ir, ir_subk(c->ir, word, a->front_words), a->lingering_words);
}

ir_value ruleset_parked(struct ruleset_code *c)
{
    return c->park ? parking_cell(c, ir_size(c->ir, PARKING_WORDS)) : ir_int(c->ir->i64, 0);
}

ir_value ruleset_stirs(struct ruleset_code *c, ir_value byte)
{
    struct ir *ir = c->ir;
    if (!c->park)
        return ir_int(ir->i64, 0);
    uint8_t cells[256], bits[256];
    for (unsigned value = 0; value < 256; value++) {
        cells[value] = (uint8_t)nibble_cell(value);
        bits[value] = nibble_bit(value);
    }
    ir_value cell = ir_load(ir, "cell", ir->i8, ir_bytes(ir, "nibble_cell", cells, 256, 1), byte);
    ir_value bit = ir_load(ir, "bit", ir->i8, ir_bytes(ir, "nibble_bit", bits, 256, 1), byte);
    return ir_cast(ir,
                   ir_and(ir, ir_load(ir, "stirs", ir->i8, FRAME_POINTER(c, parking), cell), bit),
                   ir->i64);
}

ir_value ruleset_park(struct ruleset_code *c)
{
    struct ir *ir = c->ir;
    ir_value function = ruleset_function(c, "park", RULESET_SIZES("place", "bit"));
    ir_value bit = ir_argument(ir, 3), word = ir_shrk(ir, bit, 6), bits = FRAME_POINTER(c, bits);
    ir_value mask = ir_shl(ir, ir_int(ir->i64, 1), ir_cast(ir, ir_andk(ir, bit, 63), ir->i64));
    ir_store(ir, bits, word, ir_or(ir, ir_load(ir, "old", ir->i64, bits, word), mask));
    set_parked(c, ir_or(ir, parking_cell(c, ir_size(ir, PARKING_WORDS)), parked_bit(c, word)));
    ir_value parking = FRAME_POINTER(c, parking);
    ir_write(ir, parking,
             ir_or(ir, ir_read(ir, "stirs", byteset_type(ir), parking), stirs_of(c, bit)));
    ir_value first = ruleset_word(c, "first", c->tables.first_action, bit);
    ir_if (ir, "opens", ir_nek(ir, first, 0))
        ruleset_call(c, c->act, IR_LIST(ir_argument(ir, 2), first, ir_size(ir, ACTION_OPEN)));
    ir_return(ir, ir_int(ir->i32, FUSM_OK));
    return function;
}

static ir_value pop_parked(struct ruleset_code *c, ir_value left)
{
    return ir_addk(c->ir, ir_pop_bit(c->ir, left), c->plan->automaton.front_words);
}

void ruleset_review_stirs(struct ruleset_code *c)
{
    struct ir *ir = c->ir;
    ir_value stirs = ir_variable(ir, "stirs", ir_int(byteset_type(ir), 0)),
             left = ir_variable(ir, "left", ruleset_parked(c));
    ir_while (ir, "parked", ir_nek(ir, ir_get(ir, left), 0)) {
        ir_value word = pop_parked(c, left);
        ir_value live =
            ir_variable(ir, "live", ir_load(ir, "live", ir->i64, FRAME_POINTER(c, bits), word));
        ir_while (ir, "lingering", ir_nek(ir, ir_get(ir, live), 0))
            ir_set(ir, stirs,
                   ir_or(ir, ir_get(ir, stirs),
                         stirs_of(c, ir_add(ir, ir_mulk(ir, word, 64), ir_pop_bit(ir, live)))));
    }
    ir_write(ir, FRAME_POINTER(c, parking), ir_get(ir, stirs));
}

void ruleset_unlist(struct ruleset_code *c)
{
    struct ir *ir = c->ir;
    const struct bit_automaton *a = &c->plan->automaton;
    if (a->front_words + a->lingering_words == 0)
        return;
    ir_value list = FRAME_POINTER(c, list), kept = ir_variable(ir, "kept", ir_size(ir, 0));
    ir_value parked = ir_variable(ir, "parked", ir_int(ir->i64, 0));
    ir_for (ir, listed, ir_size(ir, 0), FRAME_SIZE(c, count), 1) {
        ir_value word = ruleset_word(c, "word", list, listed);
        ir_store(ir, list, ir_get(ir, kept), ir_cast(ir, word, ir->i32));
        ir_advance(ir, kept,
                   ir_cast(ir, ir_gek(ir, word, a->front_words + a->lingering_words), ir->size));
        ir_if (ir, "lingers", ruleset_is_lingering(c, word))
            ir_set(ir, parked, ir_or(ir, ir_get(ir, parked), parked_bit(c, word)));
    }
    FRAME_SET(c, count, ir_get(ir, kept));
    if (!c->park)
        return;
    FRAME_SET(c, parking, ir_buffer(ir, "parking", ir->i64, PARKING_CELLS));
    set_parked(c, ir_get(ir, parked));
    ruleset_review_stirs(c);
}

static void list_word(struct ruleset_code *c, ir_value word)
{
    struct ir *ir = c->ir;
    ir_value count = FRAME_SIZE(c, count);
    ir_store(ir, FRAME_POINTER(c, list), count, ir_cast(ir, word, ir->i32));
    FRAME_SET(c, count, ir_addk(ir, count, 1));
}

void ruleset_relist(struct ruleset_code *c)
{
    struct ir *ir = c->ir;
    if (c->plan->automaton.front_words > 0)
        list_word(c, ir_size(ir, 0));
    if (!c->park)
        return;
    ir_value left = ir_variable(ir, "left", ruleset_parked(c));
    ir_while (ir, "parked", ir_nek(ir, ir_get(ir, left), 0))
        list_word(c, pop_parked(c, left));
}
