/* Fills the rows a word at a time. A resident root is bit 0: it takes every byte, and loops. */
#include "backend/plan/bit_automaton.h"

#include "backend/plan/bit_order.h"

enum {
    ANY_CLASS = 256,
    FEW_TARGETS = 2,
    FRONT_CELLS = 8 * 256,
    LONG_NEED = 64, /* is worth a jump in place of a shift */
    SPARE_JUMP_CELLS = 1 << 15,
};

static void number_bits(struct bit_automaton *a, const struct ruleset *ruleset,
                        const struct triggers *triggers)
{
    struct bit_order order = bit_order(ruleset, triggers);
    a->positions = order.positions;
    a->front_words = order.front_words;
    a->lingering_words = order.lingering_words;
    a->words = (uint32_t)((a->positions.count + 63) / 64);
    a->bit_of = NEW(uint32_t, ruleset->positions.count);
    for (size_t position = 0; position < ruleset->positions.count; position++)
        a->bit_of[position] = RULESET_NONE;
    for (uint32_t bit = 0; bit < a->positions.count; bit++)
        if (a->positions.items[bit] != BIT_HOLE)
            a->bit_of[a->positions.items[bit]] = bit;
}

static void find_classes(struct bit_automaton *a, const struct ruleset *ruleset)
{
    bool *seen = NEW(bool, map_count(&ruleset->sets));
    a->classes = BYTE_CLASSES_WHOLE;
    vec_each (position, &a->positions) {
        uint32_t set = ruleset->positions.items[*position].set;
        if (!seen[set] && a->classes.count < 256)
            byte_classes_split(&a->classes, ruleset_bytes(ruleset, set));
        seen[set] = true;
    }
    free(seen);
}

struct word_filler {
    struct bit_automaton *a;
    const struct ruleset *ruleset;
    const struct triggers *triggers;
    const struct needs *needs;
    uint64_t *row;
    struct map known; /* the word's jumps, by their targets */
    uint32_t starts[64];
    u64_vec targets;       /* of the current bit */
    struct byteset wanted; /* the bytes that they take */
};

static struct byteset bytes_at(const struct ruleset *ruleset, uint32_t position)
{
    return position == POSITION_FLOATING
               ? ALL_BYTES
               : *ruleset_bytes(ruleset, ruleset->positions.items[position].set);
}

static void fill_column(const struct word_filler *f, enum class_cell cell, struct byteset bytes,
                        uint32_t bit)
{
    for (uint32_t c = 0; c < f->a->classes.count; c++)
        f->row[WORD_CLASSES + CLASS_CELLS * c + cell] |=
            (uint64_t)byteset_has(&bytes, f->a->classes.least[c]) << bit % 64;
}

/* Most successors come in rising order, so only the last few words are looked at again. */
static void add_target(u64_vec *targets, uint32_t bit, uint32_t need)
{
    enum {
        LOOK_BACK = 8
    };
    uint64_t word = (uint64_t)need << 32 | bit / 64 * 2;
    size_t at = targets->count;
    while (at > 0 && at + LOOK_BACK > targets->count && targets->items[at - 2] != word)
        at -= 2;
    if (at == 0 || targets->items[at - 2] != word) {
        vec_push(targets, word);
        vec_push(targets, 0);
        at = targets->count;
    }
    targets->items[at - 1] |= UINT64_C(1) << bit % 64;
}

/* Appends those of the targets that take a byte of the class, or all of them. Returns their start.
 */
static uint64_t list_targets(struct word_filler *f, uint32_t byte_class)
{
    struct bit_automaton *a = f->a;
    size_t start = a->jumps.count;
    for (const uint64_t *target = f->targets.items; target < f->targets.items + f->targets.count;
         target += TARGET_CELLS) {
        const uint64_t *row = &a->rows[(uint32_t)target[TARGET_WORD] / 2 * bit_automaton_pitch(a)];
        if (byte_class == ANY_CLASS ||
            (row[WORD_CLASSES + CLASS_CELLS * byte_class + CLASS_TAKERS] & target[TARGET_BITS])) {
            vec_push(&a->jumps, target[TARGET_WORD]);
            vec_push(&a->jumps, target[TARGET_BITS]);
        }
    }
    if (a->jumps.count > start)
        a->jumps.items[a->jumps.count - TARGET_CELLS + TARGET_WORD]++;
    return start;
}

/* A fan of targets, as at a branch of a list of words, is sorted by class while there is room. */
static uint32_t new_jump(struct word_filler *f)
{
    struct bit_automaton *a = f->a;
    size_t start = a->jumps.count, room = a->words * bit_automaton_pitch(a) / 2 + SPARE_JUMP_CELLS;
    bool spread = f->targets.count > (size_t)TARGET_CELLS * FEW_TARGETS &&
                  start + a->classes.count * f->targets.count < room;
    uint32_t lists = spread ? a->classes.count : 1;
    vec_push(&a->jumps, 0);
    vec_push(&a->jumps, spread ? UINT64_MAX : 0);
    for (uint32_t i = 0; i < lists; i++)
        vec_push(&a->jumps, 0);
    for (uint32_t i = 0; i < lists; i++) {
        uint64_t first = list_targets(f, spread ? i : ANY_CLASS);
        a->jumps.items[start + JUMP_FIRSTS + i] = first;
    }
    return (uint32_t)start;
}

static void add_jump(struct word_filler *f, uint32_t bit)
{
    bool added = false;
    uint32_t number =
        map_add(&f->known, f->targets.items, f->targets.count * sizeof(uint64_t), &added);
    if (added)
        f->starts[number] = new_jump(f);
    f->a->jump_of[bit] = f->starts[number];
    f->a->jumps.items[f->starts[number] + JUMP_SOURCES] |= UINT64_C(1) << bit % 64;
}

static bool is_lingering(const struct bit_automaton *a, uint32_t bit)
{
    return bit / 64 - a->front_words < a->lingering_words;
}

static void add_front_arc(struct bit_automaton *a, uint32_t from, uint32_t to)
{
    for (unsigned value = 0; value < 256; value++)
        if (value >> from % 8 & 1)
            a->front.items[from / 8 * 256 + value] |= UINT64_C(1) << to;
}

/* Within a run, the text has been looked at when the run began. */
static uint32_t need_on_arc(const struct word_filler *f, uint32_t from, uint32_t to)
{
    uint32_t need = f->needs->of[to];
    return f->needs->of[from] == need + 1 && f->a->bit_of[from] / 64 >= f->a->front_words ? 0
                                                                                          : need;
}

static void add_arc(struct word_filler *f, uint32_t bit, uint32_t position)
{
    struct bit_automaton *a = f->a;
    uint32_t to = a->bit_of[position], need = need_on_arc(f, a->positions.items[bit], position);
    uint64_t mask = UINT64_C(1) << bit % 64;
    if (to == RULESET_NONE)
        return;
    if (MAX(bit, to) / 64 < a->front_words) {
        add_front_arc(a, bit, to);
    } else if (to == bit) {
        f->row[WORD_LOOPS] |= mask;
    } else if (to == bit + 1 && to % 64 != 0 && !is_lingering(a, bit) &&
               need_bytes(need) < LONG_NEED) {
        f->row[WORD_SHIFTS] |= mask;
    } else {
        add_target(&f->targets, to, need);
        f->wanted = byteset_union(f->wanted, bytes_at(f->ruleset, position));
    }
}

static void add_arcs(struct word_filler *f, uint32_t bit)
{
    uint32_t position = f->a->positions.items[bit];
    f->targets.count = 0;
    f->wanted = (struct byteset){{0}};
    if (position == POSITION_FLOATING) {
        add_arc(f, bit, position);
        vec_each (first, &f->triggers->resident)
            add_arc(f, bit, *first);
    } else if (position != BIT_HOLE) {
        graph_each (next, &f->ruleset->next, position)
            add_arc(f, bit, *next);
    }
    if (f->targets.count > 0) {
        fill_column(f, CLASS_JUMPERS, f->wanted, bit);
        add_jump(f, bit);
    }
    if (is_lingering(f->a, bit))
        vec_push(&f->a->stirs, nibble_set_of(byteset_union(
                                   f->wanted, byteset_complement(bytes_at(f->ruleset, position)))));
}

/* A report at the stream's end is the runtime's business. */
static bool acts_in_scan(const struct ruleset *ruleset, uint32_t position)
{
    bool acts = (ruleset->positions.items[position].marks & ~MARK_FINAL) != 0;
    graph_each (next, &ruleset->next, position)
        acts |= ruleset->positions.items[*next].gap;
    return acts;
}

static void fill_word(struct word_filler f, uint32_t word)
{
    struct bit_automaton *a = f.a;
    f.row = &a->rows[word * bit_automaton_pitch(a)];
    for (uint32_t bit = 64 * word; bit < MIN(64 * word + 64, a->positions.count); bit++) {
        uint32_t position = a->positions.items[bit];
        f.row[WORD_ACTS] |= (uint64_t)(acts_in_scan(f.ruleset, position) && !is_lingering(a, bit))
                            << bit % 64;
        fill_column(&f, CLASS_TAKERS, bytes_at(f.ruleset, position), bit);
    }
}

static void fill_arcs(struct word_filler f, uint32_t word)
{
    f.row = &f.a->rows[word * bit_automaton_pitch(f.a)];
    for (uint32_t bit = 64 * word; bit < MIN(64 * word + 64, f.a->positions.count); bit++)
        add_arcs(&f, bit);
    map_free(&f.known);
    vec_free(&f.targets);
}

struct bit_automaton bit_automaton_of(const struct ruleset *ruleset,
                                      const struct triggers *triggers, const struct needs *needs)
{
    struct bit_automaton a = {0};
    number_bits(&a, ruleset, triggers);
    find_classes(&a, ruleset);
    a.rows = NEW(uint64_t, a.words * bit_automaton_pitch(&a));
    a.jump_of = NEW(uint32_t, a.positions.count);
    while (a.front.count < (size_t)a.front_words * FRONT_CELLS)
        vec_push(&a.front, 0);
    struct word_filler filler = {&a, ruleset, triggers, .needs = needs};
    for (uint32_t word = 0; word < a.words; word++)
        fill_word(filler, word);
    for (uint32_t word = 0; word < a.words; word++)
        fill_arcs(filler, word);
    return a;
}

void bit_automaton_free(struct bit_automaton *automaton)
{
    free(automaton->bit_of);
    vec_free(&automaton->positions);
    free(automaton->rows);
    free(automaton->jump_of);
    vec_free(&automaton->jumps);
    vec_free(&automaton->front);
    vec_free(&automaton->stirs);
}
