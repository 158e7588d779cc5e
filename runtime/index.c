/* Exact look-ups in the recovery index: from primaries to backups, and the paper's detectByz.
 * They run on every call of fusm_feed, so long rows go in blocks, and one that is all at the start,
 * as most of a large set of patterns are, is not looked up. */
#include "index.h"

#include "fusm_linear.h"
#include "fusm_monitor.h"
#include "fusm_ruleset.h"
#include "index_rows.h"

/* A chain's first layer has two. */
enum {
    MOST_MEMBERS = INDEX_MAX_LAYERS + 1
};
_Static_assert((int)MOST_MEMBERS >= (int)INDEX_MAX_INPUTS, "a single layer's inputs fit too");

#define ALWAYS_INLINE __attribute__((always_inline)) inline

static ALWAYS_INLINE int row_holds(const struct index_header *index,
                                   const struct index_layer *layer, uint32_t row,
                                   const fusm_state *inputs)
{
    const void *cells = index_at(index, layer->cells);
    size_t count = layer->inputs, first = row * count;
    if (layer->width == 1)
        return !differs_8((const uint8_t *)cells + first, inputs, count);
    if (layer->width == 2)
        return !differs_16((const uint16_t *)cells + first, inputs, count);
    return !differs_32((const uint32_t *)cells + first, inputs, count);
}

static ALWAYS_INLINE uint32_t find_row(const struct index_header *index,
                                       const struct index_layer *layer, const fusm_state *inputs,
                                       uint32_t link)
{
    if (layer->exact.starts == 0)
        return inputs[0] < layer->rows ? inputs[0] : INDEX_NONE;
    uint32_t hash = index_hash(index->multipliers, inputs, layer->inputs);
    if (layer->linked)
        hash += link * index->multipliers[1];
    const uint32_t *starts = index_at(index, layer->exact.starts);
    const uint32_t *rows = index_at(index, layer->exact.rows);
    uint32_t bucket = index_bucket(hash, layer->exact.shift);
    for (uint32_t at = starts[bucket]; at < starts[bucket + 1]; at++)
        if (row_holds(index, layer, rows[at], inputs) &&
            (!layer->linked || index_outputs(index, layer, rows[at])[-1] == link))
            return rows[at];
    return INDEX_NONE;
}

uint32_t fusm_index_find(const struct index_header *index, const struct index_layer *layer,
                         const fusm_state *inputs, uint32_t link)
{
    return find_row(index, layer, inputs, link);
}

/* The states of a group's primaries, side by side. If counters stand between them, that takes a
 * copy in `room`, which has space for MOST_MEMBERS. */
static const fusm_state *gather(const fusm_matcher *m, const struct index_group *group,
                                const fusm_state *states, fusm_state *room)
{
    const uint32_t *order = linear_order(m);
    size_t first = primary_at(order, group->first), last = group->count - 1;
    if (!order || order[group->first + last] == first + last)
        return states + first;
    for (size_t i = 0; i <= last; i++)
        room[i] = states[order[group->first + i]];
    return room;
}

/* Follows the chain, and returns the row of its last layer or INDEX_NONE. */
static ALWAYS_INLINE uint32_t find_last_row(const struct index_header *index,
                                            const struct index_layer *layer,
                                            const struct index_layer *last,
                                            const fusm_state *members)
{
    uint32_t row = find_row(index, layer, members, 0), first = layer->first;
    while (layer != last && row != INDEX_NONE) {
        uint32_t link = index_outputs(index, layer++, row)[0];
        row = fusm_index_find(index, layer, members + (layer->first - first), link);
    }
    return row;
}

/* Whether the group is a wide one whose primaries are all at the start. */
static ALWAYS_INLINE int is_idle(const struct index_group *group, const fusm_state *members)
{
    return group->count >= INDEX_BLOCK && blocks_are_zero(members, group->count);
}

static int encode_backups(const struct index_header *index, const struct index_group *group,
                          const fusm_state *members, fusm_state *states)
{
    if (is_idle(group, members)) {
        for (size_t i = group->first_backup, end = i + group->backup_count; i < end; i++)
            states[i] = 0;
        return 1;
    }
    const struct index_layer *layers = index_at(index, group->layers);
    const struct index_layer *last = layers + group->layer_count - 1;
    uint32_t row = find_last_row(index, layers, last, members);
    if (row == INDEX_NONE)
        return 0;
    const uint32_t *outputs = index_outputs(index, last, row);
    for (uint32_t i = 0, count = last->outputs; i < count; i++)
        states[group->first_backup + i] = outputs[i];
    return 1;
}

int fusm_index_encode_group(const fusm_matcher *m, const struct index_group *group,
                            fusm_state *states)
{
    fusm_state room[MOST_MEMBERS];
    return encode_backups(m->index, group, gather(m, group, states, room), states);
}

void fusm_index_encode_copies(const fusm_matcher *m, fusm_state *states, size_t first, size_t count)
{
    const struct index_header *index = m->index;
    const uint32_t *order = count < m->primary_count ? linear_order(m) : NULL;
    for (size_t copy = 1; copy <= index->copies; copy++)
        for (size_t i = first; i < first + count; i++)
            states[copy * m->primary_count + primary_at(order, i)] = states[primary_at(order, i)];
}

int fusm_index_encode(const fusm_matcher *m, fusm_state *states)
{
    const struct index_header *index = m->index;
    const struct index_group *groups = index_at(index, index->groups);
    if (linear_of(m))
        return linear_of(m)->calls->encode(m, states);
    for (const struct index_group *group = groups; group < groups + index->group_count; group++)
        if (group->loose || !encode_backups(index, group, states + group->first, states))
            return 0;
    fusm_index_encode_copies(m, states, 0, m->primary_count);
    return 1;
}

static ALWAYS_INLINE int outputs_agree(const struct index_header *index,
                                       const struct index_layer *layer, uint32_t row,
                                       const fusm_state *backups)
{
    return !differs_32(index_outputs(index, layer, row), backups, layer->outputs);
}

static ALWAYS_INLINE int backups_agree(const struct index_header *index,
                                       const struct index_group *group, const fusm_state *members,
                                       const fusm_state *states)
{
    const fusm_state *backups = states + group->first_backup;
    if (group->count >= INDEX_BLOCK) {
        uint32_t moved = 0;
        for (size_t i = 0; i < group->backup_count; i++)
            moved |= backups[i];
        if (moved == 0 && is_idle(group, members))
            return 1;
    }
    const struct index_layer *layers = index_at(index, group->layers);
    const struct index_layer *last = layers + group->layer_count - 1;
    if (layers == last && last->key != INDEX_NONE) {
        uint32_t row = backups[last->key];
        return row < last->rows && row_holds(index, last, row, members) &&
               outputs_agree(index, last, row, backups);
    }
    uint32_t row = find_last_row(index, layers, last, members);
    if (row == INDEX_NONE)
        return 0;
    while (!outputs_agree(index, last, row, backups))
        if (!group->loose || ++row == last->rows || !index_rows_alike(index, last, row - 1, row))
            return 0;
    return 1;
}

static inline int copies_agree(const fusm_matcher *m, const fusm_state *states, size_t first,
                               size_t count)
{
    const struct index_header *index = m->index;
    for (size_t copy = 1; copy <= index->copies; copy++)
        if (differs_32(states + first, states + copy * m->primary_count + first, count))
            return 0;
    return 1;
}

int fusm_index_copies_agree(const fusm_matcher *m, const fusm_state *states, size_t first,
                            size_t count)
{
    const struct index_header *index = m->index;
    const uint32_t *order = linear_order(m);
    if (!order)
        return copies_agree(m, states, first, count);
    for (size_t i = first; i < first + count && index->copies > 0; i++)
        if (!copies_agree(m, states, order[i], 1))
            return 0;
    return 1;
}

int fusm_index_group_agrees(const fusm_matcher *m, const struct index_group *group,
                            const fusm_state *states)
{
    fusm_state room[MOST_MEMBERS];
    return backups_agree(m->index, group, gather(m, group, states, room), states) &&
           fusm_index_copies_agree(m, states, group->first, group->count);
}

static int primaries_in_range(const fusm_matcher *m, const fusm_state *states)
{
    const struct index_header *index = m->index;
    if (index->largest_states != 0)
        return blocks_are_in_range(states, index_at(index, index->largest_states),
                                   m->primary_count);
    for (uint32_t i = 0; i < m->primary_count; i++)
        if (states[i] >= m->machines[i].states)
            return 0;
    return 1;
}

fusm_status fusm_check(const fusm_matcher *m, const fusm_state *states)
{
    const struct index_header *index = m->index;
    if (!index)
        return compact_of(m)->calls->check(m, states);
    if (linear_of(m))
        return linear_of(m)->calls->check(m, states);
    if (index->group_count == 0 && fusm_monitor_calls(m))
        return fusm_monitor_calls(m)->check(m, states);
    if (index->group_count == 0)
        return primaries_in_range(m, states) ? FUSM_OK : FUSM_FAULTY;
    const struct index_group *groups = index_at(index, index->groups);
    for (uint32_t g = 0; g < index->group_count; g++)
        if (!backups_agree(index, &groups[g], states + groups[g].first, states))
            return FUSM_FAULTY;
    return copies_agree(m, states, 0, m->primary_count) ? FUSM_OK : FUSM_FAULTY;
}

size_t fusm_check_many(const fusm_matcher *m, const fusm_state *states, size_t count,
                       fusm_status *results)
{
    size_t faulty = 0;
    for (size_t i = 0; i < count; i++) {
        fusm_status status = fusm_check(m, states + i * m->machine_count);
        faulty += status != FUSM_OK;
        if (results)
            results[i] = status;
    }
    return faulty;
}
