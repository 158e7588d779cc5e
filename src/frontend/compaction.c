/* Among a few patterns, the small ones stay DFSMs, which are the fastest and can be fused. Among
 * many, any cost for each pattern is too much, so all go into the rule set. */
#include "frontend/compaction.h"

#include "automata/reports.h"
#include "frontend/bounds.h"
#include "frontend/pattern.h"

/* Saved states follow from these three, so they must never change. */
enum {
    FEW_PATTERNS = 32,
    SMALL_STATES = 256,
    SMALL_SUBSETS = 4096, /* the states before it is made minimal */
};

enum {
    /* A plain object takes some tens of bytes for each transition, and as much for each primary as
     * for so many of them. */
    CELLS_PER_PRIMARY = 256,
    LARGE_CELLS = 1 << 20,
};

struct compaction compaction_begin(struct builder *builder)
{
    const struct spec_options *options = &builder->options;
    size_t count = 0;
    vec_each (declaration, &builder->syntax->declarations)
        count += !declaration->broken && reads_text(builder, declaration);
    bool many =
        options->most_plain > 0 && count > options->most_plain && builder->syntax->events == 0;
    builder->compact =
        options->layout == LAYOUT_COMPACT || (options->layout != LAYOUT_PLAIN && many);
    return (struct compaction){builder, count <= FEW_PATTERNS, NULL};
}

void compaction_advise(const struct compaction *compaction)
{
    struct builder *builder = compaction->builder;
    uint64_t cells = builder->cells + CELLS_PER_PRIMARY * builder->spec->primaries.count;
    if (builder->options.layout != LAYOUT_PLAIN_IF_ABLE || builder->options.scanning ||
        builder->compact || builder->advised || cells < LARGE_CELLS || builder->syntax->events > 0)
        return;
    builder->advised = true;
    remark_at(builder->messages, NOWHERE,
              "the tables are growing large; --compact gives a far smaller matcher, and sooner");
}

/* No line machine's state is ever saved, so any that is quick to build may stay. */
static bool keeps_machine(struct compaction *compaction, const struct declaration *declaration,
                          struct dfsm *machine)
{
    struct builder *builder = compaction->builder;
    bool lines = purpose_of(builder, declaration) == FOR_LINES;
    builder->cells -= (uint64_t)machine->states * machine->classes;
    dfsm_free(machine);
    if (!compaction->few ||
        !try_machine(builder, declaration, lines ? QUICK_STATES : SMALL_SUBSETS, machine))
        return false;
    if (lines || machine->states <= SMALL_STATES)
        return true;
    dfsm_free(machine);
    return false;
}

static bool make_positions(struct compaction *compaction, const struct declaration *declaration,
                           struct positions *positions)
{
    struct builder *builder = compaction->builder;
    struct ruleset *ruleset = compaction->ruleset;
    enum purpose purpose = purpose_of(builder, declaration);
    struct positions_options options = {declaration->over ? *declaration->over->symbols : ALL_BYTES,
                                        purpose == FOR_LINES};
    struct budget budget = builder_budget(builder);
    struct overflow overflow = {0};
    struct nfa nfa = {0};
    builder->lowering.trims = true;
    bool fits = lower(&builder->lowering, declaration->expr, purpose, &budget, &nfa, &overflow);
    builder->lowering.trims = false;
    budget.cells = MAX_PATTERN_ARCS;
    fits = fits && positions_of(&nfa, &options, &ruleset->sets, &budget, positions, &overflow);
    nfa_free(&nfa);
    ruleset->lines = options.lines;
    if (fits && ruleset->arcs.count + positions->arcs.count > MAX_RULESET_ARCS)
        return builder_refuse(builder, declaration, (struct overflow){OVERFLOW_RULESET, 0}, false);
    return fits || builder_refuse(builder, declaration, overflow, false);
}

bool compaction_add(struct compaction *compaction, const struct declaration *declaration,
                    uint32_t number, struct dfsm *machine)
{
    struct builder *builder = compaction->builder;
    bool judged = machine->states > 0;
    if (keeps_machine(compaction, declaration, machine)) {
        if (!judged && !dfsm_ever_reports(machine))
            warn_never_reports(builder, declaration);
        return true;
    }
    if (!compaction->ruleset)
        compaction->ruleset = ARENA_NEW(&builder->spec->arena, struct ruleset, 1);
    struct positions positions = {0};
    uint32_t sets = map_count(&compaction->ruleset->sets);
    bool fits = make_positions(compaction, declaration, &positions);
    if (fits) {
        positions_trim(&positions, &compaction->ruleset->sets);
        if (!judged && positions_marks(&positions) == 0)
            warn_never_reports(builder, declaration);
        positions_find_gaps(&positions, &compaction->ruleset->sets);
        ruleset_add(compaction->ruleset, &positions, number);
    } else {
        /* The sets go into the hash of saved states, where one that is left out has no part. */
        map_truncate(&compaction->ruleset->sets, sets);
    }
    positions_free(&positions);
    return fits;
}

static void split(struct spec *spec, struct arena *arena)
{
    size_t count = spec->primaries.count - spec->ruleset->primaries.count;
    struct spec *plain = spec->plain = ARENA_NEW(arena, struct spec, 1);
    plain->primaries.items = ARENA_NEW(arena, struct primary, count);
    spec->plain_numbers = ARENA_NEW(arena, uint32_t, count);
    for (uint32_t i = 0; i < spec->primaries.count; i++) {
        const struct primary *primary = &spec->primaries.items[i];
        if (primary->machine.states == 0)
            continue;
        spec->plain_numbers[plain->primaries.count] = i;
        plain->primaries.items[plain->primaries.count++] = (struct primary){
            primary->name, primary->machine, .state_names = primary->state_names,
            .listed_states = primary->listed_states, .listed_count = primary->listed_count};
    }
}

void compaction_finish(struct compaction *compaction, struct spec *owner)
{
    struct builder *builder = compaction->builder;
    struct ruleset *ruleset = compaction->ruleset;
    if (!ruleset)
        return;
    if (builder->messages->errors > 0 || ruleset->primaries.count == 0) {
        ruleset_free(ruleset);
        return;
    }
    ruleset_finish(ruleset);
    owner->ruleset = ruleset;
    split(owner, &builder->spec->arena);
    const struct declaration *cause = builder->too_large;
    if (cause && builder->options.layout == LAYOUT_PLAIN_IF_ABLE && !builder->options.scanning)
        remark_at(builder->messages, NOWHERE,
                  "%s '%s' is too large for a table of its own, so the matcher is built as with "
                  "--compact, which also saves the wait",
                  declaration_word(cause), cause->name);
}
