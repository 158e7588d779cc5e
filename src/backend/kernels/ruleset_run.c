/* Steps the bit automaton (see bit_automaton.h). A step first moves each listed word in place, and
 * notes the positions that jump. Only then do those take their jumps, so that the first part has no
 * branch to mispredict. */
#include "backend/kernels/ruleset_code.h"

struct stepper {
    struct ruleset_code *c;
    ir_value rows, jumps, jump_of, class_of;
    ir_value front;               /* null without one */
    ir_value bits, list, pending; /* the frame's arrays */
    /* Of the current byte. The last is its cells in row 0. */
    ir_value place, byte, byte_class, column;
    ir_value count, acting; /* variables; the second is not zero if a live position has actions */
};

static ir_value cell(struct ir *ir, const char *name, ir_value cells, unsigned index)
{
    return ir_load(ir, name, ir->i64, cells, ir_size(ir, index));
}

static void read_byte(struct stepper *s, ir_value place)
{
    struct ir *ir = s->c->ir;
    s->place = place;
    s->byte = ruleset_byte(s->c, place);
    s->byte_class = ir_cast(ir, ir_load(ir, "class", ir->i8, s->class_of, s->byte), ir->size);
    s->column = ir_at(ir, ir->i64, s->rows,
                      ir_addk(ir, ir_mulk(ir, s->byte_class, CLASS_CELLS), WORD_CLASSES));
}

static ir_value class_cell(const struct stepper *s, const char *name, ir_value word,
                           enum class_cell which)
{
    return cell(s->c->ir, name, ruleset_row(s->c, s->column, word), which);
}

static ir_value word_cell(const struct stepper *s, const char *name, ir_value word,
                          enum word_cell which)
{
    return cell(s->c->ir, name, ruleset_row(s->c, s->rows, word), which);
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
    ir_store(ir, s->list, ir_get(ir, s->count), ir_cast(ir, word, ir->i32));
    ir_advance(ir, s->count, ir_cast(ir, fresh, ir->size));
}

static void park_each(const struct stepper *s, ir_value word, ir_value bits)
{
    struct ir *ir = s->c->ir;
    ir_value left = ir_variable(ir, "left", bits);
    ir_while (ir, "park", ir_nek(ir, ir_get(ir, left), 0))
        ruleset_call(s->c, s->c->park,
                     IR_LIST(s->place, ir_add(ir, ir_mulk(ir, word, 64), ir_pop_bit(ir, left))));
}

static void enable(const struct stepper *s, ir_value word, ir_value live)
{
    struct ir *ir = s->c->ir;
    ir_value old = ir_load(ir, "old", ir->i64, s->bits, word);
    ir_value fresh = ir_and(ir, ir_eqk(ir, old, 0), ir_nek(ir, live, 0));
    ir_store(ir, s->bits, word, ir_or(ir, old, live));
    if (s->c->park) {
        ir_value lingers = ruleset_is_lingering(s->c, word);
        park_each(s, word,
                  ir_select(ir, lingers, ir_and(ir, live, ir_not(ir, old)), ir_int(ir->i64, 0)));
        fresh = ir_and(ir, fresh, ir_not(ir, lingers));
    }
    note_live(s, word, live, fresh);
}

/* Those of the targets that take the byte become live. */
static void enable_targets(const struct stepper *s, ir_value first)
{
    struct ir *ir = s->c->ir;
    ir_value at = ir_variable(ir, "at", ir_cast(ir, first, ir->size));
    ir_while (ir, "target", ir_true(ir)) {
        ir_value target = ir_at(ir, ir->i64, s->jumps, ir_get(ir, at)),
                 marked = cell(ir, "word", target, TARGET_WORD);
        ir_value word = ir_cast(ir, ir_shrk(ir, ir_cast(ir, marked, ir->i32), 1), ir->size);
        ir_value live = ir_and(ir, cell(ir, "bits", target, TARGET_BITS),
                               class_cell(s, "takers", word, CLASS_TAKERS));
        ir_value lives = ruleset_may_live(s->c, ir_shrk(ir, marked, 32), s->place);
        enable(s, word, ir_select(ir, lives, live, ir_int(ir->i64, 0)));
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

/* The positions that follow those of `old` within their word, and take the byte. */
static ir_value moved(const struct stepper *s, ir_value word, ir_value old, ir_value shifts,
                      ir_value loops)
{
    struct ir *ir = s->c->ir;
    ir_value enabled = ir_or(ir, ir_shlk(ir, ir_and(ir, old, shifts), 1), ir_and(ir, old, loops));
    return ir_and(ir, enabled, class_cell(s, "takers", word, CLASS_TAKERS));
}

static ir_value moved_front(const struct stepper *s, ir_value old)
{
    struct ir *ir = s->c->ir;
    ir_value parts[8];
    for (unsigned i = 0; i < 8; i++)
        parts[i] = ir_load(ir, "successors", ir->i64,
                           ir_at(ir, ir->i64, s->front, ir_size(ir, 256 * (size_t)i)),
                           ir_andk(ir, ir_shrk(ir, old, 8 * (size_t)i), 255));
    for (unsigned count = 4; count > 0; count /= 2)
        for (unsigned i = 0; i < count; i++)
            parts[i] = ir_or(ir, parts[i], parts[i + count]);
    return ir_and(ir, parts[0], class_cell(s, "takers", ir_size(ir, 0), CLASS_TAKERS));
}

static ir_value jumping_of(const struct stepper *s, ir_value word, ir_value old)
{
    return ir_and(s->c->ir, old, class_cell(s, "jumpers", word, CLASS_JUMPERS));
}

static void move_word(const struct stepper *s, ir_value word, ir_value jumping)
{
    struct ir *ir = s->c->ir;
    ir_value old = ir_load(ir, "old", ir->i64, s->bits, word);
    ir_value live = moved(s, word, old, word_cell(s, "shifts", word, WORD_SHIFTS),
                          word_cell(s, "loops", word, WORD_LOOPS));
    ir_value sources = jumping_of(s, word, old);
    note_live(s, word, live, ir_nek(ir, live, 0));
    ir_store(ir, s->bits, word, live);
    note_pending(s, jumping, word, sources);
}

static void move_front(const struct stepper *s, ir_value jumping)
{
    struct ir *ir = s->c->ir;
    ir_value word = ir_size(ir, 0), old = cell(ir, "front", s->bits, 0), live = moved_front(s, old);
    gather(ir, s->acting, ir_and(ir, live, word_cell(s, "acts", word, WORD_ACTS)));
    ir_store(ir, s->bits, word, live);
    note_pending(s, jumping, word, jumping_of(s, word, old));
}

static void move_parked(const struct stepper *s, ir_value jumping)
{
    struct ruleset_code *c = s->c;
    struct ir *ir = c->ir;
    ir_value left = ir_variable(ir, "left", ruleset_parked(c)),
             kept = ir_variable(ir, "kept", ir_int(ir->i64, 0));
    ir_value stirred = ir_variable(ir, "stirred", ir_int(ir->i64, 0));
    ir_while (ir, "parked", ir_nek(ir, ir_get(ir, left), 0)) {
        ir_value index = ir_pop_bit(ir, left),
                 word = ir_addk(ir, index, c->plan->automaton.front_words);
        ir_value old = ir_load(ir, "old", ir->i64, s->bits, word),
                 sources = jumping_of(s, word, old);
        ir_value live = ir_and(ir, old, class_cell(s, "takers", word, CLASS_TAKERS));
        ir_store(ir, s->bits, word, live);
        note_pending(s, jumping, word, sources);
        gather(ir, kept,
               ir_shl(ir, ir_cast(ir, ir_nek(ir, live, 0), ir->i64), ir_cast(ir, index, ir->i64)));
        gather(ir, stirred, ir_or(ir, sources, ir_xor(ir, old, live)));
    }
    ir_store(ir, FRAME_POINTER(c, parking), ir_size(ir, PARKING_WORDS), ir_get(ir, kept));
    ir_if (ir, "in_vain", ir_eqk(ir, ir_get(ir, stirred), 0))
        ruleset_review_stirs(c);
}

static void step(struct stepper *s, ir_value place)
{
    struct ir *ir = s->c->ir;
    ir_value count = ir_get(ir, s->count), jumping = ir_variable(ir, "jumping", ir_size(ir, 0));
    read_byte(s, place);
    ir_set(ir, s->count, ir_size(ir, 0));
    ir_set(ir, s->acting, ir_int(ir->i64, 0));
    if (s->front)
        move_front(s, jumping);
    if (s->c->park)
        ir_if (ir, "stirs", ir_nek(ir, ruleset_stirs(s->c, s->byte), 0))
            move_parked(s, jumping);
    ir_for (ir, listed, ir_size(ir, 0), count, 1)
        move_word(s, ruleset_word(s->c, "word", s->list, listed), jumping);
    ir_for (ir, pair, ir_size(ir, 0), ir_get(ir, jumping), 2) {
        ir_value cells = ir_at(ir, ir->i64, s->pending, pair);
        take_jumps(s, ir_cast(ir, cell(ir, "word", cells, 0), ir->size),
                   cell(ir, "sources", cells, 1));
    }
}

static void note_acting(const struct stepper *s, ir_value cells, ir_value word)
{
    struct ir *ir = s->c->ir;
    note_pending(s, cells, word,
                 ir_and(ir, ir_load(ir, "live", ir->i64, s->bits, word),
                        word_cell(s, "acts", word, WORD_ACTS)));
}

/* The words with actions are gathered first, for the same reason as those with jumps. */
static ir_value find_acting(const struct stepper *s)
{
    struct ir *ir = s->c->ir;
    ir_value cells = ir_variable(ir, "cells", ir_size(ir, 0));
    if (s->front)
        note_acting(s, cells, ir_size(ir, 0));
    ir_for (ir, listed, ir_size(ir, 0), ir_get(ir, s->count), 1)
        note_acting(s, cells, ruleset_word(s->c, "word", s->list, listed));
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

/* Whether nothing is live, given what is in the listed words. */
static ir_value is_asleep(const struct stepper *s, ir_value listed)
{
    struct ir *ir = s->c->ir;
    return s->front ? ir_int(ir->i1, 0)
                    : ir_eqk(ir, ir_or(ir, ir_cast(ir, listed, ir->i64), ruleset_parked(s->c)), 0);
}

/* Whether a search takes over where only parked words are live. */
static bool skips_calm(const struct stepper *s)
{
    return s->c->park && !s->front && s->c->ir->isa->lookup_bytes > 0;
}

/* With at most one listed word, it and the front stay in registers for as long as nothing jumps,
 * acts or stirs. Moves the variable `cursor` over those bytes. */
static void glide(struct stepper *s, ir_value cursor, ir_value to)
{
    struct ir *ir = s->c->ir;
    ir_value zero = ir_size(ir, 0), listed = ir_nek(ir, ir_get(ir, s->count), 0);
    ir_value word = ir_select(ir, listed, ruleset_word(s->c, "word", s->list, zero), zero);
    ir_value live = ir_variable(
        ir, "live",
        ir_select(ir, listed, ir_load(ir, "live", ir->i64, s->bits, word), ir_int(ir->i64, 0)));
    ir_value shifts = word_cell(s, "shifts", word, WORD_SHIFTS),
             loops = word_cell(s, "loops", word, WORD_LOOPS),
             acts = word_cell(s, "acts", word, WORD_ACTS);
    ir_value front = s->front ? ir_variable(ir, "front", cell(ir, "front", s->bits, 0)) : NULL;
    ir_while (ir, "glide", ir_lt(ir, ir_get(ir, cursor), to)) {
        read_byte(s, ir_get(ir, cursor));
        ir_value next = moved(s, word, ir_get(ir, live), shifts, loops),
                 next_front = front ? moved_front(s, ir_get(ir, front)) : NULL;
        ir_value more =
            ir_or(ir, ruleset_stirs(s->c, s->byte),
                  ir_or(ir, jumping_of(s, word, ir_get(ir, live)), ir_and(ir, next, acts)));
        if (front)
            more = ir_or(ir, more,
                         ir_or(ir, jumping_of(s, zero, ir_get(ir, front)),
                               ir_and(ir, next_front, word_cell(s, "acts", zero, WORD_ACTS))));
        ir_break_if(ir, ir_nek(ir, more, 0));
        ir_set(ir, live, next);
        if (front)
            ir_set(ir, front, next_front);
        ir_advance(ir, cursor, ir_size(ir, 1));
        ir_break_if(ir,
                    skips_calm(s) ? ir_and(ir, listed, ir_eqk(ir, next, 0)) : is_asleep(s, next));
    }
    if (front)
        ir_store(ir, s->bits, zero, ir_get(ir, front));
    ir_if (ir, "listed", listed)
        ir_store(ir, s->bits, word, ir_get(ir, live));
    ir_set(ir, s->count, ir_cast(ir, ir_nek(ir, ir_get(ir, live), 0), ir->size));
}

static void skip_calm(struct stepper *s, ir_value cursor, ir_value to)
{
    struct ir *ir = s->c->ir;
    if (skips_calm(s))
        ir_if (ir, "calm",
               ir_and(ir, ir_eqk(ir, ir_get(ir, s->count), 0), ir_nek(ir, ruleset_parked(s->c), 0)))
            ruleset_find_member(s->c, FRAME_POINTER(s->c, parking), cursor, to);
}

static struct stepper stepper_of(struct ruleset_code *c)
{
    struct ir *ir = c->ir;
    const struct bit_automaton *a = &c->plan->automaton;
    struct stepper s = {.c = c, .rows = ruleset_rows(c)};
    s.jumps = ir_table64(ir, "jumps", ir->i64, a->jumps.items, a->jumps.count);
    s.jump_of = ir_table(ir, "jump_of", ir->i32, a->jump_of, a->positions.count);
    s.class_of = ir_bytes(ir, "class_of", a->classes.class_of, 256, 1);
    s.bits = FRAME_POINTER(c, bits);
    s.list = FRAME_POINTER(c, list);
    s.pending = FRAME_POINTER(c, pending);
    s.count = ir_variable(ir, "count", FRAME_SIZE(c, count));
    s.acting = ir_variable(ir, "acting", ir_int(ir->i64, 0));
    if (a->front_words > 0)
        s.front = ir_table64(ir, "front", ir->i64, a->front.items, a->front.count);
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
    ir_while (ir, "byte", ir_true(ir)) {
        ir_value awake = ir_not(ir, is_asleep(&s, ir_get(ir, s.count)));
        ir_if (ir, "few", ir_and(ir, awake, ir_ltk(ir, ir_get(ir, s.count), 2))) {
            skip_calm(&s, cursor, to);
            glide(&s, cursor, to);
            skip_calm(&s, cursor, to);
        }
        ir_value place = ir_get(ir, cursor);
        ir_break_if(ir, ir_or(ir, ir_ge(ir, place, to), is_asleep(&s, ir_get(ir, s.count))));
        step(&s, place);
        ir_advance(ir, cursor, ir_size(ir, 1));
        ir_if (ir, "actions", ir_nek(ir, ir_get(ir, s.acting), 0)) {
            ir_value cells = find_acting(&s);
            if (mixed)
                act_on_pending(&s, cells, place, ACTION_BEFORE);
            act_on_pending(&s, cells, place, ACTIONS_NOW & ~(mixed ? ACTION_BEFORE : 0));
        }
    }
    FRAME_SET(c, count, ir_get(ir, s.count));
    ir_return(ir, ir_int(ir->i32, FUSM_OK));
    return function;
}
