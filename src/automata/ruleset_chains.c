/* A counted repeat is a chain of positions with one set. It needs a number in the state, and not a
 * bit for each, if one live position can do all that the others can:
 *
 *     "[^"]{500}   no byte before the chain is in its set, so only one position is ever live
 *     x{500,}      it ends in a loop, which the last live position reaches first
 *     x{0,500}     each position has the same ways out, and the first live one has them longest
 *
 * Saved states follow from this, so it must never change. */
#include "automata/ruleset_chains.h"

enum {
    LEAST_CHAIN = 16
};

enum chain_kind {
    CHAIN_SINGLE,
    CHAIN_TO_LOOP,
    CHAIN_WITH_EXITS,
    CHAIN_KINDS,
};

struct link {
    uint32_t lengths[CHAIN_KINDS]; /* of the longest chain of each kind that begins here */
    uint8_t ways;                  /* its predecessors, counted up to 2 */
    bool overlaps;                 /* one of them may be live after a byte of its set */
    bool single;                   /* when it is live, the run of such bytes has one length */
};

static bool continues(const struct ruleset *ruleset, uint32_t position)
{
    const struct position *at = &ruleset->positions.items[position];
    return position + 1 < ruleset->positions.count && at[0].set == at[1].set && !at[0].gap &&
           !at[1].gap && graph_has_arc(&ruleset->next, position, position + 1);
}

static void find_singles(const struct ruleset *ruleset, struct link *links)
{
    const struct position *all = ruleset->positions.items;
    for (uint32_t from = 0; from < ruleset->positions.count; from++)
        graph_each (to, &ruleset->next, from) {
            struct byteset both = byteset_intersection(*ruleset_bytes(ruleset, all[from].set),
                                                       *ruleset_bytes(ruleset, all[*to].set));
            links[*to].ways = links[*to].ways == 0 ? 1 : 2;
            links[*to].overlaps |=
                from == POSITION_FLOATING || all[from].gap || !byteset_is_empty(&both);
        }
    for (uint32_t i = POSITION_ROOTS; i < ruleset->positions.count; i++)
        links[i].single = !links[i].overlaps ||
                          (links[i].ways == 1 && links[i - 1].single && continues(ruleset, i - 1));
}

static bool reports_alike(const struct ruleset *ruleset, uint32_t position)
{
    const struct graph *at = &ruleset->reports_at;
    uint32_t count = graph_degree(at, position);
    bool alike = count == graph_degree(at, position + 1);
    for (uint32_t i = at->first[position]; alike && i < at->first[position + 1]; i++) {
        const struct ruleset_report *own = &ruleset->reports.items[at->neighbours[i]],
                                    *next = &ruleset->reports.items[at->neighbours[i + count]];
        alike = own->primary == next->primary && own->marks == next->marks;
    }
    return alike;
}

/* Whether it has all successors of the position after it, but for `chained`. They come in rising
 * order. */
static bool has_exits_of_next(const struct ruleset *ruleset, uint32_t position, uint32_t chained)
{
    const struct graph *graph = &ruleset->next;
    uint32_t own = graph->first[position], end = graph->first[position + 1];
    graph_each (exit, graph, position + 1) {
        while (own < end && graph->neighbours[own] < *exit)
            own++;
        if (*exit == position + 1 ||
            (*exit != chained && (own == end || graph->neighbours[own] != *exit)))
            return false;
    }
    return true;
}

static void measure(const struct ruleset *ruleset, struct link *links, uint32_t position)
{
    uint32_t *lengths = links[position].lengths;
    const struct link *next = &links[position + 1];
    bool goes_on = next->lengths[CHAIN_SINGLE] > 0 && continues(ruleset, position);
    bool bare = graph_degree(&ruleset->next, position) == 1 &&
                ruleset->positions.items[position].marks == 0;
    lengths[CHAIN_SINGLE] = lengths[CHAIN_WITH_EXITS] = 1;
    lengths[CHAIN_TO_LOOP] = graph_has_arc(&ruleset->next, position, position);
    if (goes_on && next->single)
        lengths[CHAIN_SINGLE] += next->lengths[CHAIN_SINGLE];
    if (goes_on && bare && next->lengths[CHAIN_TO_LOOP] > 0)
        lengths[CHAIN_TO_LOOP] = 1 + next->lengths[CHAIN_TO_LOOP];
    if (goes_on && reports_alike(ruleset, position) &&
        has_exits_of_next(ruleset, position,
                          next->lengths[CHAIN_WITH_EXITS] > 1 ? position + 2 : RULESET_NONE))
        lengths[CHAIN_WITH_EXITS] += next->lengths[CHAIN_WITH_EXITS];
}

void ruleset_find_chains(struct ruleset *ruleset, bool *stored)
{
    uint32_t count = (uint32_t)ruleset->positions.count;
    struct link *links = NEW(struct link, count + 1);
    find_singles(ruleset, links);
    for (uint32_t position = count; position-- > 0;)
        if (stored[position])
            measure(ruleset, links, position);
    for (uint32_t position = 0; position < count; position++) {
        const uint32_t *lengths = links[position].lengths;
        enum chain_kind best = CHAIN_SINGLE;
        for (enum chain_kind kind = 0; kind < CHAIN_KINDS; kind++)
            best = lengths[kind] > lengths[best] ? kind : best;
        if (!stored[position] || lengths[best] < LEAST_CHAIN)
            continue;
        vec_push(&ruleset->chains,
                 (struct ruleset_chain){position, lengths[best], best == CHAIN_TO_LOOP});
        for (uint32_t i = 0; i < lengths[best]; i++)
            stored[position + i] = false;
    }
    free(links);
}
