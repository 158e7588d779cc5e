/* A walk tries one path at a time, in order of preference. The next symbol settles most choices,
 * and all those of a one-pass automaton, which thus never touches the stack. Any other leaves a way
 * back there. The stack is a ring that keeps only the latest ways, since the oldest are seldom
 * needed. The walk gives up if it needs one that is lost, or runs out of fuel to go back.
 *
 * An automaton's own walk has a block of code for each step. The shared one has a block for each
 * kind of step, and reads the operands from the table. */
#include "backend/captures/walk_code.h"

#include "backend/captures/walker.h"

/* A way back, in sizes. */
enum {
    WAY_NODE,
    WAY_AT,
    WAY_EXTRA,
    WAY_SIZE,
    MOST_WAYS = 1024, /* a power of two */
};

_Static_assert(sizeof(uint64_t) * WAY_SIZE * MOST_WAYS <= FUSM_LEAST_ROOM, "the stack must fit");

/* ---- Jumps ---- */

label walker_label(struct walker *w, const char *name)
{
    return LLVMCreateBasicBlockInContext(w->line.ir->context, name);
}

void walker_place(struct walker *w, label place)
{
    LLVMAppendExistingBasicBlock(w->line.ir->function, place);
    LLVMPositionBuilderAtEnd(w->line.ir->builder, place);
}

void walker_jump(struct walker *w, label place)
{
    LLVMBuildBr(w->line.ir->builder, place);
}

void walker_jump_if(struct walker *w, ir_value condition, label place)
{
    label rest = walker_label(w, "on");
    LLVMBuildCondBr(w->line.ir->builder, condition, place, rest);
    walker_place(w, rest);
}

void walker_go(struct walker *w, ir_value node)
{
    uint32_t number = 0;
    if (!w->line.known || !line_constant(node, &number)) {
        ir_set(w->line.ir, w->node, node);
        walker_jump(w, w->dispatch);
        return;
    }
    if (!w->labels[number]) {
        w->labels[number] = walker_label(w, "step");
        vec_push(&w->pending, number);
    }
    walker_jump(w, w->labels[number]);
}

ir_value walker_node(struct walker *w)
{
    return w->line.known ? ir_size(w->line.ir, w->current) : ir_get(w->line.ir, w->node);
}

/* ---- Ways back ---- */

/* Of the way back at the top of the stack. */
static ir_value way_member(struct walker *w, unsigned member)
{
    struct ir *ir = w->line.ir;
    ir_value place = ir_mulk(ir, ir_andk(ir, ir_get(ir, w->top), MOST_WAYS - 1), WAY_SIZE);
    return ir_addk(ir, place, member);
}

void walker_push(struct walker *w, ir_value at, ir_value extra)
{
    struct ir *ir = w->line.ir;
    ir_store(ir, w->stack, way_member(w, WAY_NODE), walker_node(w));
    ir_store(ir, w->stack, way_member(w, WAY_AT), at);
    if (extra)
        ir_store(ir, w->stack, way_member(w, WAY_EXTRA), extra);
    ir_value full = ir_eqk(ir, ir_sub(ir, ir_get(ir, w->top), ir_get(ir, w->lost)), MOST_WAYS);
    ir_advance(ir, w->lost, ir_cast(ir, full, ir->size));
    ir_advance(ir, w->top, ir_size(ir, 1));
}

ir_value walker_resume(struct walker *w)
{
    struct ir *ir = w->line.ir;
    label place = walker_label(w, "resume");
    LLVMAddCase(w->resume, ir_size(ir, w->current), place);
    walker_place(w, place);
    return ir_load(ir, "extra", ir->size, w->stack, way_member(w, WAY_EXTRA));
}

void walker_rewind(struct walker *w, ir_value to)
{
    struct ir *ir = w->line.ir;
    ir_value cost = ir_addk(ir, ir_excess(ir, ir_get(ir, w->at), to), 1);
    ir_value fuel = ir_load(ir, "fuel", ir->size, w->fuel, ir_size(ir, 0));
    walker_jump_if(w, ir_unlikely(ir, ir_lt(ir, fuel, cost)), w->give_up);
    ir_store(ir, w->fuel, ir_size(ir, 0), ir_sub(ir, fuel, cost));
    ir_set(ir, w->at, to);
}

/* Takes the last way back, or goes to `exhausted`. */
static void emit_fail(struct walker *w, label exhausted)
{
    struct ir *ir = w->line.ir;
    walker_place(w, w->fail);
    walker_jump_if(w, ir_eqk(ir, ir_get(ir, w->top), 0), exhausted);
    ir_value lost = ir_eq(ir, ir_get(ir, w->top), ir_get(ir, w->lost));
    walker_jump_if(w, ir_unlikely(ir, lost), w->give_up);
    ir_set(ir, w->top, ir_subk(ir, ir_get(ir, w->top), 1));
    ir_value node = ir_load(ir, "node", ir->size, w->stack, way_member(w, WAY_NODE));
    ir_set(ir, w->node, node);
    walker_rewind(w, ir_load(ir, "at", ir->size, w->stack, way_member(w, WAY_AT)));
    ir_value which = w->line.known ? node : STEP(&w->line, node, kind);
    w->resume = LLVMBuildSwitch(ir->builder, which, w->give_up, 0);
}

/* ---- Starts and ends ---- */

static bool is_always_set(const struct walker *w, uint32_t slot)
{
    const struct step *steps = steps_of(w->line.known);
    for (uint32_t i = 0; i < w->node_count; i++)
        if (steps[i].kind == STEP_FIRM_SAVE && steps[i].value == slot)
            return true;
    return false;
}

static void clear_groups(struct walker *w)
{
    struct ir *ir = w->line.ir;
    ir_value unset = ir_size(ir, UINT64_MAX);
    ir_value end = ir_addk(ir, ir_mulk(ir, HEAD(&w->line, shown.groups), 2), 2);
    uint32_t known_end = 0;
    if (!line_constant(end, &known_end))
        ir_for (ir, slot, ir_size(ir, 2), end, 1)
            ir_store(ir, w->slots, slot, unset);
    for (uint32_t slot = 2; slot < known_end; slot++)
        if (!is_always_set(w, slot))
            ir_store(ir, w->slots, ir_size(ir, slot), unset);
}

/* Moves the start on to the run of bytes that may come before the next pivot. */
static void approach_pivot(struct walker *w)
{
    struct ir *ir = w->line.ir;
    const struct line_code *line = &w->line;
    ir_value start = ir_get(ir, w->start), fence = HEAD(line, fence);
    ir_value pivot =
        line_find_pair(line, start, HEAD(line, pivot), HEAD(line, partner), HEAD(line, distance));
    ir_return_if(ir, ir_ge(ir, pivot, line->size), ir_int(ir->i32, FUSM_WALK_NO_MATCH));
    ir_set(ir, w->past_pivot, ir_addk(ir, pivot, 1));
    ir_if (ir, "gap", ir_lt(ir, start, pivot)) {
        ir_value last = line_skip_back(line, ir_subk(ir, pivot, 1), start, fence);
        ir_value fenced = line_in_set(line, fence, line_byte(line, last));
        ir_set(ir, w->start, ir_add(ir, last, ir_cast(ir, fenced, ir->size)));
    }
}

static void find_start(struct walker *w)
{
    struct ir *ir = w->line.ir;
    const struct line_code *line = &w->line;
    ir_value guard = STEP(line, ir_size(ir, TAGGED_START), guard);
    ir_if (ir, "has_pivot", ir_nek(ir, HEAD(line, pivot), EMPTY_SET))
        ir_if (ir, "pivot", ir_ge(ir, ir_get(ir, w->start), ir_get(ir, w->past_pivot)))
            approach_pivot(w);
    ir_value start = ir_get(ir, w->start);
    ir_if (ir, "barred", ir_not(ir, line_in_set(line, guard, line_symbol(line, start))))
        ir_set(ir, w->start, line_skip(line, start, line->size, NULL, guard));
}

/* Begins a match at the first place from `start` on where one may be. */
static void emit_attempt(struct walker *w)
{
    struct ir *ir = w->line.ir;
    const struct line_code *line = &w->line;
    ir_value first = ir_size(ir, TAGGED_START), anchored = ir_nek(ir, HEAD(line, anchored), 0);
    ir_value last = ir_select(ir, anchored, ir_size(ir, 0), line->size);
    ir_return_if(ir, ir_lt(ir, last, ir_get(ir, w->start)), ir_int(ir->i32, FUSM_WALK_NO_MATCH));
    ir_if (ir, "search", ir_not(ir, anchored))
        find_start(w);
    ir_set(ir, w->at, ir_get(ir, w->start));
    ir_if (ir, "clear", ir_get(ir, w->stale))
        clear_groups(w);
    ir_set(ir, w->stale, ir_int(ir->i1, 0));
    walker_go(w, STEP(line, first, next));
}

/* After the last path from a start. */
static void emit_next_start(struct walker *w, label attempt)
{
    struct ir *ir = w->line.ir;
    const struct line_code *line = &w->line;
    ir_if (ir, "longest", ir_nek(ir, ir_get(ir, w->best), 0)) {
        walker_rewind(w, ir_get(ir, w->best));
        ir_set(ir, w->at, ir_get(ir, w->best));
        walker_jump(w, w->found);
    }
    ir_value start = ir_get(ir, w->start), lead = HEAD(line, lead);
    ir_set(ir, w->start, ir_addk(ir, start, 1));
    ir_if (ir, "lead", ir_nek(ir, lead, EMPTY_SET)) {
        ir_value end = line_skip(line, start, line->size, lead, NULL);
        ir_set(ir, w->start, ir_add(ir, end, ir_cast(ir, ir_eq(ir, end, start), ir->size)));
    }
    walker_rewind(w, ir_get(ir, w->start));
    walker_jump(w, attempt);
}

static void emit_ends(struct walker *w)
{
    struct ir *ir = w->line.ir;
    walker_place(w, w->found);
    ir_store(ir, w->slots, ir_size(ir, 0), ir_get(ir, w->start));
    ir_store(ir, w->slots, ir_size(ir, 1), ir_get(ir, w->at));
    ir_return(ir, ir_int(ir->i32, FUSM_WALK_MATCH));
    walker_place(w, w->give_up);
    ir_return(ir, ir_int(ir->i32, FUSM_WALK_GAVE_UP));
}

/* ---- The whole ---- */

static void emit_own_steps(struct walker *w)
{
    while (w->pending.count > 0) {
        w->current = vec_pop(&w->pending);
        walker_place(w, w->labels[w->current]);
        walker_step(w, steps_of(w->line.known)[w->current].kind);
    }
}

static void emit_shared_steps(struct walker *w)
{
    struct ir *ir = w->line.ir;
    walker_place(w, w->dispatch);
    ir_value kinds =
        LLVMBuildSwitch(ir->builder, STEP(&w->line, walker_node(w), kind), w->give_up, STEP_KINDS);
    for (w->current = 0; w->current < STEP_KINDS; w->current++) {
        label place = walker_label(w, "step");
        LLVMAddCase(kinds, ir_size(ir, w->current), place);
        walker_place(w, place);
        walker_step(w, w->current);
    }
}

static void declare(struct walker *w)
{
    struct ir *ir = w->line.ir;
    ir_value zero = ir_size(ir, 0);
    w->slots = ir_argument(ir, 4);
    w->fuel = ir_argument(ir, 5);
    w->stack = ir_argument(ir, 6);
    w->start = ir_variable(ir, "start", ir_argument(ir, 3));
    w->at = ir_variable(ir, "at", zero);
    w->top = ir_variable(ir, "top", zero);
    w->lost = ir_variable(ir, "lost", zero);
    w->node = ir_variable(ir, "node", zero);
    w->past_pivot = ir_variable(ir, "past_pivot", zero);
    w->best = ir_variable(ir, "best", zero);
    w->stale = ir_variable(ir, "stale", ir_true(ir));
    w->dispatch = w->line.known ? NULL : walker_label(w, "dispatch");
    w->fail = walker_label(w, "fail");
    w->give_up = walker_label(w, "give_up");
    w->found = walker_label(w, "found");
}

ir_value walk_emit(struct line_code line)
{
    struct ir *ir = line.ir;
    const struct ir_parameter parameters[] = {
        {ir->size, "from"}, {ir->ptr, "groups"}, {ir->ptr, "fuel"}, {ir->ptr, "room"}};
    ir_value function =
        line_function(&line, "capture.walk", ir->i32, parameters, COUNT_OF(parameters));
    line_prepare_vectors(&line);
    struct walker w = {.line = line, .node_count = line.known ? node_count_of(line.known) : 0};
    w.labels = NEW(label, w.node_count);
    declare(&w);
    label attempt = walker_label(&w, "attempt"), exhausted = walker_label(&w, "exhausted");
    walker_jump(&w, attempt);
    walker_place(&w, attempt);
    emit_attempt(&w);
    emit_fail(&w, exhausted);
    walker_place(&w, exhausted);
    emit_next_start(&w, attempt);
    if (line.known)
        emit_own_steps(&w);
    else
        emit_shared_steps(&w);
    emit_ends(&w);
    free((void *)w.labels);
    vec_free(&w.pending);
    return function;
}
