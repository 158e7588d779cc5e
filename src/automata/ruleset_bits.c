/* A position with one predecessor hangs below it in a tree. It is live just if the tree's top was
 * live as many bytes ago as it is deep, and the bytes since have been those on the way. So in a
 * tree that branches enough, all positions of one level share a bit.
 *
 * Saved states follow from this, so it must never change. */
#include "automata/ruleset_bits.h"

#include "automata/ruleset_chains.h"

#include <fusm_ruleset.h>

struct member {
    uint32_t top;
    uint32_t size; /* at the top: of the tree */
    uint8_t level;
    uint8_t height; /* at the top */
    uint8_t ways;   /* its predecessors, counted up to 2 */
};

/* By position: whether it gets a bit. The caller frees it. */
static bool *find_stored(struct ruleset *ruleset)
{
    bool *stored = NEW(bool, ruleset->positions.count);
    for (uint32_t i = POSITION_ROOTS; i < ruleset->positions.count; i++)
        stored[i] = ruleset->depth[i] == 0 && !ruleset->positions.items[i].gap &&
                    ruleset_matters(ruleset, i);
    ruleset_find_chains(ruleset, stored);
    return stored;
}

static struct member *find_trees(const struct ruleset *ruleset, const bool *stored)
{
    uint32_t count = (uint32_t)ruleset->positions.count;
    struct member *members = NEW(struct member, count);
    for (uint32_t from = 0; from < count; from++)
        graph_each (to, &ruleset->next, from)
            members[*to].ways = members[*to].ways == 0 ? 1 : 2;
    for (uint32_t from = 0; from < count; from++) {
        struct member *member = &members[from];
        if (!stored[from])
            continue;
        member->top = member->level > 0 ? member->top : from;
        members[member->top].size++;
        members[member->top].height = MAX(members[member->top].height, member->level);
        graph_each (to, &ruleset->next, from)
            if (*to > from && members[*to].ways == 1 && member->level < RULESET_MAX_HISTORY)
                members[*to] =
                    (struct member){.top = member->top, .level = (uint8_t)(member->level + 1)};
    }
    return members;
}

static struct stored_bit meaning_of(const struct member *members, uint32_t position)
{
    const struct member *top = &members[members[position].top];
    bool branches = top->size > 2 * top->height + 16U;
    return branches ? (struct stored_bit){members[position].top, members[position].level}
                    : (struct stored_bit){position, 0};
}

void ruleset_deal_bits(struct ruleset *ruleset)
{
    uint32_t count = (uint32_t)ruleset->positions.count;
    bool *stored = find_stored(ruleset);
    struct member *members = find_trees(ruleset, stored);
    arc_vec by_delay = {0};
    ruleset->stored_as = NEW(uint32_t, count);
    for (uint32_t position = 0; position < count; position++) {
        ruleset->stored_as[position] = RULESET_NONE;
        if (stored[position])
            vec_push(
                &by_delay,
                (struct arc){RULESET_MAX_HISTORY - meaning_of(members, position).delay, position});
    }
    struct graph order = graph_of(&by_delay, RULESET_MAX_HISTORY + 1, false);
    struct map bits = {0};
    for (const uint32_t *position = order.neighbours; position < order.neighbours + by_delay.count;
         position++) {
        struct stored_bit meaning = meaning_of(members, *position);
        bool added = false;
        ruleset->stored_as[*position] = map_add(&bits, &meaning, sizeof meaning, &added);
        ruleset->history = MAX(ruleset->history, meaning.delay);
        if (added)
            vec_push(&ruleset->stored, meaning);
    }
    map_free(&bits);
    graph_free(&order);
    vec_free(&by_delay);
    free(members);
    free(stored);
}
