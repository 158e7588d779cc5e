/* The first few small automata each get a walk of their own. The rest share one, so that a large
 * set compiles quickly. */
#include "backend/captures/capture_code.h"

#include "backend/captures/sweep_code.h"
#include "backend/captures/walk_code.h"
#include "backend/llvm/ir_notes.h"
#include "backend/llvm/ir_record.h"

enum {
    MAX_OWN_WALKS = 32,
    MAX_OWN_STEPS = 300, /* of one such walk */
    MAX_ALL_OWN_STEPS = 1500,
};

struct emitter {
    struct capture_table table;
    struct line_code line;
    VEC(ir_value) walkers;
    uint32_t shared; /* its place among those, or FUSM_NO_WALKER */
    size_t own_steps;
};

/* ---- All automata, in one order: the searches, the key, and two for each primary ---- */

static size_t place_count(const struct spec *spec)
{
    return spec->searches.count + 1 + 2 * spec->primaries.count;
}

/* Null if there is none. */
static const struct tagged *automaton_at(const struct spec *spec, size_t place)
{
    if (place <= spec->searches.count)
        return place < spec->searches.count ? spec->searches.items[place] : spec->key_longest;
    place -= spec->searches.count + 1;
    if (place < spec->primaries.count)
        return spec->primaries.items[place].captures;
    return spec->primaries.items[place - spec->primaries.count].longest;
}

size_t capture_scratch_size(const struct spec *spec)
{
    size_t most = 0;
    for (size_t place = 0; place < place_count(spec); place++) {
        const struct tagged *automaton = automaton_at(spec, place);
        if (!automaton || automaton->longest)
            continue;
        size_t words = (automaton->node_count + WORD_BITS - 1) / WORD_BITS;
        size_t groups = (automaton->groups + (size_t)1) * 2 * sizeof(uint64_t);
        most = MAX(most, sizeof(uint64_t) + fusm_room_for(words, FUSM_SCRATCH_SETS) + groups);
    }
    return most;
}

/* ---- Walks ---- */

/* About how many blocks of code its own walk would have. */
static size_t count_steps(struct head *head)
{
    const struct step *steps = steps_of(head);
    size_t count = head->shown.groups;
    for (uint32_t i = 0; i < node_count_of(head); count++) {
        count += steps[i].kind == STEP_READ ? steps[i].count / 4 : 0;
        i += steps[i].kind <= STEP_LAZY_RUN ? MAX(steps[i].count, 1) : 1;
    }
    return count;
}

static uint32_t add_walker(struct emitter *e, struct head *known)
{
    struct line_code line = e->line;
    line.known = known;
    vec_push(&e->walkers, walk_emit(line));
    return (uint32_t)e->walkers.count - 1;
}

static uint32_t choose_walker(struct emitter *e, struct head *head, bool may_have_own)
{
    if (head->hidden != EMPTY_SET)
        return FUSM_NO_WALKER;
    size_t steps = may_have_own ? count_steps(head) : SIZE_MAX;
    if (steps <= MAX_OWN_STEPS && e->own_steps + steps <= MAX_ALL_OWN_STEPS &&
        e->walkers.count < MAX_OWN_WALKS) {
        e->own_steps += steps;
        return add_walker(e, head);
    }
    if (e->shared == FUSM_NO_WALKER)
        e->shared = add_walker(e, NULL);
    return e->shared;
}

/* ---- The table ---- */

static ir_value emit_places(struct ir *ir, const uint32_t *cells, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (cells[i] != 0)
            return ir_table(ir, "capture.places", ir->i32, cells, count);
    return ir_null(ir);
}

#define MEMBER(member, value) IR_MEMBER(ir, &record, struct fusm_capture_table, member, value)

/* `cells` has each automaton's first. */
static ir_value emit_table(struct emitter *e, const struct spec *spec, const uint32_t *cells)
{
    struct ir *ir = e->line.ir;
    const struct capture_table *table = &e->table;
    size_t searches = spec->searches.count, primaries = spec->primaries.count;
    struct ir_record record = {0};
    MEMBER(cells, ir_table(ir, "capture.cells", ir->i32, table->cells.items, table->cells.count));
    MEMBER(names, ir_bytes(ir, "capture.names", table->names.bytes, table->names.size, 1));
    vec_push(&e->walkers, ir_null(ir)); /* since an array has at least one item */
    MEMBER(walkers, ir_global(ir, "capture.walkers", ir_array(e->walkers.items, e->walkers.count)));
    MEMBER(sweep, sweep_emit(e->line));
    MEMBER(follow, follow_emit(e->line));
    MEMBER(captures, emit_places(ir, cells + searches + 1, primaries));
    MEMBER(spans, emit_places(ir, cells + searches + 1 + primaries, primaries));
    MEMBER(searches, emit_places(ir, cells, searches));
    MEMBER(key, ir_int(ir->i32, cells[searches]));
    MEMBER(scratch_size, ir_int(ir->i32, capture_scratch_size(spec)));
    return ir_global(ir, "captures",
                     ir_record_finish(ir, &record, sizeof(struct fusm_capture_table)));
}

/* In a large set no pattern is likelier to match than the others, so none gets its own walk. */
static ir_value emit_all(struct emitter *e, const struct spec *spec, const uint32_t *cells)
{
    struct ir *ir = e->line.ir;
    const struct symbol_sets *sets = &e->table.sets;
    e->line.records = ir_bytes(ir, "capture.sets", sets->records.items,
                               sets->records.count * sizeof *sets->records.items, 1);
    for (size_t place = 0; place < place_count(spec); place++) {
        bool may_have_own = place <= spec->searches.count || spec->primaries.count <= MAX_OWN_WALKS;
        struct head *head = cells[place] ? head_at(&e->table, cells[place]) : NULL;
        if (!head)
            continue;
        head->shown.walker = choose_walker(e, head, may_have_own);
        if (place > spec->searches.count && head->shown.walker != FUSM_NO_WALKER)
            ir_serves(
                ir, e->walkers.items[head->shown.walker],
                &(uint32_t){(uint32_t)((place - spec->searches.count - 1) % spec->primaries.count)},
                1);
    }
    return emit_table(e, spec, cells);
}

ir_value capture_emit(struct ir *ir, const struct spec *spec)
{
    struct emitter e = {.table = capture_table_new(&spec->tagged_sets),
                        .line = {.ir = ir, .table = &e.table},
                        .shared = FUSM_NO_WALKER};
    uint32_t *cells = NEW(uint32_t, place_count(spec));
    bool any = false;
    for (size_t place = 0; place < place_count(spec); place++) {
        const struct tagged *automaton = automaton_at(spec, place);
        cells[place] = automaton ? capture_table_add(&e.table, automaton) : 0;
        any |= automaton != NULL;
    }
    /* Runs are too short to gain from AVX-512, whose code takes longer to compile. */
    const struct isa *isa = ir->isa;
    ir->isa = isa->kind == ISA_AVX512 ? &isa_table[ISA_AVX2] : isa;
    ir_value table = any ? emit_all(&e, spec, cells) : ir_null(ir);
    ir->isa = isa;
    free(cells);
    vec_free(&e.walkers);
    capture_table_free(&e.table);
    return table;
}
