/* Looks at the text ahead, a vector at a time. A position whose need it cannot meet (see needs.h)
 * would die within the bytes at hand and leave no trace in the state, so it is not woken. */
#include "backend/kernels/ruleset_code.h"

/* The same sixteen cells, wherever the instruction set's lookup may look for them. */
static struct ir_lookup half_at(struct ir *ir, ir_value address)
{
    ir_value cells = ir_repeat(ir, ir_read(ir, "cells", LLVMVectorType(ir->i8, 16), address),
                               ir->isa->vector_bytes);
    return (struct ir_lookup){{cells, cells}};
}

/* A nibble set, ready for lookups. */
struct set_lookups {
    struct ir_lookup below, above, bit_of;
};

static struct set_lookups lookups_of(struct ir *ir, ir_value set)
{
    static const uint8_t bits[16] = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
    struct set_lookups lookups = {.below = half_at(ir, set)};
    lookups.above = half_at(ir, ir_at(ir, ir->i8, set, ir_size(ir, 16)));
    lookups.bit_of = half_at(ir, ir_bytes(ir, "nibble_bits", bits, sizeof bits, 16));
    return lookups;
}

/* A bit for each byte of the vector at the place. */
static ir_value members_at(struct ruleset_code *c, const struct set_lookups *set, ir_value place)
{
    struct ir *ir = c->ir;
    ir_value bytes = ir_read(ir, "bytes", ir_byte_vector(ir), ir_at(ir, ir->i8, c->text, place));
    ir_value low = ir_andk(ir, bytes, 15), bit = ir_lookup(ir, set->bit_of, ir_shrk(ir, bytes, 4));
    ir_value cells = ir_select(ir, ir_ltk(ir, bytes, 128), ir_lookup(ir, set->below, low),
                               ir_lookup(ir, set->above, low));
    return ir_mask(ir, ir_eq(ir, ir_and(ir, cells, bit), bit));
}

void ruleset_find_member(struct ruleset_code *c, ir_value set, ir_value at, ir_value limit)
{
    struct ir *ir = c->ir;
    unsigned width = ir->isa->vector_bytes;
    struct set_lookups lookups = lookups_of(ir, set);
    limit = ir_min(ir, limit, ir_subk(ir, FRAME_SIZE(c, end), width - 1));
    ir_while (ir, "vectors", ir_lt(ir, ir_get(ir, at), limit)) {
        ir_value members = members_at(c, &lookups, ir_get(ir, at)), any = ir_nek(ir, members, 0);
        ir_if (ir, "member", any)
            ir_advance(ir, at, ir_pop_bit(ir, ir_variable(ir, "members", members)));
        ir_break_if(ir, any);
        ir_advance(ir, at, ir_size(ir, width));
    }
}

static ir_value stops_table(struct ruleset_code *c)
{
    const u32_vec *sets = &c->plan->needs.sets;
    struct nibble_set *stops = NEW(struct nibble_set, sets->count);
    for (size_t i = 0; i < sets->count; i++)
        stops[i] =
            nibble_set_of(byteset_complement(*ruleset_bytes(c->plan->ruleset, sets->items[i])));
    ir_value table =
        ir_bytes(c->ir, "need_stops", stops, sets->count * sizeof *stops, sizeof *stops);
    free(stops);
    return table;
}

/* A bit for each of the 64 places from `base` on at which so many bytes begin that are no stops. */
static ir_value runs_at(struct ruleset_code *c, const struct set_lookups *stops, ir_value base,
                        ir_value bytes)
{
    struct ir *ir = c->ir;
    ir_value ended = ir_int(ir->i64, 0), known = ir_size(ir, 1);
    for (unsigned part = 0; part < 64; part += ir->isa->vector_bytes)
        ended = ir_or(ir, ended, ir_shlk(ir, members_at(c, stops, ir_addk(ir, base, part)), part));
    ir_value runs = ir_not(ir, ended);
    for (unsigned most = 1; most < MOST_LATER_BYTES; most *= 2) {
        ir_value more = ir_min(ir, known, ir_sub(ir, bytes, known));
        runs = ir_and(ir, runs, ir_shr(ir, runs, ir_cast(ir, more, ir->i64)));
        known = ir_add(ir, known, more);
    }
    return runs;
}

/* Returns from the function: whether a later need may be met. */
static void seek_run(struct ruleset_code *c, ir_value stops, ir_value need, ir_value from)
{
    struct ir *ir = c->ir;
    struct set_lookups lookups = lookups_of(ir, stops);
    ir_value bytes = ir_andk(ir, need, (1 << NEED_DELAY_SHIFT) - 1);
    ir_value delay = ir_shrk(ir, ir_andk(ir, need, NEED_LATER - 1), NEED_DELAY_SHIFT);
    ir_value at = ir_variable(ir, "at", from), yes = ir_int(ir->i32, 1);
    ir_while (ir, "starts", ir_true(ir)) {
        ir_value base = ir_get(ir, at), past = ir_addk(ir, base, 64);
        ir_return_if(ir, ir_lt(ir, FRAME_SIZE(c, end), past), yes);
        ir_return_if(ir, ir_nek(ir, runs_at(c, &lookups, base, bytes), 0), yes);
        ir_set(ir, at, ir_sub(ir, ir_addk(ir, past, 1), bytes));
        ir_return_if(ir, ir_lt(ir, ir_add(ir, from, delay), ir_get(ir, at)), ir_int(ir->i32, 0));
    }
}

/* The search may also end short of the limit for want of a whole vector. */
ir_value ruleset_survives(struct ruleset_code *c)
{
    struct ir *ir = c->ir;
    ir_value function = ruleset_function(c, "survives", RULESET_SIZES("place", "need"));
    ir_value need = ir_argument(ir, 3), from = ir_addk(ir, ir_argument(ir, 2), 1),
             at = ir_variable(ir, "at", from);
    ir_value stops =
        ir_at(ir, ir->i8, stops_table(c),
              ir_mulk(ir, ir_shrk(ir, need, NEED_SET_SHIFT), sizeof(struct nibble_set)));
    ir_if (ir, "later", ir_nek(ir, ir_andk(ir, need, NEED_LATER), 0))
        seek_run(c, stops, need, from);
    ir_value limit = ir_add(ir, from, ir_andk(ir, need, need_bytes(UINT32_MAX)));
    ruleset_find_member(c, stops, at, limit);
    limit = ir_min(ir, limit, ir_subk(ir, FRAME_SIZE(c, end), ir->isa->vector_bytes - 1));
    ir_return(ir, ir_cast(ir, ir_ge(ir, ir_get(ir, at), limit), ir->i32));
    return function;
}

ir_value ruleset_may_live(struct ruleset_code *c, ir_value need, ir_value place)
{
    struct ir *ir = c->ir;
    if (!c->survives)
        return ir_true(ir);
    ir_value lives = ir_variable(ir, "lives", ir_true(ir));
    ir_if (ir, "needs", ir_nek(ir, need, 0))
        ir_set(ir, lives,
               ir_nek(ir,
                      ir_call(ir, ir->i32, c->survives,
                              IR_LIST(c->frame, c->text, place, ir_cast(ir, need, ir->size))),
                      0));
    return ir_get(ir, lives);
}
