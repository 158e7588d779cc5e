/* Goes down a trigger tree (see trigger_tree.h). The live positions are stepped only when a trigger
 * is really there, so a filter's false hits do not break up their runs. */
#include "backend/kernels/ruleset_code.h"

static ir_value cell_at(struct ir *ir, const char *name, ir_value node, ir_value index)
{
    return ir_load(ir, name, ir->i64, node, index);
}

static ir_value field(struct ir *ir, ir_value head, unsigned shift)
{
    return ir_cast(ir, ir_andk(ir, ir_shrk(ir, head, shift), (1 << NODE_FIELD_BITS) - 1), ir->size);
}

static ir_value has_flag(struct ir *ir, ir_value head, unsigned flag)
{
    return ir_nek(ir, ir_andk(ir, head, flag), 0);
}

static ir_value low_half(struct ir *ir, ir_value cell)
{
    return ir_cast(ir, ir_andk(ir, cell, UINT32_MAX), ir->size);
}

static ir_value high_half(struct ir *ir, ir_value cell)
{
    return ir_cast(ir, ir_shrk(ir, cell, 32), ir->size);
}

/* The fork's child for the text. It returns from the function if there is none. */
static ir_value child_of(struct ruleset_code *c, ir_value fork, ir_value head, ir_value place)
{
    struct ir *ir = c->ir;
    ir_value rest = cell_at(ir, "rest", fork, ir_size(ir, FORK_REST));
    ir_if (ir, "rest", ir_nek(ir, rest, 0))
        ruleset_call(c, c->visit, IR_LIST(place, rest));
    ir_value byte = ruleset_byte(c, ir_sub(ir, place, field(ir, head, NODE_REACH_SHIFT)));
    ir_value key = ir_cast(
        ir, ir_or(ir, ir_andk(ir, byte, 31), ir_andk(ir, ir_shrk(ir, byte, 1), 32)), ir->i64);
    /* The key's own bit goes to the top, and those of later keys go out. */
    ir_value keys =
        ir_shl(ir, cell_at(ir, "keys", fork, ir_size(ir, FORK_KEYS)), ir_xork(ir, key, 63));
    ir_return_if(ir, ir_eqk(ir, ir_shrk(ir, keys, 63), 0), ir_int(ir->i32, FUSM_OK));
    ir_value rank = ir_intrinsic(ir, "llvm.ctpop", ir->i64, IR_LIST(keys));
    return ir_cast(ir, cell_at(ir, "child", fork, ir_addk(ir, rank, FORK_CHILDREN - 1)), ir->size);
}

/* Zero just if the eight bytes that end `8 * pair` before the place are as the trigger needs. */
static ir_value pair_differs(struct ruleset_code *c, ir_value trigger, ir_value pair,
                             ir_value place)
{
    struct ir *ir = c->ir;
    ir_value index = ir_addk(ir, ir_mulk(ir, pair, 2), TRIGGER_PAIRS);
    ir_value bytes = ruleset_last_bytes(c, ir_sub(ir, place, ir_mulk(ir, pair, 8)));
    ir_value masked = ir_and(ir, bytes, cell_at(ir, "mask", trigger, index));
    return ir_xor(ir, masked, cell_at(ir, "value", trigger, ir_addk(ir, index, 1)));
}

/* Whether the bytes before the last eight are right too, and all are in their sets. */
static ir_value rest_matches(struct ruleset_code *c, ir_value trigger, ir_value head,
                             ir_value place)
{
    struct ir *ir = c->ir;
    ir_value pairs = field(ir, head, NODE_PAIRS_SHIFT),
             differs = ir_variable(ir, "differs", ir_int(ir->i64, 0));
    ir_for (ir, pair, ir_size(ir, 1), pairs, 1)
        ir_set(ir, differs, ir_or(ir, ir_get(ir, differs), pair_differs(c, trigger, pair, place)));
    ir_value matches = ir_variable(ir, "matches", ir_eqk(ir, ir_get(ir, differs), 0));
    ir_value tests = ir_at(ir, ir->i64, trigger, ir_addk(ir, ir_mulk(ir, pairs, 2), TRIGGER_PAIRS));
    ir_for (ir, test, ir_size(ir, 0), field(ir, head, NODE_SETS_SHIFT), 1) {
        ir_break_if(ir, ir_not(ir, ir_get(ir, matches)));
        ir_value cell = cell_at(ir, "test", tests, test);
        ir_value byte = ruleset_byte(c, ir_sub(ir, place, high_half(ir, cell)));
        ir_set(ir, matches, ruleset_set_has(c, low_half(ir, cell), byte));
    }
    return ir_get(ir, matches);
}

static void fire(struct ruleset_code *c, ir_value trigger, ir_value head, ir_value start,
                 ir_value place)
{
    struct ir *ir = c->ir;
    ruleset_run_to(c, ir_addk(ir, place, 1));
    ir_value effect = cell_at(ir, "effect", trigger, ir_size(ir, TRIGGER_EFFECT)),
             gap = high_half(ir, effect);
    ir_value due = ir_variable(ir, "due", ir_true(ir)), wakes = has_flag(ir, head, NODE_WAKES);
    if (c->expire)
        ir_if (ir, "after_gap", ir_nek(ir, gap, 0))
            ir_set(ir, due, ruleset_gap_holds(c, ir_subk(ir, gap, 1), start, place));
    ir_if (ir, "due", ir_get(ir, due)) {
        if (c->run)
            ir_if (ir, "wakes", wakes)
                ruleset_wake(c, low_half(ir, effect), place);
        ir_if (ir, "acts", ir_not(ir, wakes))
            ruleset_call(c, c->act, IR_LIST(place, low_half(ir, effect), ir_size(ir, ACTIONS_NOW)));
    }
}

static void try_trigger(struct ruleset_code *c, ir_value trigger, ir_value head, ir_value place)
{
    struct ir *ir = c->ir;
    ir_if (ir, "ends_alike", ir_eqk(ir, pair_differs(c, trigger, ir_size(ir, 0), place), 0)) {
        ir_value start = ir_sub(ir, ir_addk(ir, place, 1), field(ir, head, NODE_REACH_SHIFT));
        ir_value matches = rest_matches(c, trigger, head, place);
        ir_if (ir, "fire", ir_and(ir, matches, ir_ge(ir, start, FRAME_SIZE(c, floor))))
            ir_if (ir, "lives", ruleset_may_live(c, ir_shrk(ir, head, NODE_NEED_SHIFT), place))
                fire(c, trigger, head, start, place);
    }
}

ir_value ruleset_visit(struct ruleset_code *c)
{
    struct ir *ir = c->ir;
    c->visit = ruleset_function(c, "visit", RULESET_SIZES("place", "node"));
    ir_value trees = ir_table64(ir, "trees", ir->i64, c->plan->trees.items, c->plan->trees.count);
    ir_value place = ir_argument(ir, 2), node = ir_variable(ir, "node", ir_argument(ir, 3));
    ir_while (ir, "fork", ir_true(ir)) {
        ir_value fork = ir_at(ir, ir->i64, trees, ir_get(ir, node)),
                 head = cell_at(ir, "head", fork, ir_size(ir, 0));
        ir_break_if(ir, ir_not(ir, has_flag(ir, head, NODE_FORK)));
        ir_set(ir, node, child_of(c, fork, head, place));
    }
    ir_while (ir, "trigger", ir_true(ir)) {
        ir_value trigger = ir_at(ir, ir->i64, trees, ir_get(ir, node)),
                 head = cell_at(ir, "head", trigger, ir_size(ir, 0));
        try_trigger(c, trigger, head, place);
        ir_break_if(ir, ir_not(ir, has_flag(ir, head, NODE_MORE)));
        ir_value pairs = ir_mulk(ir, field(ir, head, NODE_PAIRS_SHIFT), 2);
        ir_advance(ir, node,
                   ir_addk(ir, ir_add(ir, pairs, field(ir, head, NODE_SETS_SHIFT)), TRIGGER_PAIRS));
    }
    ir_return(ir, ir_int(ir->i32, FUSM_OK));
    return c->visit;
}
