/* Copies come first, and then each group's backups. Backups with the same table share one. */
#include "fusion/roster.h"

#include "support/map.h"

#include <ctype.h>
#include <string.h>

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

void roster_fill(struct fusion *fusion, const struct fusion_task *task, const char *const *names)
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
