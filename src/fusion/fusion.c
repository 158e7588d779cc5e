/* The pass's driver: group the primaries, fuse each group, and list the backups. */
#include "fusion/fusion.h"

#include "fusion/backup_list.h"
#include "fusion/codes/linear_code.h"
#include "fusion/given.h"
#include "fusion/incremental.h"
#include "fusion/method.h"

#include <index_layout.h>

enum {
    /* The default limit on the one product that given backups are tested in. */
    GIVEN_STATES = 1 << 18,
};

/* A given backup may depend on any primary, so they all make one group. */
static bool fuse_with_given(struct fusion *fusion, const struct fusion_task *task,
                            struct diag *diag)
{
    const struct fusion_options *options = task->options;
    if (task->count > INDEX_MAX_INPUTS)
        return diag_error(diag, "a backup of your own can protect at most %d primaries, not %u",
                          INDEX_MAX_INPUTS, task->count);
    uint32_t limit = options->group_states ? options->group_states : GIVEN_STATES;
    struct product *product = product_of(task->primaries, task->count, limit);
    struct layer layer = product ? layer_new(product, 0, false) : (struct layer){0};
    bool fits = product && given_add(&layer, options, limit, task->effort);
    product_free(product);
    if (!fits) {
        layer_free(&layer);
        return diag_error(diag,
                          "cannot test a backup of your own: its product with the primaries has "
                          "more than %u states; --group-states raises that limit",
                          limit);
    }
    fusion->given_corrects = given_corrects(&layer, 0, options->given_count, task->effort);
    layer_fuse(&layer, options, task->effort);
    vec_push(&fusion->groups, (struct fusion_group){.count = task->count});
    vec_push(&vec_last(&fusion->groups).layers, layer);
    return true;
}

static bool check_options(const struct fusion_options *options, struct diag *diag)
{
    if (options->faults > MAX_FAULTS)
        return diag_error(diag, "at most %d faults can be corrected, not %u", MAX_FAULTS,
                          options->faults);
    if (options->copies > options->faults)
        return diag_error(diag, "copies (%u) count within faults (%u), so they cannot be more",
                          options->copies, options->faults);
    if (options->given_count > FUSION_MAX_GIVEN)
        return diag_error(diag, "at most %d backups of your own can be given, not %zu",
                          FUSION_MAX_GIVEN, options->given_count);
    if (options->by_parity && options->given_count > 0)
        return diag_error(
            diag, "--backup cannot protect counts, times or several keys; parity words do that");
    if (options->given_count > 0 && options->ruleset_words > 0)
        return diag_error(
            diag, "--backup needs a machine for each pattern, so it does not go with --compact");
    if (options->parity && (options->copies > 0 || options->given_count > 0))
        return diag_error(diag, "--parity cannot be combined with copies or --backup");
    if (options->incremental && (options->copies > 0 || options->given_count > 0))
        return diag_error(diag, "--incremental cannot be combined with copies or --backup");
    return true;
}

bool fusion_build(struct fusion *fusion, const struct dfsm *const *primaries,
                  const char *const *names, size_t count, const struct fusion_options *options,
                  struct diag *diag)
{
    *fusion = (struct fusion){.faults = options->faults,
                              .copies = options->copies,
                              .by_parity = options->by_parity,
                              .primary_count = count,
                              .ruleset_words = options->ruleset_words,
                              .copy_ruleset = options->copy_ruleset};
    if (!check_options(options, diag))
        return false;
    struct fusion_task task = task_new(primaries, (uint32_t)count, options);
    fusion->order = ARENA_NEW(&fusion->arena, uint32_t, count);
    for (uint32_t i = 0; i < count; i++)
        fusion->order[i] = i;

    if (options->given_count > 0) {
        if (!fuse_with_given(fusion, &task, diag))
            return false;
    } else if (options->parity && !options->by_parity) {
        fusion->parity_words = count > 0 ? options->faults : 0;
    } else if (options->faults > 0 && !options->by_parity) {
        method_run(fusion, &task);
    }
    if (options->decompose > 0)
        vec_each (group, &fusion->groups)
            layer_decompose(&vec_last(&group->layers), options->decompose,
                            task_effort(&task, group->count));
    backup_list_fill(fusion, &task, names);
    return true;
}

size_t fusion_plain_machines(const struct fusion *fusion)
{
    return fusion->primary_count + fusion->backups.count + fusion->parity_words;
}

size_t fusion_machines(const struct fusion *fusion)
{
    size_t words = fusion->ruleset_words, guards = fusion->copy_ruleset ? words : words > 0;
    return fusion_plain_machines(fusion) + words + guards * fusion->faults;
}

size_t fusion_plain_workers(const struct fusion *fusion)
{
    size_t count = fusion->primary_count + fusion->parity_words;
    vec_each (backup, &fusion->backups)
        count = MAX(count, (size_t)backup->worker + 1);
    return count;
}

/* As fusm_worker numbers them. */
size_t fusion_workers(const struct fusion *fusion)
{
    size_t plain = fusion_plain_workers(fusion);
    if (fusion->ruleset_words == 0)
        return plain;
    if (!fusion->copy_ruleset)
        return plain + fusion->ruleset_words + fusion->faults;
    return MAX(plain, fusion->primary_count + fusion->faults) + 1;
}

void fusion_unprotected(struct fusion *fusion, size_t count)
{
    *fusion = (struct fusion){.primary_count = count};
    fusion->largest_states = ARENA_NEW(&fusion->arena, uint32_t, count);
}

const struct fusion_group *fusion_coded_group(const struct fusion *fusion)
{
    bool coded = fusion->groups.count > 0 && vec_last(&fusion->groups).code;
    return coded ? &vec_last(&fusion->groups) : NULL;
}

void fusion_write_code(const struct fusion *fusion, bool big_endian, struct text *out)
{
    const struct fusion_group *group = fusion_coded_group(fusion);
    uint32_t count = (uint32_t)fusion->primary_count;
    if (group)
        linear_code_write(group->code, fusion->order, count, count + group->first_backup,
                          big_endian, out);
}

void fusion_free(struct fusion *fusion)
{
    vec_each (group, &fusion->groups) {
        incremental_discard(group);
        linear_code_free(group->code);
    }
    vec_each (machine, &fusion->machines) {
        dfsm_free(*machine);
        free(*machine);
    }
    vec_free(&fusion->groups);
    vec_free(&fusion->machines);
    vec_free(&fusion->backups);
    arena_free(&fusion->arena);
}
