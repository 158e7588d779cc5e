/* One sweep from the last position to the first, along the arcs that have no sibling. */
#include "backend/analysis/needs.h"

#include "backend/analysis/frequency.h"

enum {
    LEAST_NEED = 8,
    MOST_SETS = 1 << (32 - NEED_SET_SHIFT),
};

/* A set that less of the text is in ends its runs at once anyway. */
#define LEAST_SHARE 0.15

/* The floating root stands for none. */
static uint32_t sole_successor(const struct ruleset *ruleset, uint32_t position)
{
    const struct position *all = ruleset->positions.items;
    if (graph_degree(&ruleset->next, position) != 1 || all[position].marks != 0)
        return POSITION_FLOATING;
    uint32_t next = ruleset->next.neighbours[ruleset->next.first[position]];
    return next > position && !all[next].gap ? next : POSITION_FLOATING;
}

struct needs needs_of(const struct ruleset *ruleset)
{
    uint32_t count = (uint32_t)ruleset->positions.count, sets = map_count(&ruleset->sets);
    const struct position *all = ruleset->positions.items;
    struct needs needs = {.of = NEW(uint32_t, count)};
    uint32_t *bytes = NEW(uint32_t, count), *numbers = NEW(uint32_t, sets); /* plus one */
    for (uint32_t position = count; position-- > POSITION_ROOTS;) {
        uint32_t next = sole_successor(ruleset, position), set = all[next].set;
        if (next == POSITION_FLOATING)
            continue;
        bytes[position] = 1 + (all[sole_successor(ruleset, next)].set == set ? bytes[next] : 0);
        if (bytes[position] >= LEAST_NEED && numbers[set] == 0 && needs.sets.count < MOST_SETS &&
            frequency_of(ruleset_bytes(ruleset, set)) >= LEAST_SHARE &&
            byteset_count(ruleset_bytes(ruleset, set)) < 256) {
            vec_push(&needs.sets, set);
            numbers[set] = (uint32_t)needs.sets.count;
        }
        if (bytes[position] >= LEAST_NEED && numbers[set] > 0)
            needs.of[position] =
                (numbers[set] - 1) << NEED_SET_SHIFT | MIN(bytes[position], need_bytes(UINT32_MAX));
    }
    free(bytes);
    free(numbers);
    return needs;
}

void needs_free(struct needs *needs)
{
    free(needs->of);
    vec_free(&needs->sets);
}
