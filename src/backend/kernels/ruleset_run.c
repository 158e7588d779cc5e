/* Steps the bit automaton (see bit_automaton.h). A step first moves each listed word in place, and
 * notes the positions that jump. Only then do those take their jumps, so that the first part has no
 * branch to mispredict. */
#include "backend/kernels/ruleset_code.h"

struct stepper {
    struct ruleset_code *c;
    ir_value rows, jumps, jump_of, class_of;
    ir_value bits, list, pending; /* the frame's arrays */
    ir_value byte_class, column;  /* of the current byte; the second is its cells in row 0 */
    /* Variables. The last two are not zero if a live position has actions, and if one does not
     * linger. */
    ir_value count, acting, moving;
};

static ir_value rows_table(struct ruleset_code *c)
{
    const struct bit_automaton *a = &c->plan->automaton;
    return ir_table64(c->ir, "rows", c->ir->i64, a->rows, a->words * bit_automaton_pitch(a));
}

static ir_value row_of(struct ruleset_code *c, ir_value rows, ir_value word)
{
    return ir_at(c->ir, c->ir->i64, rows,
                 ir_mulk(c->ir, word, bit_automaton_pitch(&c->plan->automaton)));
}

static ir_value cell(struct ir *ir, const char *name, ir_value cells, unsigned index)
{
    return ir_load(ir, name, ir->i64, cells, ir_size(ir, index));
}

static void read_byte(struct stepper *s, ir_value place)
{
    struct ir *ir = s->c->ir;
    s->byte_class =
        ir_cast(ir, ir_load(ir, "class", ir->i8, s->class_of, ruleset_byte(s->c, place)), ir->size);
    s->column = ir_at(ir, ir->i64, s->rows,
                      ir_addk(ir, ir_mulk(ir, s->byte_class, CLASS_CELLS), WORD_CLASSES));
}

static ir_value class_cell(const struct stepper *s, const char *name, ir_value word,
                           enum class_cell which)
{
    return cell(s->c->ir, name, row_of(s->c, s->column, word), which);
}

static ir_value word_cell(const struct stepper *s, const char *name, ir_value word,
                          enum word_cell which)
{
    return cell(s->c->ir, name, row_of(s->c, s->rows, word), which);
}

static void gather(struct ir *ir, ir_value variable, ir_value bits)
{
    ir_set(ir, variable, ir_or(ir, ir_get(ir, variable), bits));
}

/* Notes what the word's new positions are like, and lists it if `fresh`. */
static void note_live(const struct stepper *s, ir_value word, ir_value live, ir_value fresh)
{
    struct ir *ir = s->c->ir;
    gather(ir, s->acting, ir_and(ir, live, word_cell(s, "acts", word, WORD_ACTS)));
    gather(ir, s->moving, ir_and(ir, live, word_cell(s, "moves", word, WORD_MOVES)));
    ir_store(ir, s->list, ir_get(ir, s->count), ir_cast(ir, word, ir->i32));
    ir_advance(ir, s->count, ir_cast(ir, fresh, ir->size));
}

/* Those of the targets that take the byte become live. */
static void enable_targets(const struct stepper *s, ir_value first)
{
    struct ir *ir = s->c->ir;
    ir_value at = ir_variable(ir, "at", ir_cast(ir, first, ir->size));
    ir_while (ir, "target", ir_true(ir)) {
        ir_value target = ir_at(ir, ir->i64, s->jumps, ir_get(ir, at)),
                 marked = cell(ir, "word", target, TARGET_WORD);
        ir_value word = ir_cast(ir, ir_shrk(ir, marked, 1), ir->size);
        ir_value live = ir_and(ir, cell(ir, "bits", target, TARGET_BITS),
                               class_cell(s, "takers", word, CLASS_TAKERS));
        ir_value old = ir_load(ir, "old", ir->i64, s->bits, word);
        ir_store(ir, s->bits, word, ir_or(ir, old, live));
        note_live(s, word, live, ir_and(ir, ir_eqk(ir, old, 0), ir_nek(ir, live, 0)));
        ir_break_if(ir, ir_nek(ir, ir_andk(ir, marked, 1), 0));
        ir_advance(ir, at, ir_size(ir, TARGET_CELLS));
    }
}

/* There is at least one source. */
static void take_jumps(const struct stepper *s, ir_value word, ir_value sources)
{
    struct ir *ir = s->c->ir;
    ir_value left = ir_variable(ir, "jumping", sources);
    ir_while (ir, "jump", ir_true(ir)) {
        ir_value bit = ir_add(ir, ir_mulk(ir, word, 64), ir_pop_bit(ir, left));
        ir_value jump = ir_at(ir, ir->i64, s->jumps, ruleset_word(s->c, "jump", s->jump_of, bit));
        ir_set(ir, left,
               ir_and(ir, ir_get(ir, left), ir_not(ir, cell(ir, "sources", jump, JUMP_SOURCES))));
        ir_value list =
            ir_and(ir, s->byte_class, ir_cast(ir, cell(ir, "spread", jump, JUMP_SPREAD), ir->size));
        enable_targets(s, cell(ir, "first", ir_at(ir, ir->i64, jump, list), JUMP_FIRSTS));
        ir_break_if(ir, ir_eqk(ir, ir_get(ir, left), 0));
    }
}

/* Adds a pair to `pending` unless the bits are zero. `cells` is a variable that counts its cells.
 */
static void note_pending(const struct stepper *s, ir_value cells, ir_value word, ir_value bits)
{
    struct ir *ir = s->c->ir;
    ir_store(ir, s->pending, ir_get(ir, cells), ir_cast(ir, word, ir->i64));
    ir_store(ir, s->pending, ir_addk(ir, ir_get(ir, cells), 1), bits);
    ir_advance(ir, cells, ir_mulk(ir, ir_cast(ir, ir_nek(ir, bits, 0), ir->size), 2));
}

static void move_word(const struct stepper *s, ir_value word, ir_value jumping)
{
    struct ir *ir = s->c->ir;
    ir_value old = ir_load(ir, "old", ir->i64, s->bits, word);
    ir_value shifted = ir_shlk(ir, ir_and(ir, old, word_cell(s, "shifts", word, WORD_SHIFTS)), 1);
    ir_value enabled = ir_or(ir, shifted, ir_and(ir, old, word_cell(s, "loops", word, WORD_LOOPS)));
    ir_value live = ir_and(ir, enabled, class_cell(s, "takers", word, CLASS_TAKERS));
    ir_value sources = ir_and(ir, old, class_cell(s, "jumpers", word, CLASS_JUMPERS));
    note_live(s, word, live, ir_nek(ir, live, 0));
    ir_store(ir, s->bits, word, live);
    note_pending(s, jumping, word, sources);
}

static void step(struct stepper *s, ir_value place)
{
    struct ir *ir = s->c->ir;
    ir_value count = ir_get(ir, s->count), jumping = ir_variable(ir, "jumping", ir_size(ir, 0));
    read_byte(s, place);
    ir_set(ir, s->count, ir_size(ir, 0));
    ir_set(ir, s->acting, ir_int(ir->i64, 0));
    ir_set(ir, s->moving, ir_int(ir->i64, 0));
    ir_for (ir, listed, ir_size(ir, 0), count, 1)
        move_word(s, ruleset_word(s->c, "word", s->list, listed), jumping);
    ir_for (ir, pair, ir_size(ir, 0), ir_get(ir, jumping), 2) {
        ir_value cells = ir_at(ir, ir->i64, s->pending, pair);
        take_jumps(s, ir_cast(ir, cell(ir, "word", cells, 0), ir->size),
                   cell(ir, "sources", cells, 1));
    }
}

/* The words with actions are gathered first, for the same reason as those with jumps. */
static ir_value find_acting(const struct stepper *s)
{
    struct ir *ir = s->c->ir;
    ir_value cells = ir_variable(ir, "cells", ir_size(ir, 0));
    ir_for (ir, listed, ir_size(ir, 0), ir_get(ir, s->count), 1) {
        ir_value word = ruleset_word(s->c, "word", s->list, listed);
        ir_value acting = ir_and(ir, ir_load(ir, "live", ir->i64, s->bits, word),
                                 word_cell(s, "acts", word, WORD_ACTS));
        note_pending(s, cells, word, acting);
    }
    return ir_get(ir, cells);
}

static void act_on_pending(const struct stepper *s, ir_value cells, ir_value place, unsigned kinds)
{
    struct ruleset_code *c = s->c;
    struct ir *ir = c->ir;
    ir_for (ir, pair, ir_size(ir, 0), cells, 2) {
        ir_value word = ir_cast(ir, ir_load(ir, "word", ir->i64, s->pending, pair), ir->size);
        ir_value left = ir_variable(
            ir, "acting", ir_load(ir, "acting", ir->i64, s->pending, ir_addk(ir, pair, 1)));
        ir_while (ir, "act", ir_nek(ir, ir_get(ir, left), 0)) {
            ir_value bit = ir_add(ir, ir_mulk(ir, word, 64), ir_pop_bit(ir, left));
            ruleset_call(c, c->act,
                         IR_LIST(place, ruleset_word(c, "first", c->tables.first_action, bit),
                                 ir_size(ir, kinds)));
        }
    }
}

/* Those of a word's positions, all of which linger, that the byte ends or leads on from. */
static ir_value stirred(const struct stepper *s, ir_value word, ir_value live)
{
    struct ir *ir = s->c->ir;
    ir_value ended = ir_not(ir, class_cell(s, "takers", word, CLASS_TAKERS));
    return ir_and(ir, live, ir_or(ir, ended, class_cell(s, "jumpers", word, CLASS_JUMPERS)));
}

/* Moves the variable `place` over the bytes that change nothing. */
static void pass_over_calm(struct stepper *s, ir_value place, ir_value to)
{
    struct ir *ir = s->c->ir;
    ir_value first = ruleset_word(s->c, "word", s->list, ir_size(ir, 0)),
             live = ir_load(ir, "live", ir->i64, s->bits, first);
    ir_while (ir, "calm", ir_lt(ir, ir_get(ir, place), to)) {
        read_byte(s, ir_get(ir, place));
        ir_value any = ir_variable(ir, "stirred", stirred(s, first, live));
        ir_for (ir, listed, ir_size(ir, 1), ir_get(ir, s->count), 1) {
            ir_value word = ruleset_word(s->c, "word", s->list, listed);
            gather(ir, any, stirred(s, word, ir_load(ir, "live", ir->i64, s->bits, word)));
        }
        ir_break_if(ir, ir_nek(ir, ir_get(ir, any), 0));
        ir_advance(ir, place, ir_size(ir, 1));
    }
}

static struct stepper stepper_of(struct ruleset_code *c)
{
    struct ir *ir = c->ir;
    const struct bit_automaton *a = &c->plan->automaton;
    struct stepper s = {.c = c, .rows = rows_table(c)};
    s.jumps = ir_table64(ir, "jumps", ir->i64, a->jumps.items, a->jumps.count);
    s.jump_of = ir_table(ir, "jump_of", ir->i32, a->jump_of, a->positions.count);
    s.class_of = ir_bytes(ir, "class_of", a->classes.class_of, 256, 1);
    s.bits = FRAME_POINTER(c, bits);
    s.list = FRAME_POINTER(c, list);
    s.pending = FRAME_POINTER(c, pending);
    s.count = ir_variable(ir, "count", FRAME_SIZE(c, count));
    s.acting = ir_variable(ir, "acting", ir_int(ir->i64, 0));
    s.moving = ir_variable(ir, "moving", ir_int(ir->i64, 0));
    return s;
}

/* Where a pattern has both kinds of report, the earlier end must come first. */
ir_value ruleset_run(struct ruleset_code *c)
{
    struct ir *ir = c->ir;
    ir_value function = ruleset_function(c, "run", RULESET_SIZES("to"));
    struct stepper s = stepper_of(c);
    bool mixed = c->plan->sizes.mixed;
    ir_value cursor = ir_variable(ir, "cursor", FRAME_SIZE(c, cursor)), to = ir_argument(ir, 2);
    ir_while (ir, "byte", ir_lt(ir, ir_get(ir, cursor), to)) {
        ir_value place = ir_get(ir, cursor);
        step(&s, place);
        ir_advance(ir, cursor, ir_size(ir, 1));
        ir_break_if(ir, ir_eqk(ir, ir_get(ir, s.count), 0));
        ir_if (ir, "actions", ir_nek(ir, ir_get(ir, s.acting), 0)) {
            ir_value cells = find_acting(&s);
            if (mixed)
                act_on_pending(&s, cells, place, ACTION_BEFORE);
            act_on_pending(&s, cells, place, ACTIONS_NOW & ~(mixed ? ACTION_BEFORE : 0));
        }
        if (c->plan->automaton.lingers)
            ir_if (ir, "lingering", ir_eqk(ir, ir_get(ir, s.moving), 0))
                pass_over_calm(&s, cursor, to);
    }
    FRAME_SET(c, count, ir_get(ir, s.count));
    ir_return(ir, ir_int(ir->i32, FUSM_OK));
    return function;
}

void ruleset_run_to(struct ruleset_code *c, ir_value place)
{
    if (!c->run)
        return;
    ir_if (c->ir, "awake", ir_nek(c->ir, FRAME_SIZE(c, count), 0))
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

void ruleset_wake(struct ruleset_code *c, ir_value bit, ir_value place)
{
    struct ir *ir = c->ir;
    ir_if (ir, "first_wake", ir_unlikely(ir, ir_eqk(ir, FRAME_SIZE(c, zeroed), 0)))
        zero_bits(c);
    ir_value word = ir_shrk(ir, bit, 6), bits = FRAME_POINTER(c, bits),
             count = FRAME_SIZE(c, count);
    ir_value mask = ir_shl(ir, ir_int(ir->i64, 1), ir_cast(ir, ir_andk(ir, bit, 63), ir->i64));
    ir_value old = ir_load(ir, "old", ir->i64, bits, word);
    ir_store(ir, bits, word, ir_or(ir, old, mask));
    ir_store(ir, FRAME_POINTER(c, list), count, ir_cast(ir, word, ir->i32));
    FRAME_SET(c, count, ir_add(ir, count, ir_cast(ir, ir_eqk(ir, old, 0), ir->size)));
    ir_value acts =
        ir_and(ir, cell(ir, "acts", row_of(c, rows_table(c), word), WORD_ACTS), ir_not(ir, old));
    ir_if (ir, "acts", ir_nek(ir, ir_and(ir, acts, mask), 0))
        ruleset_call(c, c->act,
                     IR_LIST(place, ruleset_word(c, "first", c->tables.first_action, bit),
                             ir_size(ir, ACTIONS_NOW)));
}
