/* Matching in two passes (after Frisch and Cardelli, "Greedy regular expression matching").
 *
 * Backwards, a node that reads is live if it takes this byte and the node after it was live at the
 * next position: a shift, and a mask for each distinct set. Liveness then spreads to the sources of
 * each live node. Forwards, a match moves only to live nodes: to the preferred one or, for the
 * longest match, to all. Either way it ends just where it has no node left. */
#include "backend/captures/sweep_code.h"

/* A pass at one position. Words of sets are widened to sizes while they are worked on. */
struct pass {
    struct line_code line;
    ir_value words, masks, hidden; /* from the head */
    ir_value at, symbol;
    ir_value pending; /* the set of nodes whose edges are still to be taken */
    ir_value cursor;  /* a variable: the word of it to look at next */
};

/* ---- Sets of nodes ---- */

static ir_value word_at(struct ir *ir, ir_value set, ir_value word)
{
    return ir_cast(ir, ir_load(ir, "word", ir->i32, set, word), ir->size);
}

static void set_word(struct ir *ir, ir_value set, ir_value word, ir_value bits)
{
    ir_store(ir, set, word, ir_cast(ir, bits, ir->i32));
}

static void add_bits(struct ir *ir, ir_value set, ir_value word, ir_value bits)
{
    set_word(ir, set, word, ir_or(ir, word_at(ir, set, word), bits));
}

static void flip_bits(struct ir *ir, ir_value set, ir_value word, ir_value bits)
{
    set_word(ir, set, word, ir_xor(ir, word_at(ir, set, word), bits));
}

static ir_value word_of(struct ir *ir, ir_value node)
{
    return ir_divk(ir, node, WORD_BITS);
}

static ir_value bit_of(struct ir *ir, ir_value node)
{
    return ir_shl(ir, ir_size(ir, 1), ir_andk(ir, node, WORD_BITS - 1));
}

static ir_value has_node(struct ir *ir, ir_value set, ir_value node)
{
    return ir_nek(ir, ir_and(ir, word_at(ir, set, word_of(ir, node)), bit_of(ir, node)), 0);
}

/* The lowest node among some bits of a word. */
static ir_value first_node(struct ir *ir, ir_value word, ir_value bits)
{
    return ir_add(ir, ir_mulk(ir, word, WORD_BITS), ir_pop_bit(ir, ir_variable(ir, "bits", bits)));
}

static ir_value take_pending(const struct pass *p, ir_value word)
{
    struct ir *ir = p->line.ir;
    ir_value node = first_node(ir, word, word_at(ir, p->pending, word));
    flip_bits(ir, p->pending, word, bit_of(ir, node));
    return node;
}

static ir_value is_hidden(const struct pass *p, ir_value symbol)
{
    return line_in_set(&p->line, p->hidden, symbol);
}

static struct pass pass_new(struct line_code line, ir_value pending)
{
    struct pass p = {.line = line, .pending = pending};
    p.words = HEAD(&line, shown.words);
    p.masks = HEAD(&line, masks);
    p.hidden = HEAD(&line, hidden);
    p.cursor = ir_variable(line.ir, "cursor", p.words);
    return p;
}

/* ---- Backwards ---- */

/* A member of the struct that starts at a cell. */
#define MEMBER(p, cell, type, member)                                                              \
    line_cell(&(p)->line, ir_addk((p)->line.ir, (cell), CELL_OF(type, member)), #member)

/* Those among some reading nodes of a word that take the symbol. */
static ir_value takers(const struct pass *p, ir_value word, ir_value nodes)
{
    struct ir *ir = p->line.ir;
    ir_value left = ir_variable(ir, "left", nodes), kept = ir_variable(ir, "kept", nodes);
    ir_while (ir, "sets", ir_nek(ir, ir_get(ir, left), 0)) {
        ir_value node = first_node(ir, word, ir_get(ir, left));
        ir_value others = ir_not(ir, STEP(&p->line, node, peers));
        ir_value takes = line_in_set(&p->line, STEP(&p->line, node, value), p->symbol);
        ir_value now = ir_get(ir, kept);
        ir_set(ir, kept, ir_select(ir, takes, now, ir_and(ir, now, others)));
        ir_set(ir, left, ir_and(ir, ir_get(ir, left), others));
    }
    return ir_get(ir, kept);
}

/* The two sets may be the same. */
static void read_backwards(const struct pass *p, ir_value after, ir_value live)
{
    struct ir *ir = p->line.ir;
    ir_value carry = ir_variable(ir, "carry", ir_size(ir, 0));
    ir_for (ir, i, ir_size(ir, 0), p->words, 1) {
        ir_value word = ir_sub(ir, ir_subk(ir, p->words, 1), i), old = word_at(ir, after, word);
        ir_value shifted = ir_or(ir, ir_shrk(ir, old, 1), ir_get(ir, carry));
        ir_value masks = ir_add(ir, p->masks, ir_mulk(ir, word, CELLS_IN(masks)));
        ir_value bits = takers(p, word, ir_and(ir, shifted, MEMBER(p, masks, masks, reading)));
        ir_set(ir, carry, ir_shlk(ir, old, WORD_BITS - 1));
        set_word(ir, live, word, bits);
        set_word(ir, p->pending, word, ir_and(ir, bits, MEMBER(p, masks, masks, entered)));
    }
    add_bits(ir, live, ir_size(ir, 0), ir_size(ir, 1u << TAGGED_MATCH));
    add_bits(ir, p->pending, ir_size(ir, 0), ir_size(ir, 1u << TAGGED_MATCH));
}

static ir_value holds(const struct pass *p, ir_value assertion)
{
    struct ir *ir = p->line.ir;
    ir_value before = ir_variable(ir, "before", p->at);
    ir_while (ir, "hidden", ir_nek(ir, ir_get(ir, before), 0)) {
        ir_value previous = ir_subk(ir, ir_get(ir, before), 1);
        ir_break_if(ir, ir_not(ir, is_hidden(p, line_byte(&p->line, previous))));
        ir_set(ir, before, previous);
    }
    return line_asserts(&p->line, assertion, ir_get(ir, before), p->at);
}

static void add_sources(const struct pass *p, ir_value node, ir_value live)
{
    struct ir *ir = p->line.ir;
    ir_value cell = ir_variable(ir, "cell", STEP(&p->line, node, sources));
    ir_while (ir, "sources", ir_true(ir)) {
        ir_value sources = MEMBER(p, ir_get(ir, cell), sources, nodes);
        ir_break_if(ir, ir_eqk(ir, sources, 0));
        ir_value word = MEMBER(p, ir_get(ir, cell), sources, word);
        ir_value fresh = ir_and(ir, sources, ir_not(ir, word_at(ir, live, word)));
        ir_value unfinished = ir_and(ir, fresh, MEMBER(p, ir_get(ir, cell), sources, unfinished));
        add_bits(ir, live, word, fresh);
        ir_if (ir, "unfinished", ir_nek(ir, unfinished, 0)) {
            ir_value cursor = ir_get(ir, p->cursor);
            add_bits(ir, p->pending, word, unfinished);
            ir_set(ir, p->cursor, ir_select(ir, ir_lt(ir, cursor, word), word, cursor));
        }
        ir_advance(ir, cell, ir_size(ir, CELLS_IN(sources)));
    }
}

/* Most edges lead forwards, so the last word comes first. */
static void spread_backwards(const struct pass *p, ir_value live)
{
    struct ir *ir = p->line.ir;
    ir_set(ir, p->cursor, ir_subk(ir, p->words, 1));
    ir_while (ir, "spread", ir_lt(ir, ir_get(ir, p->cursor), p->words)) {
        ir_value word = ir_get(ir, p->cursor);
        ir_value empty = ir_eqk(ir, word_at(ir, p->pending, word), 0);
        ir_set(ir, p->cursor, ir_sub(ir, word, ir_cast(ir, empty, ir->size)));
        ir_if (ir, "node", ir_not(ir, empty)) {
            ir_value node = take_pending(p, word);
            ir_if (ir, "assertion", ir_eqk(ir, STEP(&p->line, node, kind), STEP_ASSERT))
                ir_if (ir, "fails", ir_not(ir, holds(p, STEP(&p->line, node, value))))
                    flip_bits(ir, live, word, bit_of(ir, node));
            ir_if (ir, "live", has_node(ir, live, node))
                add_sources(p, node, live);
        }
    }
}

/* A hidden byte changes nothing, but no match starts at it. */
static void pass_hidden(const struct pass *p, ir_value after, ir_value live)
{
    struct ir *ir = p->line.ir;
    ir_value first = ir_size(ir, 0);
    ir_for (ir, word, first, p->words, 1)
        set_word(ir, live, word, word_at(ir, after, word));
    set_word(ir, live, first, ir_andk(ir, word_at(ir, live, first), ~(1u << TAGGED_START)));
}

ir_value sweep_emit(struct line_code line)
{
    struct ir *ir = line.ir;
    const struct ir_parameter parameters[] = {{ir->size, "from"},
                                              {ir->size, "to"},
                                              {ir->ptr, "live"},
                                              {ir->size, "stride"},
                                              {ir->ptr, "spare"}};
    ir_value function =
        line_function(&line, "capture.sweep", ir->i32, parameters, COUNT_OF(parameters));
    ir_value to = ir_argument(ir, 4), set = ir_variable(ir, "live", ir_argument(ir, 5));
    ir_value back = ir_sub(ir, ir_size(ir, 0), ir_argument(ir, 6));
    struct pass p = pass_new(line, ir_argument(ir, 7));
    ir_for (ir, done, ir_size(ir, 0), ir_sub(ir, to, ir_argument(ir, 3)), 1) {
        p.at = ir_sub(ir, ir_subk(ir, to, 1), done);
        p.symbol = line_symbol(&line, p.at);
        ir_value after = ir_get(ir, set), live = ir_at(ir, ir->i32, after, back);
        ir_value hidden = is_hidden(&p, p.symbol);
        ir_set(ir, set, live);
        ir_if (ir, "hidden", ir_unlikely(ir, hidden))
            pass_hidden(&p, after, live);
        ir_if (ir, "seen", ir_not(ir, hidden)) {
            read_backwards(&p, after, live);
            spread_backwards(&p, live);
        }
    }
    ir_return(ir, ir_int(ir->i32, 0));
    return function;
}

/* ---- Forwards ---- */

struct follower {
    struct pass pass;
    ir_value live, live_after; /* here, and at the next position */
    ir_value seen, coming;     /* the nodes that were pending here, and those that will be there */
    ir_value slots, longest;
};

/* Returns whether the node is live. */
static ir_value move_to(const struct follower *f, ir_value node)
{
    struct ir *ir = f->pass.line.ir;
    ir_value live = has_node(ir, f->live, node), word = word_of(ir, node);
    ir_if (ir, "move", ir_and(ir, live, ir_not(ir, has_node(ir, f->seen, node)))) {
        add_bits(ir, f->seen, word, bit_of(ir, node));
        add_bits(ir, f->pass.pending, word, bit_of(ir, node));
        ir_set(ir, f->pass.cursor, ir_min(ir, ir_get(ir, f->pass.cursor), word));
    }
    return live;
}

static void come_to(const struct follower *f, ir_value node)
{
    struct ir *ir = f->pass.line.ir;
    add_bits(ir, f->coming, word_of(ir, node), bit_of(ir, node));
}

static void follow_run(const struct follower *f, ir_value node, ir_value kind)
{
    const struct line_code *line = &f->pass.line;
    struct ir *ir = line->ir;
    ir_value after = ir_addk(ir, node, 1), exit = STEP(line, node, next);
    ir_value may_take = ir_and(ir, line_in_set(line, STEP(line, node, value), f->pass.symbol),
                               has_node(ir, f->live_after, after));
    ir_value must_leave = ir_and(ir, ir_eqk(ir, kind, STEP_LAZY_RUN), has_node(ir, f->live, exit));
    ir_value takes = ir_and(ir, may_take, ir_or(ir, f->longest, ir_not(ir, must_leave)));
    ir_if (ir, "take", takes)
        come_to(f, after);
    ir_if (ir, "leave", ir_or(ir, f->longest, ir_not(ir, takes)))
        move_to(f, exit);
}

static ir_value is_between(struct ir *ir, ir_value kind, enum step_kind first, enum step_kind last)
{
    return ir_ltk(ir, ir_subk(ir, kind, first), last - first + 1);
}

static void follow_node(const struct follower *f, ir_value node)
{
    const struct line_code *line = &f->pass.line;
    struct ir *ir = line->ir;
    ir_value kind = STEP(line, node, kind);
    ir_if (ir, "read", is_between(ir, kind, STEP_READ, STEP_BLOCK)) {
        ir_value seen = ir_not(ir, is_hidden(&f->pass, f->pass.symbol));
        come_to(f, ir_add(ir, node, ir_cast(ir, seen, ir->size)));
    }
    ir_if (ir, "run", is_between(ir, kind, STEP_WHOLE_RUN, STEP_LAZY_RUN))
        follow_run(f, node, kind);
    ir_if (ir, "save", is_between(ir, kind, STEP_FIRM_SAVE, STEP_SAVE))
        ir_store(ir, f->slots, STEP(line, node, value), f->pass.at);
    ir_if (ir, "moves", is_between(ir, kind, STEP_CHOICE, STEP_JUMP)) {
        ir_value goes_on = ir_or(ir, ir_not(ir, move_to(f, STEP(line, node, next))), f->longest);
        ir_if (ir, "other", ir_and(ir, ir_eqk(ir, kind, STEP_CHOICE), goes_on))
            move_to(f, STEP(line, node, value));
    }
}

static void follow_position(const struct follower *f)
{
    const struct pass *p = &f->pass;
    struct ir *ir = p->line.ir;
    ir_for (ir, word, ir_size(ir, 0), p->words, 1) {
        set_word(ir, f->seen, word, word_at(ir, p->pending, word));
        set_word(ir, f->coming, word, ir_size(ir, 0));
    }
    ir_set(ir, p->cursor, ir_size(ir, 0));
    ir_while (ir, "spread", ir_lt(ir, ir_get(ir, p->cursor), p->words)) {
        ir_value word = ir_get(ir, p->cursor);
        ir_value empty = ir_eqk(ir, word_at(ir, p->pending, word), 0);
        ir_advance(ir, p->cursor, ir_cast(ir, empty, ir->size));
        ir_if (ir, "node", ir_not(ir, empty))
            follow_node(f, take_pending(p, word));
    }
    ir_value any = ir_variable(ir, "any", ir_size(ir, 0));
    ir_for (ir, word, ir_size(ir, 0), p->words, 1) {
        ir_value bits = word_at(ir, f->coming, word);
        set_word(ir, p->pending, word, bits);
        ir_set(ir, any, ir_or(ir, ir_get(ir, any), bits));
    }
    ir_return_if(ir, ir_eqk(ir, ir_get(ir, any), 0), p->at);
}

ir_value follow_emit(struct line_code line)
{
    struct ir *ir = line.ir;
    const struct ir_parameter parameters[] = {{ir->size, "from"},
                                              {ir->size, "to"},
                                              {ir->ptr, "live"},
                                              {ir->ptr, "sets"},
                                              {ir->ptr, "groups"}};
    ir_value function =
        line_function(&line, "capture.follow", ir->size, parameters, COUNT_OF(parameters));
    ir_value from = ir_argument(ir, 3);
    struct follower f = {pass_new(line, ir_argument(ir, 6)), .slots = ir_argument(ir, 7)};
    ir_value words = f.pass.words;
    f.seen = ir_at(ir, ir->i32, f.pass.pending, words);
    f.coming = ir_at(ir, ir->i32, f.seen, words);
    f.longest = ir_nek(ir, HEAD(&line, longest), 0);
    ir_for (ir, at, from, ir_argument(ir, 4), 1) {
        f.pass.at = at;
        f.pass.symbol = line_symbol(&line, at);
        f.live = ir_at(ir, ir->i32, ir_argument(ir, 5), ir_mul(ir, ir_sub(ir, at, from), words));
        f.live_after = ir_at(ir, ir->i32, f.live, words);
        follow_position(&f);
    }
    ir_return(ir, ir_size(ir, UINT64_MAX));
    return function;
}
