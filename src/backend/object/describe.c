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

static struct backend_pass describe(const struct joint_pass *joint, size_t primary_count,
                                    const struct isa *isa, struct arena *arena)
{
    const struct pass *pass = &joint->pass;
    const u32_vec *members = &joint->tuples.parts[0].positions;
    uint32_t *primaries = arena_copy(arena, members->items, members->count * sizeof *primaries);
    qsort(primaries, members->count, sizeof *primaries, compare_primaries);
    size_t count = members->count;
    while (count > 0 && primaries[count - 1] >= primary_count)
        count--;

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

const struct backend_pass *backend_describe(const struct backend_plan *plan, struct arena *arena,
                                            size_t *count)
{
    const struct matcher_plan *main = &plan->main;
    *count = main->scan.joint.count;
    struct backend_pass *passes = ARENA_NEW(arena, struct backend_pass, *count);
    for (size_t i = 0; i < *count; i++)
        passes[i] = describe(&main->scan.joint.items[i], main->spec->primaries.count,
                             &isa_table[plan->target.best], arena);
    return passes;
}
