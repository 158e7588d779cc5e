/* Walks the sets of byte classes depth first, with reduceEvent, until enough events are ignored. A
 * machine is kept if it separates a pair of states that those kept so far do not. One that does not
 * is not reduced further, since what lies below it separates still less. The recursion is at most
 * as deep as there are classes. */
#include "fusion/decompose.h"

#include "fusion/merger.h"

struct walk {
    struct merger merger;
    unsigned most_events;
    struct partition known; /* what the parts separate together */
    partition_vec *parts;
};

static void visit(struct walk *walk, uint32_t first_class)
{
    struct merger *merger = &walk->merger;
    const struct dfsm *machine = merger->product;
    struct partition part = merger_partition(merger);
    struct partition refined = partition_refine(&walk->known, &part, machine->states);
    bool helps = refined.blocks > walk->known.blocks;
    work_spend(merger->budget, 8 * (uint64_t)machine->states);
    if (helps && partition_events(&part, machine) <= walk->most_events) {
        vec_push(walk->parts, part);
        free(walk->known.block);
        walk->known = refined;
        return;
    }
    free(part.block);
    free(refined.block);

    size_t mark = merger->trail.count;
    for (uint32_t c = first_class; helps && c < machine->classes; c++) {
        if (walk->known.blocks == machine->states || work_ran_out(merger->budget))
            return;
        if (merger_reduce_event(merger, c)) {
            visit(walk, c + 1);
            merger_undo(merger, mark);
        }
    }
}

static bool others_suffice(const partition_vec *parts, size_t left_out, uint32_t states)
{
    struct partition known = {NEW(uint32_t, states), 1};
    for (size_t i = 0; i < parts->count; i++) {
        if (i == left_out)
            continue;
        struct partition refined = partition_refine(&known, &parts->items[i], states);
        free(known.block);
        known = refined;
    }
    free(known.block);
    return known.blocks == states;
}

enum outcome event_decompose(const struct dfsm *machine, unsigned fewer, partition_vec *parts,
                             struct work_budget *budget)
{
    unsigned events = dfsm_event_count(machine);
    if (fewer >= events)
        return OUTCOME_NO;
    struct walk walk = {.merger = merger_new(machine, &(edge_vec){0}, budget),
                        .most_events = events - fewer,
                        .known = {NEW(uint32_t, machine->states), 1},
                        .parts = parts};
    visit(&walk, 0);
    bool found = walk.known.blocks == machine->states;
    for (size_t i = parts->count; i-- > 0;)
        if (!found || others_suffice(parts, i, machine->states)) {
            free(parts->items[i].block);
            parts->items[i] = vec_pop(parts);
        }
    free(walk.known.block);
    merger_free(&walk.merger);
    if (found)
        return OUTCOME_YES;
    return work_ran_out(budget) ? OUTCOME_UNKNOWN : OUTCOME_NO;
}
