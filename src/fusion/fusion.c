/* The pass's driver: group the primaries, fuse each group, and list the backups. */
#include "fusion/fusion.h"

#include "fusion/given.h"
#include "fusion/incremental.h"
#include "support/map.h"

#include <ctype.h>
#include <index_layout.h>
#include <string.h>

enum {
    /* The default effort, in steps. */
    LEAST_EFFORT = 12 << 20,
    EFFORT_FOR_PRIMARY = 1 << 20,
    MOST_EFFORT = 200 << 20,
    /* The default limit on the one product that given backups are tested in. */
    GIVEN_STATES = 1 << 18,
};

/* What it takes to list the backups. */
struct roster {
    struct fusion *fusion;
    const struct fusion_task *task;
    const char *const *names;
    uint32_t *numbers;   /* 0, 1, ...: every list of sources is a run of these */
    struct map taken;    /* names, in capitals as the generated header has them */
    struct map machines; /* tables, to their place in fusion->machines */
};

static bool take_name(struct roster *roster, const char *name)
{
    size_t size = strlen(name);
    char *capitals = alloc_copy(name, size, 1);
    for (size_t i = 0; i < size; i++)
        capitals[i] = (char)toupper((unsigned char)capitals[i]);
    bool added = false;
    map_add(&roster->taken, capitals, size, &added);
    free(capitals);
    return added;
}

static void add_backup(struct roster *roster, struct backup backup)
{
    while (!take_name(roster, backup.name))
        backup.name = arena_printf(&roster->fusion->arena, "%s_", backup.name);
    vec_push(&roster->fusion->backups, backup);
}

/* Takes over the machine, and returns the one copy of it that the fusion keeps. */
static const struct dfsm *share_machine(struct roster *roster, struct dfsm machine)
{
    struct text key = {0};
    text_append(&key, machine.class_of, sizeof machine.class_of);
    text_append(&key, machine.next, (size_t)machine.states * machine.classes * sizeof(uint32_t));
    bool added = false;
    uint32_t number = map_add(&roster->machines, key.bytes, key.size, &added);
    text_free(&key);
    if (added)
        vec_push(&roster->fusion->machines, alloc_copy(&machine, 1, sizeof machine));
    else
        dfsm_free(&machine);
    return roster->fusion->machines.items[number];
}

static void list_copies(struct roster *roster)
{
    struct fusion *fusion = roster->fusion;
    for (uint32_t copy = 1; copy <= fusion->copies; copy++)
        for (uint32_t g = 0; g < fusion->groups.count; g++) {
            const struct fusion_group *group = &fusion->groups.items[g];
            for (uint32_t i = group->first; i < group->first + group->count; i++) {
                char *name = arena_printf(&fusion->arena, "%s_copy%u", roster->names[i], copy);
                add_backup(roster, (struct backup){.name = name,
                                                   .machine = roster->task->primaries[i],
                                                   .worker = copy * roster->task->count + i,
                                                   .sources = &roster->numbers[i],
                                                   .source_count = 1,
                                                   .group = g,
                                                   .facts.kind = BACKUP_COPY});
            }
        }
}

/* F1, F2, ...; F1_g2 in the second of several groups; F1_part2 for a part. */
static const char *fused_name(struct fusion *fusion, uint32_t group,
                              const struct step_output *output)
{
    const char *name = arena_printf(&fusion->arena, "F%u", output->number);
    if (fusion->groups.count > 1)
        name = arena_printf(&fusion->arena, "%s_g%u", name, group + 1);
    return output->part ? arena_printf(&fusion->arena, "%s_part%u", name, output->part) : name;
}

static const struct dfsm *fused_machine(struct roster *roster, const struct fusion_group *group,
                                        size_t output)
{
    const struct step *step = &vec_last(&group->steps);
    const struct backup_facts *facts = &step->outputs.items[output].facts;
    if (facts->is_product && group->count == 1)
        return roster->task->primaries[group->first];
    if (facts->is_product && output > 0 && step->outputs.items[output - 1].facts.is_product &&
        step->outputs.items[output - 1].facts.kind == BACKUP_FUSED)
        return vec_last(&roster->fusion->backups).machine;
    return share_machine(roster, step_output_machine(step, output));
}

static void list_group(struct roster *roster, uint32_t g)
{
    struct fusion *fusion = roster->fusion;
    const struct fusion_options *options = roster->task->options;
    struct fusion_group *group = &fusion->groups.items[g];
    struct step *last = &vec_last(&group->steps);
    group->first_backup = (uint32_t)fusion->backups.count;
    group->backup_count = (uint32_t)last->outputs.count;
    group->distance = last->distance;
    vec_each (step, &group->steps) {
        group->product_states = MAX(group->product_states, step->rows);
        group->distance = MIN(group->distance, step->distance);
    }
    for (uint32_t j = 0; j < group->backup_count; j++) {
        const struct step_output *output = &last->outputs.items[j];
        bool given = output->facts.kind == BACKUP_GIVEN;
        struct backup backup = {
            .name = given ? options->given_names[j] : fused_name(fusion, g, output),
            .machine = given ? options->given[j] : fused_machine(roster, group, j),
            .worker = (fusion->copies + 1) * roster->task->count + j,
            .sources = &roster->numbers[group->first],
            .source_count = output->facts.outside ? 0 : group->count,
            .group = g,
            .facts = output->facts};
        group->loose |= output->facts.outside;
        add_backup(roster, backup);
    }
    dfsm_free(&last->product);
}

static void list_backups(struct fusion *fusion, const struct fusion_task *task,
                         const char *const *names)
{
    struct roster roster = {.fusion = fusion,
                            .task = task,
                            .names = names,
                            .numbers = ARENA_NEW(&fusion->arena, uint32_t, task->count)};
    fusion->largest_states = ARENA_NEW(&fusion->arena, uint32_t, task->count);
    for (uint32_t i = 0; i < task->count; i++) {
        roster.numbers[i] = i;
        fusion->largest_states[i] = task->primaries[i]->states - 1;
        take_name(&roster, names[i]);
    }
    list_copies(&roster);
    for (uint32_t g = 0; g < fusion->groups.count; g++)
        list_group(&roster, g);
    map_free(&roster.taken);
    map_free(&roster.machines);
}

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
    struct step step = product ? step_new(product, 0, false) : (struct step){0};
    bool fits = product && given_add(&step, options, limit, task->effort);
    product_free(product);
    if (!fits) {
        step_free(&step);
        return diag_error(diag,
                          "cannot test a backup of your own: its product with the primaries has "
                          "more than %u states; --group-states raises that limit",
                          limit);
    }
    fusion->given_corrects = given_corrects(&step, 0, options->given_count, task->effort);
    step_fuse(&step, options, task->effort);
    vec_push(&fusion->groups, (struct fusion_group){.count = task->count});
    vec_push(&vec_last(&fusion->groups).steps, step);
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
    if (options->incremental && (options->copies > 0 || options->given_count > 0))
        return diag_error(diag, "--incremental cannot be combined with copies or --backup");
    return true;
}

bool fusion_build(struct fusion *fusion, const struct dfsm *const *primaries,
                  const char *const *names, size_t count, const struct fusion_options *options,
                  struct diag *diag)
{
    *fusion = (struct fusion){
        .faults = options->faults, .copies = options->copies, .primary_count = count};
    if (!check_options(options, diag))
        return false;
    struct fusion_task task = {primaries, (uint32_t)count, options, options->effort};
    if (task.effort == 0)
        task.effort = MIN(MAX(count * EFFORT_FOR_PRIMARY, LEAST_EFFORT), MOST_EFFORT);

    if (options->given_count > 0) {
        if (!fuse_with_given(fusion, &task, diag))
            return false;
    } else if (options->faults > 0) {
        grouping_run(fusion, &task);
    }
    if (options->decompose > 0)
        vec_each (group, &fusion->groups)
            step_decompose(&vec_last(&group->steps), options->decompose,
                           grouping_effort(&task, group->count));
    list_backups(fusion, &task, names);
    return true;
}

void fusion_free(struct fusion *fusion)
{
    vec_each (group, &fusion->groups)
        incremental_discard(group);
    vec_each (machine, &fusion->machines) {
        dfsm_free(*machine);
        free(*machine);
    }
    vec_free(&fusion->groups);
    vec_free(&fusion->machines);
    vec_free(&fusion->backups);
    arena_free(&fusion->arena);
}
