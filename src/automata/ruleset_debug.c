/* Checking and listing a rule set. */
#include "automata/ruleset.h"

#include <assert.h>

static void check_arc(const struct ruleset *ruleset, uint32_t from, uint32_t to)
{
    const struct position *all = ruleset->positions.items;
    assert(to >= POSITION_ROOTS && to < ruleset->positions.count);
    if (all[from].gap)
        assert(!all[to].gap && byteset_within(ruleset_bytes(ruleset, all[to].set),
                                              ruleset_bytes(ruleset, all[from].set)));
    else if (from < POSITION_ROOTS)
        assert(!all[to].gap);
    else if (ruleset->depth[to] > 0)
        assert(ruleset->depth[from] > 0 && ruleset->depth[from] < ruleset->depth[to]);
}

void ruleset_check(const struct ruleset *ruleset)
{
    for (uint32_t from = 0; from < ruleset->positions.count; from++) {
        struct position position = ruleset->positions.items[from];
        assert(position.marks == 0 || (!position.gap && from >= POSITION_ROOTS));
        assert(ruleset->depth[from] <= ruleset->history);
        graph_each (to, &ruleset->next, from)
            check_arc(ruleset, from, *to);
    }
}

void ruleset_dump(const struct ruleset *ruleset, FILE *stream)
{
    fprintf(
        stream,
        "rule set: %zu positions, of which %zu are stored and %zu are gaps; %u bytes of history\n",
        ruleset->positions.count, ruleset->stored.count, ruleset->gaps.count, ruleset->history);
    for (uint32_t i = 0; i < ruleset->positions.count; i++) {
        fprintf(stream, "  %u %s", i, ruleset->positions.items[i].gap ? "gap " : "");
        byteset_dump(ruleset_bytes(ruleset, ruleset->positions.items[i].set), stream);
        fprintf(stream, " depth %u:", ruleset->depth[i]);
        graph_each (next, &ruleset->next, i)
            fprintf(stream, " %u", *next);
        graph_each (number, &ruleset->reports_at, i)
            fprintf(stream, " (primary %u, marks %u)", ruleset->reports.items[*number].primary,
                    ruleset->reports.items[*number].marks);
        fputc('\n', stream);
    }
}
