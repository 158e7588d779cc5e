/* Gaps are ended lazily. When one is asked for, the text is searched for the next byte of its stop
 * set, and no gap of that set needs another look before that byte. No byte is searched twice. */
#include "backend/kernels/ruleset_code.h"

#define GAP_FIELD(c, gap, member) gap_field(c, #member, gap, offsetof(struct fusm_gap, member))

static ir_value gap_field(struct ruleset_code *c, const char *name, ir_value gap, size_t offset)
{
    ir_value first = ir_mulk(c->ir, gap, sizeof(struct fusm_gap) / sizeof(uint32_t));
    return ruleset_word(c, name, c->tables.gaps, ir_addk(c->ir, first, offset / sizeof(uint32_t)));
}

/* Moves the variable `at` on, to a stop byte or to the end. The last 64 bytes may overlap the
 * margin. */
static void skip_vectors(struct ruleset_code *c, ir_value record, ir_value at, ir_value end)
{
    struct ir *ir = c->ir;
    unsigned width = ir->isa->vector_bytes;
    ir_value stops[STOP_BYTES];
    for (unsigned i = 0; i < STOP_BYTES; i++)
        stops[i] = ir_splat(
            ir, ir_cast(ir, ruleset_word(c, "stop", record, ir_size(ir, STOP_FIRST + i)), ir->i8),
            width);
    ir_while (ir, "vectors", ir_lt(ir, ir_get(ir, at), end)) {
        ir_value base = ir_min(ir, ir_get(ir, at), ir_subk(ir, end, 64));
        ir_value mask = ir_int(ir->i64, 0);
        for (unsigned part = 0; part < 64; part += width) {
            ir_value bytes = ir_read(ir, "bytes", ir_byte_vector(ir),
                                     ir_at(ir, ir->i8, c->text, ir_addk(ir, base, part)));
            ir_value found = ir_eq(ir, bytes, stops[0]);
            for (unsigned i = 1; i < STOP_BYTES; i++)
                found = ir_or(ir, found, ir_eq(ir, bytes, stops[i]));
            mask = ir_or(ir, mask, ir_shlk(ir, ir_mask(ir, found), part));
        }
        mask = ir_shr(ir, mask, ir_cast(ir, ir_sub(ir, ir_get(ir, at), base), ir->i64));
        ir_value any = ir_nek(ir, mask, 0);
        ir_if (ir, "stop", any)
            ir_advance(ir, at, ir_pop_bit(ir, ir_variable(ir, "found", mask)));
        ir_break_if(ir, any);
        ir_set(ir, at, ir_addk(ir, base, 64));
    }
}

/* The place of the stop set's next byte, or the end. */
static ir_value next_stop(struct ruleset_code *c, ir_value stop, ir_value from)
{
    struct ir *ir = c->ir;
    const u32_vec *stops = &c->plan->gaps.stops;
    ir_value record = ir_at(ir, ir->i32, ir_table(ir, "stops", ir->i32, stops->items, stops->count),
                            ir_mulk(ir, stop, STOP_CELLS));
    ir_value count = ruleset_word(c, "count", record, ir_size(ir, STOP_COUNT)),
             end = FRAME_SIZE(c, end);
    ir_value at = ir_variable(ir, "at", ir_select(ir, ir_eqk(ir, count, 0), end, from));
    if (ir->isa->vector_bytes > 0)
        ir_if (ir, "few", ir_ltk(ir, count, STOP_BYTES + 1))
            skip_vectors(c, record, at, end);
    ir_value set = ruleset_word(c, "set", record, ir_size(ir, STOP_SET));
    ir_while (ir, "bytes", ir_lt(ir, ir_get(ir, at), end)) {
        ir_break_if(ir, ir_not(ir, ruleset_set_has(c, set, ruleset_byte(c, ir_get(ir, at)))));
        ir_advance(ir, at, ir_size(ir, 1));
    }
    return ir_get(ir, at);
}

ir_value ruleset_expire(struct ruleset_code *c)
{
    struct ir *ir = c->ir;
    ir_value function = ruleset_function(c, "expire", RULESET_SIZES("stop", "place"));
    ir_value stop = ir_argument(ir, 2), clean = FRAME_POINTER(c, clean),
             live = FRAME_POINTER(c, live);
    ir_value found = next_stop(c, stop, ir_load(ir, "from", ir->size, clean, stop));
    ir_store(ir, clean, stop, found);
    ir_return_if(ir, ir_lt(ir, ir_argument(ir, 3), found), ir_int(ir->i32, FUSM_OK));

    ir_store(ir, clean, stop, ir_size(ir, RULESET_NO_PLACE));
    ir_value first = ruleset_word(c, "first", c->tables.stop_first, stop);
    ir_value last = ruleset_word(c, "last", c->tables.stop_first, ir_addk(ir, stop, 1));
    ir_for (ir, pair, ir_mulk(ir, first, 2), ir_mulk(ir, last, 2), 2) {
        ir_value word = ruleset_word(c, "word", c->tables.stop_gaps, pair);
        ir_value ended = ir_load(ir, "ended", ir->i32, c->tables.stop_gaps, ir_addk(ir, pair, 1));
        ir_store(ir, live, word,
                 ir_and(ir, ir_load(ir, "live", ir->i32, live, word), ir_not(ir, ended)));
    }
    ir_return(ir, ir_int(ir->i32, FUSM_OK));
    return function;
}

void ruleset_settle_gaps(struct ruleset_code *c, ir_value stop, ir_value place)
{
    struct ir *ir = c->ir;
    ir_if (ir, "stale",
           ir_ge(ir, place, ir_load(ir, "clean", ir->size, FRAME_POINTER(c, clean), stop)))
        ir_call(ir, ir->i32, c->expire, IR_LIST(c->frame, c->text, stop, place));
}

void ruleset_open_gap(struct ruleset_code *c, ir_value gap, ir_value place)
{
    struct ir *ir = c->ir;
    ir_value stop = GAP_FIELD(c, gap, stop), bit = GAP_FIELD(c, gap, bit);
    ir_value birth = ir_addk(ir, place, 1);
    ruleset_settle_gaps(c, stop, place);
    ir_if (ir, "born", ir_not(ir, ruleset_has_bit(c, FRAME_POINTER(c, live), bit))) {
        ruleset_set_bit(c, FRAME_POINTER(c, live), bit);
        ruleset_set_bit(c, FRAME_POINTER(c, young), bit);
        ir_store(ir, FRAME_POINTER(c, births), gap, birth);
        ir_value clean = FRAME_POINTER(c, clean),
                 known = ir_load(ir, "clean", ir->size, clean, stop);
        ir_store(ir, clean, stop, ir_select(ir, ir_eqk(ir, known, RULESET_NO_PLACE), birth, known));
    }
}

/* Of an older gap it is only known that it was live as far before the call as matters. */
ir_value ruleset_gap_holds(struct ruleset_code *c, ir_value gap, ir_value start, ir_value place)
{
    struct ir *ir = c->ir;
    ir_value bit = GAP_FIELD(c, gap, bit), holds = ir_variable(ir, "holds", ir_int(ir->i1, 0));
    ir_if (ir, "live", ruleset_has_bit(c, FRAME_POINTER(c, live), bit)) {
        ruleset_settle_gaps(c, GAP_FIELD(c, gap, stop), place);
        ir_value birth = ir_variable(
            ir, "birth", ir_sub(ir, ir_size(ir, RULESET_ORIGIN), GAP_FIELD(c, gap, depth)));
        ir_if (ir, "young", ruleset_has_bit(c, FRAME_POINTER(c, young), bit))
            ir_set(ir, birth, ir_load(ir, "birth", ir->size, FRAME_POINTER(c, births), gap));
        ir_value in_time = ir_ge(ir, start, ir_get(ir, birth));
        ir_set(ir, holds, ir_and(ir, in_time, ruleset_has_bit(c, FRAME_POINTER(c, live), bit)));
    }
    return ir_get(ir, holds);
}
