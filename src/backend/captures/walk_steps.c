/* What a walk does at each kind of step. */
#include "backend/captures/walker.h"

#define OPERAND(w, member) STEP(&(w)->line, walker_node(w), member)

static void fail_unless(struct walker *w, ir_value condition)
{
    struct ir *ir = w->line.ir;
    walker_jump_if(w, ir_not(ir, condition), w->fail);
}

static void go_on(struct walker *w)
{
    walker_go(w, OPERAND(w, next));
}

/* Whether a path from the node may lead to a match at this symbol. */
static ir_value allows(struct walker *w, ir_value node, ir_value symbol)
{
    return line_in_set(&w->line, STEP(&w->line, node, guard), symbol);
}

/* ---- So many bytes ---- */

/* Fails unless the line has room for the step's count, and returns where those bytes end. */
static ir_value take_count(struct walker *w)
{
    struct ir *ir = w->line.ir;
    ir_value end = ir_add(ir, ir_get(ir, w->at), OPERAND(w, count));
    fail_unless(w, ir_ge(ir, w->line.size, end));
    return end;
}

/* Whether the set is one byte, or two that differ in one bit, as the cases of a letter do. */
static bool is_literal(const struct walker *w, uint32_t set, uint8_t *byte, uint8_t *loose_bit)
{
    struct byteset bytes = symbol_sets_get(&w->line.table->sets, set).bytes;
    unsigned count = byteset_count(&bytes), first = byteset_next(&bytes, 0);
    unsigned last = count == 2 ? byteset_next(&bytes, first + 1) : first;
    *byte = (uint8_t)last;
    *loose_bit = (uint8_t)(first ^ last);
    return count == 1 || (count == 2 && __builtin_popcount(*loose_bit) == 1);
}

/* Tests some of the first `count` steps at once. Returns how many. */
static uint32_t test_known_bytes(struct walker *w, const struct step *steps, uint32_t count,
                                 ir_value at)
{
    struct ir *ir = w->line.ir;
    uint8_t bytes[sizeof(uint64_t)], loose_bits[sizeof(uint64_t)];
    uint32_t width = 0;
    while (width < MIN(count, sizeof bytes) &&
           is_literal(w, steps[width].value, &bytes[width], &loose_bits[width]))
        width++;
    if (width == 0) {
        fail_unless(w, line_in_set(&w->line, ir_size(ir, steps->value), line_byte(&w->line, at)));
        return 1;
    }
    while (width & (width - 1))
        width--;
    uint64_t expected = 0, loose = 0;
    for (uint32_t i = 0; i < width; i++) {
        unsigned shift = 8 * (ir->big_endian ? width - 1 - i : i);
        expected |= (uint64_t)bytes[i] << shift;
        loose |= (uint64_t)loose_bits[i] << shift;
    }
    ir_value text = ir_read(ir, "text", LLVMIntTypeInContext(ir->context, 8 * width),
                            ir_at(ir, ir->i8, w->line.bytes, at));
    fail_unless(w, ir_eqk(ir, ir_ork(ir, text, loose), expected));
    return width;
}

static void step_read(struct walker *w)
{
    struct ir *ir = w->line.ir;
    ir_value at = ir_get(ir, w->at), end = take_count(w), node = walker_node(w);
    if (w->line.known) {
        const struct step *steps = steps_of(w->line.known) + w->current;
        for (uint32_t i = 0; i < steps->count;)
            i += test_known_bytes(w, steps + i, steps->count - i, ir_addk(ir, at, i));
    } else {
        ir_for (ir, i, ir_size(ir, 0), OPERAND(w, count), 1)
            fail_unless(w, line_in_set(&w->line, STEP(&w->line, ir_add(ir, node, i), value),
                                       line_byte(&w->line, ir_add(ir, at, i))));
    }
    ir_set(ir, w->at, end);
    go_on(w);
}

/* Moves over the step's bytes, but not past `limit`, nor past a symbol of `outside`. */
static ir_value skip(struct walker *w, ir_value limit, ir_value outside)
{
    struct ir *ir = w->line.ir;
    uint32_t count = 0;
    bool few = line_constant(OPERAND(w, count), &count) && count > 0 && count < LEAST_BLOCK;
    ir_value end = (few ? line_skip_few : line_skip)(&w->line, ir_get(ir, w->at), limit,
                                                     OPERAND(w, value), outside);
    ir_set(ir, w->at, end);
    return end;
}

static void step_block(struct walker *w)
{
    ir_value end = take_count(w);
    fail_unless(w, ir_eq(w->line.ir, skip(w, end, NULL), end));
    go_on(w);
}

/* ---- Runs ---- */

static ir_value run_limit(struct walker *w)
{
    struct ir *ir = w->line.ir;
    ir_value count = OPERAND(w, count), size = w->line.size;
    ir_value end = ir_min(ir, ir_add(ir, ir_get(ir, w->at), count), size);
    return ir_select(ir, ir_eqk(ir, count, 0), size, end);
}

static void step_whole_run(struct walker *w)
{
    struct ir *ir = w->line.ir;
    uint32_t count = 0;
    if (line_constant(OPERAND(w, count), &count) && count == 1) {
        ir_value symbol = line_symbol(&w->line, ir_get(ir, w->at));
        ir_advance(ir, w->at,
                   ir_cast(ir, line_in_set(&w->line, OPERAND(w, value), symbol), ir->size));
    } else {
        skip(w, run_limit(w), NULL);
    }
    go_on(w);
}

/* Lets a run's ways back come to the code that follows. Returns their `extra`, at first `bound`. */
static ir_value each_try(struct walker *w, ir_value bound)
{
    struct ir *ir = w->line.ir;
    ir_value variable = ir_variable(ir, "bound", bound);
    label again = walker_label(w, "try");
    walker_jump(w, again);
    ir_set(ir, variable, walker_resume(w));
    walker_jump(w, again);
    walker_place(w, again);
    return ir_get(ir, variable);
}

/* The last position, from the walk's own down to `lowest`, that the run's landmark allows. */
static ir_value give_back(struct walker *w, ir_value lowest)
{
    struct ir *ir = w->line.ir;
    const struct line_code *line = &w->line;
    ir_value count = OPERAND(w, count);
    ir_value nodes = ir_select(ir, ir_eqk(ir, count, 0), ir_size(ir, 1), count);
    ir_value jump = ir_add(ir, walker_node(w), nodes), distance = STEP(line, jump, count);
    ir_value from = ir_min(ir, ir_add(ir, ir_get(ir, w->at), distance), line->size);
    ir_value mark =
        line_skip_back(line, from, ir_add(ir, lowest, distance), STEP(line, jump, value));
    return ir_add(ir, lowest, ir_excess(ir, mark, ir_add(ir, lowest, distance)));
}

static void step_greedy_run(struct walker *w)
{
    struct ir *ir = w->line.ir;
    ir_value lowest = ir_get(ir, w->at);
    skip(w, run_limit(w), NULL);
    lowest = each_try(w, lowest);
    ir_value end = give_back(w, lowest);
    walker_rewind(w, end);
    ir_if (ir, "shorter", ir_lt(ir, lowest, end))
        walker_push(w, ir_subk(ir, end, 1), lowest);
    go_on(w);
}

static void step_lazy_run(struct walker *w)
{
    struct ir *ir = w->line.ir;
    ir_value limit = each_try(w, run_limit(w));
    ir_value end = skip(w, limit, STEP(&w->line, OPERAND(w, next), guard));
    ir_if (ir, "room", ir_lt(ir, end, limit))
        ir_if (ir, "longer", line_in_set(&w->line, OPERAND(w, value), line_byte(&w->line, end)))
            walker_push(w, ir_addk(ir, end, 1), limit);
    go_on(w);
}

/* ---- Steps that read nothing ---- */

static bool is_settled_by_symbol(const struct walker *w)
{
    if (!w->line.known)
        return false;
    const struct symbol_sets *sets = &w->line.table->sets;
    const struct step *steps = steps_of(w->line.known), *choice = &steps[w->current];
    return !symbols_overlap(symbol_sets_get(sets, steps[choice->next].guard),
                            symbol_sets_get(sets, steps[choice->value].guard));
}

static void step_choice(struct walker *w)
{
    struct ir *ir = w->line.ir;
    ir_value at = ir_get(ir, w->at), symbol = line_symbol(&w->line, at);
    ir_value other = OPERAND(w, value);
    bool settled = is_settled_by_symbol(w);
    ir_if (ir, "preferred", allows(w, OPERAND(w, next), symbol)) {
        if (!settled)
            ir_if (ir, "both", allows(w, other, symbol))
                walker_push(w, at, NULL);
        go_on(w);
    }
    walker_go(w, other);
    if (settled)
        return;
    walker_resume(w);
    walker_go(w, OPERAND(w, value));
}

static void step_firm_save(struct walker *w)
{
    struct ir *ir = w->line.ir;
    ir_store(ir, w->slots, OPERAND(w, value), ir_get(ir, w->at));
    go_on(w);
}

/* The old value is kept only while there is another path to try from this start. */
static void step_save(struct walker *w)
{
    struct ir *ir = w->line.ir;
    ir_if (ir, "keep", ir_nek(ir, ir_get(ir, w->top), 0))
        walker_push(w, ir_get(ir, w->at),
                    ir_load(ir, "old", ir->size, w->slots, OPERAND(w, value)));
    ir_set(ir, w->stale, ir_true(ir));
    step_firm_save(w);
    ir_value old = walker_resume(w);
    ir_store(ir, w->slots, OPERAND(w, value), old);
    walker_jump(w, w->fail);
}

static void step_assert(struct walker *w)
{
    ir_value at = ir_get(w->line.ir, w->at);
    fail_unless(w, line_asserts(&w->line, OPERAND(w, value), at, at));
    go_on(w);
}

/* For the longest match, the other paths are tried too. */
static void step_accept(struct walker *w)
{
    struct ir *ir = w->line.ir;
    ir_value at = ir_get(ir, w->at), best = ir_get(ir, w->best);
    walker_jump_if(w, ir_eqk(ir, HEAD(&w->line, longest), 0), w->found);
    walker_jump_if(w, ir_eq(ir, at, w->line.size), w->found);
    ir_set(ir, w->best, ir_select(ir, ir_lt(ir, best, at), at, best));
    walker_jump(w, w->fail);
}

static void step_fail(struct walker *w)
{
    walker_jump(w, w->fail);
}

void walker_step(struct walker *w, enum step_kind kind)
{
    static void (*const emitters[STEP_KINDS])(struct walker *) = {
        [STEP_READ] = step_read,           [STEP_BLOCK] = step_block,
        [STEP_WHOLE_RUN] = step_whole_run, [STEP_GREEDY_RUN] = step_greedy_run,
        [STEP_LAZY_RUN] = step_lazy_run,   [STEP_CHOICE] = step_choice,
        [STEP_FIRM_SAVE] = step_firm_save, [STEP_SAVE] = step_save,
        [STEP_ASSERT] = step_assert,       [STEP_JUMP] = go_on,
        [STEP_ACCEPT] = step_accept,       [STEP_FAIL] = step_fail,
    };
    emitters[kind](w);
}
