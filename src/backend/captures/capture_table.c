/* Works out, from an automaton's nodes, what a walk does at each and what a sweep needs of it. */
#include "backend/captures/capture_table.h"

#include "automata/tagged_graph.h"
#include "backend/captures/guards.h"
#include "backend/captures/pivot.h"
#include "backend/captures/sources.h"

#include <assert.h>
#include <string.h>

struct writer {
    struct capture_table *table;
    const struct tagged *automaton;
    uint32_t first; /* the head's cell */
    struct guard_of_node *guards;
    struct back_edges edges;
};

/* Appends zeroed cells, and returns the first as counted from the head. */
static uint32_t add_cells(struct writer *w, size_t count)
{
    u32_vec *cells = &w->table->cells;
    vec_reserve(cells, cells->count + count);
    memset(cells->items + cells->count, 0, count * sizeof *cells->items);
    cells->count += count;
    return (uint32_t)(cells->count - count - w->first);
}

static struct step *steps(const struct writer *w)
{
    return steps_of(head_at(w->table, w->first));
}

static struct symbols symbols_of(const struct writer *w, uint32_t byte_set)
{
    return (struct symbols){.bytes = tagged_set(w->table->byte_sets, byte_set)};
}

/* ---- For walks ---- */

static enum step_kind kind_of(const struct writer *w, const struct tagged_node *node)
{
    static const enum step_kind kinds[] = {
        [TAGGED_READ] = STEP_READ,     [TAGGED_CHOICE] = STEP_CHOICE, [TAGGED_ASSERT] = STEP_ASSERT,
        [TAGGED_ACCEPT] = STEP_ACCEPT, [TAGGED_JUMP] = STEP_JUMP,     [TAGGED_FAIL] = STEP_FAIL};
    if (node->kind == TAGGED_SAVE)
        return node->firm ? STEP_FIRM_SAVE : STEP_SAVE;
    if (node->kind != TAGGED_RUN)
        return kinds[node->kind];
    if (!symbols_overlap(symbols_of(w, node->value), w->guards[node->next].symbols))
        return STEP_WHOLE_RUN;
    return node->lazy ? STEP_LAZY_RUN : STEP_GREEDY_RUN;
}

static struct step step_of(const struct writer *w, uint32_t number)
{
    const struct tagged_node *node = &w->automaton->nodes[number];
    struct symbol_sets *sets = &w->table->sets;
    struct step step = {.kind = kind_of(w, node),
                        .value = node->kind == TAGGED_CHOICE ? node->other : node->value,
                        .next = node->next,
                        .guard = symbol_sets_add(sets, w->guards[number].symbols)};
    if (node->kind == TAGGED_READ)
        step.value = step.guard;
    if (node->kind == TAGGED_RUN) {
        step.value = symbol_sets_add(sets, symbols_of(w, node->value));
        step.count = node->other == TAGGED_ENDLESS ? 0 : node->other;
    }
    return step;
}

/* Joins reading nodes in a row, up to a block or to a node that other edges enter. */
static void join_reads(const struct writer *w)
{
    uint32_t alike = 0;
    for (uint32_t i = w->automaton->node_count; i-- > 0;) {
        struct step *step = &steps(w)[i];
        if (step->kind != STEP_READ)
            continue;
        bool joins = step[1].kind <= STEP_BLOCK && w->edges.first[i + 1] == NO_EDGE;
        alike = joins && step[1].value == step->value ? alike + 1 : 1;
        step->kind = alike >= LEAST_BLOCK ? STEP_BLOCK : STEP_READ;
        step->count = alike >= LEAST_BLOCK                 ? alike
                      : joins && step[1].kind == STEP_READ ? step[1].count + 1
                                                           : 1;
        step->next = i + step->count;
    }
}

/* The set of an endless run that every match starts with, as in \w+ or .*? */
static uint32_t lead_of(const struct step *steps)
{
    const struct step *step = steps;
    while (step->kind == STEP_JUMP || step->kind == STEP_FIRM_SAVE)
        step = &steps[step->next];
    uint32_t set = step->value;
    while (step->kind <= STEP_BLOCK && step->value == set)
        step++;
    bool run = step->kind >= STEP_WHOLE_RUN && step->kind <= STEP_LAZY_RUN;
    return run && step->count == 0 && step->value == set ? set : EMPTY_SET;
}

static uint32_t add_bytes(const struct writer *w, struct byteset bytes)
{
    return symbol_sets_add(&w->table->sets, (struct symbols){.bytes = bytes});
}

static void write_landmarks(const struct writer *w)
{
    for (uint32_t i = 1; i < w->automaton->node_count; i++) {
        struct step *jump = &steps(w)[i];
        if (jump->kind != STEP_JUMP || jump[-1].kind != STEP_GREEDY_RUN)
            continue;
        struct landmark landmark;
        bool found = landmark_find(w->automaton, w->table->byte_sets, jump[-1].next, &landmark);
        jump->value = found ? add_bytes(w, landmark.bytes) : steps(w)[jump[-1].next].guard;
        jump->count = found ? landmark.distance : 0;
    }
}

static void write_pivot(const struct writer *w, struct head *head)
{
    struct pivot pivot;
    if (head->anchored || !pivot_find(w->automaton, w->table->byte_sets,
                                      &w->guards[TAGGED_START].symbols.bytes, &pivot))
        return;
    head->pivot = add_bytes(w, pivot.first);
    head->partner = add_bytes(w, pivot.second);
    head->distance = pivot.distance;
    head->fence = add_bytes(w, byteset_complement(pivot.before));
}

/* ---- For sweeps ---- */

static void write_word(const struct writer *w, uint32_t word, struct masks *masks)
{
    struct step *first = steps(w) + (size_t)word * WORD_BITS;
    uint32_t count = MIN(WORD_BITS, w->automaton->node_count - word * WORD_BITS);
    for (uint32_t i = 0; i < count; i++) {
        masks->entered |= (uint32_t)is_entered(w->automaton, &w->edges, word * WORD_BITS + i) << i;
        if (first[i].kind > STEP_LAZY_RUN)
            continue;
        masks->reading |= UINT32_C(1) << i;
        for (uint32_t k = 0; k < count; k++)
            if (first[k].kind <= STEP_LAZY_RUN && first[k].value == first[i].value)
                first[i].peers |= UINT32_C(1) << k;
    }
}

/* ---- The whole ---- */

static uint32_t write_names(struct writer *w)
{
    uint32_t first = w->first + add_cells(w, w->automaton->groups);
    struct text *names = &w->table->names;
    for (uint32_t i = 0; i < w->automaton->groups; i++) {
        const char *name = w->automaton->names[i];
        w->table->cells.items[first + i] = name ? (uint32_t)names->size : 0;
        if (name)
            text_append(names, name, strlen(name) + 1);
    }
    return first;
}

static struct head write_body(struct writer *w)
{
    const struct tagged *automaton = w->automaton;
    uint32_t count = automaton->node_count, words = (count + WORD_BITS - 1) / WORD_BITS;
    add_cells(w, CELLS_IN(head) + count * CELLS_IN(step));
    for (uint32_t node = 0; node < count; node++)
        steps(w)[node] = step_of(w, node);
    join_reads(w);
    write_landmarks(w);

    uint32_t masks = add_cells(w, words * CELLS_IN(masks));
    for (uint32_t word = 0; word < words; word++)
        write_word(w, word, (struct masks *)&w->table->cells.items[w->first + masks] + word);
    sources_write(w->table, w->first, automaton, &w->edges);
    uint32_t names = write_names(w);
    return (struct head){.shown = {FUSM_NO_WALKER, words, automaton->groups, names},
                         .masks = masks,
                         .lead = lead_of(steps(w)),
                         .anchored = w->guards[TAGGED_START].anchored,
                         .longest = automaton->longest};
}

uint32_t capture_table_add(struct capture_table *table, const struct tagged *automaton)
{
    assert(automaton->node_count >= TAGGED_FIXED_NODES);
    struct writer w = {table, automaton, (uint32_t)table->cells.count,
                       .guards = guards_of(automaton, table->byte_sets),
                       .edges = back_edges_of(automaton)};
    struct head head = write_body(&w);
    if (automaton->hidden != TAGGED_NO_SET)
        head.hidden = symbol_sets_add(&table->sets, symbols_of(&w, automaton->hidden));
    write_pivot(&w, &head);
    *head_at(table, w.first) = head;
    free(w.guards);
    back_edges_free(&w.edges);
    return w.first;
}

/* Nothing is at place 0 of the cells or of the names. */
struct capture_table capture_table_new(const struct map *byte_sets)
{
    struct capture_table table = {.byte_sets = byte_sets};
    vec_push(&table.cells, 0);
    text_append(&table.names, "", 1);
    symbol_sets_add(&table.sets, (struct symbols){0});
    return table;
}

void capture_table_free(struct capture_table *table)
{
    vec_free(&table->cells);
    symbol_sets_free(&table->sets);
    text_free(&table->names);
}
