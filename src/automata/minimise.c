/* Hopcroft's partition refinement, in O(classes * states * log states). */
#include "automata/minimise.h"

#include "support/map.h"

#include <string.h>

/* A block is the run members[first .. end), whose first `marked` items are marked. */
struct block {
    uint32_t first, end, marked;
};

struct refinement {
    uint32_t *members, *position, *block_of; /* the last two by state */
    struct block *blocks;
    uint32_t block_count;
    u32_vec waiting; /* blocks that have yet to split others */
    u32_vec touched; /* blocks with marks */
};

/* The first partition: states that differ in their own reports or, if there are any, in their
 * labels. All but the largest block wait. */
static void split_by_reports(struct refinement *r, const struct dfsm *machine,
                             const uint32_t *labels)
{
    struct map rows = {0};
    uint8_t row[257];
    for (uint32_t state = 0; state < machine->states; state++) {
        memcpy(row, &machine->report[dfsm_edge(machine, state, 0)], machine->classes);
        row[machine->classes] = machine->final[state];
        r->block_of[state] = labels ? map_add(&rows, &labels[state], sizeof *labels, NULL)
                                    : map_add(&rows, row, machine->classes + 1, NULL);
        r->blocks[r->block_of[state]].end++;
    }
    r->block_count = map_count(&rows);
    map_free(&rows);

    uint32_t largest = 0, first = 0;
    for (uint32_t b = 0; b < r->block_count; b++)
        if (r->blocks[b].end > r->blocks[largest].end)
            largest = b;
    for (uint32_t b = 0; b < r->block_count; b++) {
        uint32_t size = r->blocks[b].end;
        r->blocks[b] = (struct block){first, first, 0};
        first += size;
        if (b != largest)
            vec_push(&r->waiting, b);
    }
    for (uint32_t state = 0; state < machine->states; state++) {
        r->position[state] = r->blocks[r->block_of[state]].end++;
        r->members[r->position[state]] = state;
    }
}

static void mark(struct refinement *r, uint32_t state)
{
    struct block *block = &r->blocks[r->block_of[state]];
    if (block->end - block->first == 1)
        return;
    if (block->marked == 0)
        vec_push(&r->touched, r->block_of[state]);
    uint32_t place = block->first + block->marked++, other = r->members[place];
    r->members[r->position[state]] = other;
    r->position[other] = r->position[state];
    r->members[place] = state;
    r->position[state] = place;
}

/* The smaller half becomes the new block, so it is the one to wait whether or not the old does. */
static void split_marked(struct refinement *r)
{
    while (r->touched.count > 0) {
        struct block *old = &r->blocks[vec_pop(&r->touched)];
        uint32_t middle = old->first + old->marked;
        old->marked = 0;
        if (middle == old->end)
            continue;
        struct block half = {old->first, old->end, 0};
        if (middle - old->first <= old->end - middle)
            half.end = old->first = middle;
        else
            half.first = old->end = middle;
        for (uint32_t i = half.first; i < half.end; i++)
            r->block_of[r->members[i]] = r->block_count;
        vec_push(&r->waiting, r->block_count);
        r->blocks[r->block_count++] = half;
    }
}

/* The sources of the transitions into each (state, class), as linked lists of states plus one:
 * `first` is indexed by the target's edge and `later` by the source's. */
static void refine(struct refinement *r, const struct dfsm *machine)
{
    size_t edges = (size_t)machine->states * machine->classes;
    uint32_t *first = NEW(uint32_t, edges), *later = NEW(uint32_t, edges);
    for (uint32_t state = 0; state < machine->states; state++)
        for (uint32_t c = 0; c < machine->classes; c++) {
            size_t edge = dfsm_edge(machine, state, c);
            uint32_t *head = &first[dfsm_edge(machine, machine->next[edge], c)];
            later[edge] = *head;
            *head = state + 1;
        }

    uint32_t *splitter = NEW(uint32_t, machine->states);
    while (r->waiting.count > 0 && r->block_count < machine->states) {
        struct block block = r->blocks[vec_pop(&r->waiting)];
        uint32_t size = block.end - block.first;
        memcpy(splitter, r->members + block.first, size * sizeof *splitter);
        for (uint32_t c = 0; c < machine->classes; c++) {
            for (uint32_t i = 0; i < size; i++)
                for (uint32_t source = first[dfsm_edge(machine, splitter[i], c)]; source != 0;
                     source = later[dfsm_edge(machine, source - 1, c)])
                    mark(r, source - 1);
            split_marked(r);
        }
    }
    free(splitter);
    free(first);
    free(later);
}

/* By state: a number below `states` that it shares with just the states that act like it. */
static uint32_t *equivalent_states(const struct dfsm *machine, const uint32_t *labels)
{
    struct refinement r = {.members = NEW(uint32_t, machine->states),
                           .position = NEW(uint32_t, machine->states),
                           .block_of = NEW(uint32_t, machine->states),
                           .blocks = NEW(struct block, machine->states)};
    split_by_reports(&r, machine, labels);
    refine(&r, machine);
    free(r.members);
    free(r.position);
    free(r.blocks);
    vec_free(&r.waiting);
    vec_free(&r.touched);
    return r.block_of;
}

struct numbering {
    const uint32_t *block_of;
    uint32_t *number; /* by block: the new state plus one, or 0 */
    uint32_t *old;    /* by new state: a state of that block */
    uint32_t count;
};

static void reach(struct numbering *numbering, uint32_t state)
{
    uint32_t *number = &numbering->number[numbering->block_of[state]];
    if (*number == 0) {
        numbering->old[numbering->count] = state;
        *number = ++numbering->count;
    }
}

static void search(struct numbering *numbering, const struct dfsm *machine, const uint32_t *entries,
                   size_t entry_count)
{
    uint8_t order[256];
    bool seen[256] = {false};
    uint32_t classes = 0;
    for (unsigned byte = 0; byte < 256; byte++) {
        if (!seen[machine->class_of[byte]])
            order[classes++] = machine->class_of[byte];
        seen[machine->class_of[byte]] = true;
    }
    reach(numbering, 0);
    for (size_t i = 0; i < entry_count; i++)
        reach(numbering, entries[i]);
    for (uint32_t state = 0; state < numbering->count; state++)
        for (uint32_t i = 0; i < classes; i++)
            reach(numbering, machine->next[dfsm_edge(machine, numbering->old[state], order[i])]);
}

/* Replaces the machine by its reachable blocks. Takes over `block_of`. */
static void quotient(struct dfsm *machine, uint32_t *block_of, uint32_t *entries,
                     size_t entry_count, uint32_t *renamed)
{
    struct numbering numbering = {block_of, NEW(uint32_t, machine->states),
                                  NEW(uint32_t, machine->states), 0};
    search(&numbering, machine, entries, entry_count);
    uint32_t *new_state = block_of;
    for (uint32_t state = 0; state < machine->states; state++)
        new_state[state] = numbering.number[block_of[state]] - 1;
    for (size_t i = 0; i < entry_count; i++)
        entries[i] = new_state[entries[i]];
    if (renamed)
        memcpy(renamed, new_state, machine->states * sizeof *renamed);

    struct dfsm result = dfsm_new(numbering.count, machine->classes);
    memcpy(result.class_of, machine->class_of, sizeof result.class_of);
    for (uint32_t state = 0; state < result.states; state++) {
        size_t from = dfsm_edge(machine, numbering.old[state], 0);
        size_t to = dfsm_edge(&result, state, 0);
        for (uint32_t c = 0; c < result.classes; c++)
            result.next[to + c] = new_state[machine->next[from + c]];
        memcpy(&result.report[to], &machine->report[from], result.classes);
        result.final[state] = machine->final[numbering.old[state]];
    }
    free(numbering.number);
    free(numbering.old);
    free(block_of);
    dfsm_free(machine);
    *machine = result;
    dfsm_merge_classes(machine);
}

void dfsm_trim(struct dfsm *machine, uint32_t *renamed)
{
    uint32_t *alone = NEW(uint32_t, machine->states);
    for (uint32_t state = 0; state < machine->states; state++)
        alone[state] = state;
    quotient(machine, alone, NULL, 0, renamed);
}

void dfsm_minimise(struct dfsm *machine, uint32_t *renamed)
{
    quotient(machine, equivalent_states(machine, NULL), NULL, 0, renamed);
}

void dfsm_minimise_from(struct dfsm *machine, uint32_t *entries, size_t count)
{
    quotient(machine, equivalent_states(machine, NULL), entries, count, NULL);
}

void dfsm_minimise_labelled(struct dfsm *machine, uint32_t *labels, uint32_t *entries, size_t count)
{
    uint32_t states = machine->states;
    uint32_t *old = alloc_copy(labels, states, sizeof *old), *renamed = NEW(uint32_t, states);
    quotient(machine, equivalent_states(machine, old), entries, count, renamed);
    for (uint32_t state = 0; state < states; state++)
        if (renamed[state] != DFSM_DROPPED)
            labels[renamed[state]] = old[state];
    free(old);
    free(renamed);
}
