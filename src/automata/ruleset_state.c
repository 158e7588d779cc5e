/* Decides what a rule set's state holds. The last bytes imply a position if every path to it is
 * short and begins at a root or at one gap, whose set then holds all bytes on the way: a byte that
 * ends the gap thus ends those paths too. One sweep finds them, as only loops have arcs that go
 * back.
 *
 * Saved states follow from this, so it must never change. */
#include "automata/ruleset_bits.h"

#include <fusm_ruleset.h>

#define UNIMPLIED UINT16_MAX

/* What the predecessors so far say of a position. */
struct origin {
    uint32_t gap;   /* its number plus one, or 0 */
    uint16_t depth; /* or UNIMPLIED */
};

static void pass_on(const struct ruleset *ruleset, struct origin *origins, uint32_t from,
                    struct origin origin)
{
    graph_each (to, &ruleset->next, from) {
        struct origin *next = &origins[*to];
        bool two_gaps = next->gap != 0 && origin.gap != 0 && next->gap != origin.gap;
        if (two_gaps || origin.depth >= RULESET_MAX_HISTORY)
            next->depth = UNIMPLIED;
        else
            next->depth = (uint16_t)MAX(next->depth, origin.depth + 1);
        next->gap = MAX(next->gap, origin.gap);
    }
}

/* The gaps are the first to speak, and then the arcs that go back. */
static void begin_sweep(struct ruleset *ruleset, struct origin *origins)
{
    for (uint32_t i = 0; i < ruleset->positions.count; i++) {
        if (ruleset->positions.items[i].gap) {
            vec_push(&ruleset->gaps, (struct ruleset_gap){.position = i});
            pass_on(ruleset, origins, i, (struct origin){(uint32_t)ruleset->gaps.count, 0});
            continue;
        }
        graph_each (to, &ruleset->next, i)
            if (*to <= i)
                origins[*to].depth = UNIMPLIED;
    }
}

static void settle(struct ruleset *ruleset, uint32_t position, struct origin *origin)
{
    const struct position *all = ruleset->positions.items;
    struct ruleset_gap *gap = origin->gap != 0 ? &ruleset->gaps.items[origin->gap - 1] : NULL;
    if (gap && !byteset_within(ruleset_bytes(ruleset, all[position].set),
                               ruleset_bytes(ruleset, all[gap->position].set)))
        origin->depth = UNIMPLIED;
    if (origin->depth == UNIMPLIED)
        return;
    ruleset->depth[position] = (uint8_t)origin->depth;
    ruleset->history = MAX(ruleset->history, origin->depth);
    if (gap)
        gap->depth = MAX(gap->depth, origin->depth);
}

static void index_all(struct ruleset *ruleset)
{
    size_t count = ruleset->positions.count;
    map_free(&ruleset->components);
    vec_free(&ruleset->first_of);
    ruleset->next = graph_of(&ruleset->arcs, count, false);
    ruleset->arcs.count = 0;
    for (uint32_t i = 0; i < ruleset->reports.count; i++)
        vec_push(&ruleset->arcs, (struct arc){ruleset->reports.items[i].position, i});
    ruleset->reports_at = graph_of(&ruleset->arcs, count, false);
    vec_free(&ruleset->arcs);
}

void ruleset_finish(struct ruleset *ruleset)
{
    size_t count = ruleset->positions.count;
    index_all(ruleset);
    ruleset->depth = NEW(uint8_t, count);
    struct origin *origins = NEW(struct origin, count);
    begin_sweep(ruleset, origins);
    for (uint32_t i = 0; i < count; i++)
        if (!ruleset->positions.items[i].gap) {
            settle(ruleset, i, &origins[i]);
            pass_on(ruleset, origins, i, origins[i]);
        }
    free(origins);
    ruleset_deal_bits(ruleset);
    ruleset->first_ahead = RULESET_NONE;
    vec_each (report, &ruleset->reports)
        if (report->marks & (MARK_BEFORE | MARK_FINAL))
            ruleset->first_ahead = MIN(ruleset->first_ahead, report->primary);
}

bool ruleset_matters(const struct ruleset *ruleset, uint32_t position)
{
    graph_each (next, &ruleset->next, position)
        if (!ruleset->positions.items[*next].gap)
            return true;
    graph_each (number, &ruleset->reports_at, position) {
        const struct ruleset_report *report = &ruleset->reports.items[*number];
        if ((report->marks & MARK_FINAL) || (report->mixed && report->marks != MARK_BEFORE))
            return true;
    }
    return false;
}
