/* A position's actions: its reports, each end once, and the gaps that it opens. */
#include "backend/kernels/ruleset_code.h"

static ir_value has_kind(struct ir *ir, ir_value action, unsigned kinds)
{
    return ir_nek(ir, ir_andk(ir, action, kinds), 0);
}

/* Notes the end in the action's slot, if it has one. False if it was there already. */
static ir_value is_new(struct ruleset_code *c, ir_value action, ir_value end)
{
    struct ir *ir = c->ir;
    if (c->plan->sizes.slot_count == 0)
        return ir_true(ir);
    ir_value slot = ir_shrk(ir, action, ACTION_SLOT_SHIFT),
             fresh = ir_variable(ir, "fresh", ir_true(ir));
    ir_if (ir, "slot", ir_nek(ir, slot, 0)) {
        ir_value used = FRAME_POINTER(c, used), ends = FRAME_POINTER(c, ends);
        ir_if (ir, "used", ruleset_has_bit(c, used, slot))
            ir_set(ir, fresh, ir_ne(ir, ir_load(ir, "last", ir->size, ends, slot), end));
        ruleset_set_bit(c, used, slot);
        ir_store(ir, ends, slot, end);
    }
    return ir_get(ir, fresh);
}

static void report(struct ruleset_code *c, ir_value primary, ir_value action, ir_value place)
{
    struct ir *ir = c->ir;
    ir_value end =
        ir_add(ir, place, ir_cast(ir, ir_not(ir, has_kind(ir, action, ACTION_BEFORE)), ir->size));
    ir_value fresh = is_new(c, action, end);
    ir_if (ir, "report", ir_and(ir, fresh, ir_not(ir, has_kind(ir, action, ACTION_MUTE)))) {
        ir_value offset = ir_load(ir, "offset", ir->i64, FRAME_POINTER(c, offset), ir_size(ir, 0));
        ir_value on_match = FRAME_POINTER(c, on_match), user = FRAME_POINTER(c, user);
        ir_value stop =
            ir_call(ir, ir->i32, on_match,
                    IR_LIST(user, primary, ir_add(ir, offset, ir_cast(ir, end, ir->i64))));
        ir_return_if(ir, ir_unlikely(ir, ir_nek(ir, stop, 0)), ir_int(ir->i32, FUSM_STOPPED));
    }
}

ir_value ruleset_act(struct ruleset_code *c)
{
    struct ir *ir = c->ir;
    ir_value function = ruleset_function(c, "act", RULESET_SIZES("place", "first", "kinds"));
    ir_value place = ir_argument(ir, 2), ok = ir_int(ir->i32, FUSM_OK);
    ir_return_if(ir, ir_eq(ir, FRAME_POINTER(c, on_match), ir_null(ir)), ok);
    ir_value at = ir_variable(ir, "at", ir_mulk(ir, ir_argument(ir, 3), 2));
    ir_while (ir, "action", ir_true(ir)) {
        ir_value subject = ruleset_word(c, "subject", c->tables.actions, ir_get(ir, at));
        ir_value action =
            ruleset_word(c, "action", c->tables.actions, ir_addk(ir, ir_get(ir, at), 1));
        ir_value due = ir_and(ir, action, ir_argument(ir, 4));
        ir_if (ir, "match", has_kind(ir, due, ACTIONS_NOW & ~ACTION_OPEN))
            report(c, subject, action, place);
        if (c->expire)
            ir_if (ir, "open", has_kind(ir, due, ACTION_OPEN))
                ruleset_open_gap(c, subject, place);
        ir_break_if(ir, has_kind(ir, action, ACTION_LAST));
        ir_advance(ir, at, ir_size(ir, 2));
    }
    ir_return(ir, ok);
    return function;
}
