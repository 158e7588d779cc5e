/* Copies come first, and then each group's backups. Backups with the same table share one. */
#include "fusion/backup_list.h"

#include "fusion/codes/linear_code.h"
#include "support/map.h"

#include <assert.h>
#include <ctype.h>
#include <index_layout.h>
#include <string.h>

/* What it takes to list the backups. */
struct listing {
    struct fusion *fusion;
    const struct fusion_task *task;
    const char *const *names;
    struct map taken;    /* names, in capitals as the generated header has them */
    struct map machines; /* tables, to their place in fusion->machines */
};

static bool take_name(struct listing *listing, const char *name)
{
    size_t size = strlen(name);
    char *capitals = alloc_copy(name, size, 1);
    for (size_t i = 0; i < size; i++)
        capitals[i] = (char)toupper((unsigned char)capitals[i]);
    bool added = false;
    map_add(&listing->taken, capitals, size, &added);
    free(capitals);
    return added;
}

static void add_backup(struct listing *listing, struct backup backup)
{
    while (!take_name(listing, backup.name))
        backup.name = arena_printf(&listing->fusion->arena, "%s_", backup.name);
    vec_push(&listing->fusion->backups, backup);
}

/* Takes over the machine, and returns the one copy of it that the fusion keeps. */
static const struct dfsm *share_machine(struct listing *listing, struct dfsm machine)
{
    struct text key = {0};
    text_append(&key, machine.class_of, sizeof machine.class_of);
    text_append(&key, machine.next, (size_t)machine.states * machine.classes * sizeof(uint32_t));
    bool added = false;
    uint32_t number = map_add(&listing->machines, key.bytes, key.size, &added);
    text_free(&key);
    if (added)
        vec_push(&listing->fusion->machines, alloc_copy(&machine, 1, sizeof machine));
    else
        dfsm_free(&machine);
    return listing->fusion->machines.items[number];
}

static void list_copies(struct listing *listing)
{
    struct fusion *fusion = listing->fusion;
    uint32_t count = listing->task->count, *places = NEW(uint32_t, count),
             *groups = NEW(uint32_t, count);
    for (uint32_t g = 0, place = 0; g < fusion->groups.count; g++)
        for (uint32_t end = place + fusion->groups.items[g].count; place < end; place++) {
            places[fusion->order[place]] = place;
            groups[fusion->order[place]] = g;
        }
    for (uint32_t copy = 1; copy <= fusion->copies && fusion->groups.count > 0; copy++)
        for (uint32_t i = 0; i < count; i++) {
            char *name = arena_printf(&fusion->arena, "%s_copy%u", listing->names[i], copy);
            add_backup(listing, (struct backup){.name = name,
                                                .machine = listing->task->primaries[i],
                                                .worker = copy * count + i,
                                                .sources = &fusion->order[places[i]],
                                                .source_count = 1,
                                                .group = groups[i],
                                                .facts.kind = BACKUP_COPY});
        }
    free(places);
    free(groups);
}

/* Whether a backup's name must say its group. A code's need not if it has its worker to itself:
 * that worker is then F2, say, as it would be with several searched groups. */
static bool needs_group(const struct fusion *fusion, uint32_t group, unsigned number)
{
    if (!fusion->groups.items[group].code)
        return fusion->groups.count > 1;
    bool shared = false;
    for (uint32_t g = 0; g < group; g++)
        shared |= fusion->groups.items[g].backup_count >= number;
    return shared;
}

/* F1, F2, ...; F1_g2 in the second of several groups; F1_part2 for a part. */
static const char *fused_name(struct fusion *fusion, uint32_t group, unsigned number, unsigned part)
{
    const char *name = arena_printf(&fusion->arena, "F%u", number);
    if (needs_group(fusion, group, number))
        name = arena_printf(&fusion->arena, "%s_g%u", name, group + 1);
    return part ? arena_printf(&fusion->arena, "%s_part%u", name, part) : name;
}

static const struct dfsm *fused_machine(struct listing *listing, const struct fusion_group *group,
                                        size_t output)
{
    const struct layer *layer = &vec_last(&group->layers);
    const struct backup_facts *facts = &layer->outputs.items[output].facts;
    if (facts->is_product && group->count == 1)
        return listing->task->primaries[listing->fusion->order[group->first]];
    if (facts->is_product && output > 0 && layer->outputs.items[output - 1].facts.is_product &&
        layer->outputs.items[output - 1].facts.kind == BACKUP_FUSED)
        return vec_last(&listing->fusion->backups).machine;
    return share_machine(listing, layer_output_machine(layer, output));
}

static void list_group(struct listing *listing, uint32_t g)
{
    struct fusion *fusion = listing->fusion;
    const struct fusion_options *options = listing->task->options;
    struct fusion_group *group = &fusion->groups.items[g];
    struct layer *last = &vec_last(&group->layers);
    group->first_backup = (uint32_t)fusion->backups.count;
    group->backup_count = (uint32_t)last->outputs.count;
    assert(group->backup_count <= INDEX_MAX_OUTPUTS && group->layers.count <= INDEX_MAX_LAYERS);
    group->distance = last->distance;
    vec_each (layer, &group->layers) {
        group->product_states = MAX(group->product_states, layer->rows);
        group->distance = MIN(group->distance, layer->distance);
    }
    for (uint32_t j = 0; j < group->backup_count; j++) {
        const struct layer_output *output = &last->outputs.items[j];
        bool given = output->facts.kind == BACKUP_GIVEN;
        struct backup backup = {.name = given ? options->given_names[j]
                                              : fused_name(fusion, g, output->number, output->part),
                                .machine =
                                    given ? options->given[j] : fused_machine(listing, group, j),
                                .worker = (fusion->copies + 1) * listing->task->count + j,
                                .sources = &fusion->order[group->first],
                                .source_count = output->facts.outside ? 0 : group->count,
                                .group = g,
                                .facts = output->facts};
        group->loose |= output->facts.outside;
        add_backup(listing, backup);
    }
    dfsm_free(&last->product);
}

static void list_coded_group(struct listing *listing, uint32_t g)
{
    struct fusion *fusion = listing->fusion;
    struct fusion_group *group = &fusion->groups.items[g];
    group->first_backup = (uint32_t)fusion->backups.count;
    group->backup_count = (uint32_t)group->code->machines.count;
    group->distance = fusion->faults + 1;
    for (uint32_t j = 0; j < group->backup_count; j++) {
        const struct code_machine *machine = &group->code->machines.items[j];
        add_backup(
            listing,
            (struct backup){.name = fused_name(fusion, g, machine->backup + 1, machine->part),
                            .machine = share_machine(listing, linear_code_machine(group->code, j)),
                            .worker = (fusion->copies + 1) * listing->task->count + machine->backup,
                            .sources = &fusion->order[group->first],
                            .source_count = group->count,
                            .group = g,
                            .facts.kind = BACKUP_FUSED});
    }
}

void backup_list_fill(struct fusion *fusion, const struct fusion_task *task,
                      const char *const *names)
{
    struct listing listing = {.fusion = fusion, .task = task, .names = names};
    fusion->largest_states = ARENA_NEW(&fusion->arena, uint32_t, task->count);
    for (uint32_t i = 0; i < task->count; i++) {
        fusion->largest_states[i] = task->primaries[i]->states - 1;
        take_name(&listing, names[i]);
    }
    list_copies(&listing);
    for (uint32_t g = 0; g < fusion->groups.count; g++)
        (fusion->groups.items[g].code ? list_coded_group : list_group)(&listing, g);
    map_free(&listing.taken);
    map_free(&listing.machines);
}
