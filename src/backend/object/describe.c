/* The scan plan in words. */
#include "backend/object/matcher_plan.h"
#include "backend/plan/choice.h"

static const char *const filter_names[] = {
    [FILTER_EMPTY] = "skip",
    [FILTER_COMPARE] = "skip-compare",
    [FILTER_BUCKETS] = "skip-buckets",
    [FILTER_HASH] = "skip-hash",
};

static const struct {
    const char *name, *detail;
} dense_words[] = {
    [DENSE_WALK] = {"walk", "one table lookup a byte"},
    [DENSE_LANES] = {"lanes", "eight parts of the buffer at once"},
    [DENSE_SHIFT] = {"shift", "one shift a byte"},
    [DENSE_COMPOSE] = {"compose", "one vector permutation a byte"},
};

static int compare_primaries(const void *a, const void *b)
{
    uint32_t left = *(const uint32_t *)a, right = *(const uint32_t *)b;
    return (left > right) - (left < right);
}

static struct backend_pass describe(const struct joint_pass *joint, const struct spec *spec,
                                    const struct isa *isa, struct arena *arena)
{
    const struct pass *pass = &joint->pass;
    const u32_vec *members = &joint->tuples.parts[0].positions;
    uint32_t *primaries = arena_copy(arena, members->items, members->count * sizeof *primaries);
    qsort(primaries, members->count, sizeof *primaries, compare_primaries);
    size_t count = members->count;
    while (count > 0 && primaries[count - 1] >= spec_plain(spec)->primaries.count)
        count--;
    for (size_t i = 0; spec->ruleset && i < count; i++)
        primaries[i] = spec->plain_numbers[primaries[i]];

    struct kernel_choice choice = kernel_choose(pass, isa);
    struct backend_pass words = {.kernel = dense_words[choice.dense].name,
                                 .detail = dense_words[choice.dense].detail,
                                 .primaries = primaries,
                                 .primary_count = count,
                                 .states = pass->machine.states,
                                 .table_bytes = pass_cells(pass) * pass_cell_bytes(pass)};
    if (choice.filter != FILTER_OFF) {
        size_t factors = pass->factors.count;
        words.kernel = filter_names[choice.filter];
        words.detail = arena_printf(arena, "searches for %zu factor%s%s; falls back on %s", factors,
                                    factors == 1 ? "" : "s",
                                    joint->share.bits ? ", behind a shared sieve" : "",
                                    dense_words[choice.dense].name);
    }
    return words;
}

static struct backend_pass describe_rules(const struct ruleset_plan *rules, struct arena *arena)
{
    const struct ruleset *ruleset = rules->ruleset;
    size_t triggers = rules->triggers.items.count;
    return (struct backend_pass){
        .kernel = "rule-set",
        .detail =
            arena_printf(arena, "searches for %zu trigger%s, which may wake %zu of its positions",
                         triggers, triggers == 1 ? "" : "s", rules->automaton.positions.count),
        .primaries = ruleset->primaries.items,
        .primary_count = ruleset->primaries.count,
        .states = (uint32_t)ruleset->positions.count,
        .table_bytes = ruleset_plan_table_bytes(rules),
        .stack_bytes = ruleset_frame_size(&rules->sizes, sizeof(uint64_t))};
}

const struct backend_pass *backend_describe(const struct backend_plan *plan, struct arena *arena,
                                            size_t *count)
{
    const struct matcher_plan *main = &plan->main;
    *count = main->scan.joint.count;
    struct backend_pass *passes = ARENA_NEW(arena, struct backend_pass, *count + 1);
    for (size_t i = 0; i < *count; i++)
        passes[i] =
            describe(&main->scan.joint.items[i], main->spec, &isa_table[plan->target.best], arena);
    if (main->rules)
        passes[(*count)++] = describe_rules(main->rules, arena);
    return passes;
}

struct backend_lexer backend_describe_lexer(const struct backend_plan *plan)
{
    const struct token_table *table = plan->main.tokens;
    unsigned kind = table->chained ? DENSE_LANES : DENSE_WALK;
    return (struct backend_lexer){dense_words[kind].name, dense_words[kind].detail,
                                  (size_t)table->rows.count * table->row_bytes};
}
