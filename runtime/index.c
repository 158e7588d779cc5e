/* Exact look-ups in the recovery index: from primaries to backups, and the paper's detectByz.
 * They run on every call of fusm_feed, so long rows go in blocks, and one that is all at the start,
 * as most of a large set of patterns are, is not looked up. */
#include "index.h"

#include "fusm_monitor.h"
#include "fusm_ruleset.h"
#include "index_rows.h"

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

/* Follows the chain, and returns the row of its last layer or INDEX_NONE. */
static ALWAYS_INLINE uint32_t find_last_row(const struct index_header *index,
                                            const struct index_layer *layer,
                                            const struct index_layer *last,
                                            const fusm_state *states)
{
    uint32_t row = find_row(index, layer, states + layer->first, 0);
    while (layer != last && row != INDEX_NONE) {
        uint32_t link = index_outputs(index, layer++, row)[0];
        row = fusm_index_find(index, layer, states + layer->first, link);
    }
    return row;
}

/* Whether the group is a wide one whose primaries are all at the start. */
static ALWAYS_INLINE int is_idle(const struct index_group *group, const fusm_state *states)
{
    return group->count >= INDEX_BLOCK && blocks_are_zero(states + group->first, group->count);
}

int fusm_index_encode_group(const fusm_matcher *m, const struct index_group *group,
                            fusm_state *states)
{
    const struct index_header *index = m->index;
    const struct index_layer *layers = index_at(index, group->layers);
    const struct index_layer *last = layers + group->layer_count - 1;
    uint32_t row = find_last_row(index, layers, last, states);
    if (row == INDEX_NONE)
        return 0;
    const uint32_t *outputs = index_outputs(index, last, row);
    for (uint32_t i = 0, count = last->outputs; i < count; i++)
        states[group->first_backup + i] = outputs[i];
    return 1;
}

void fusm_index_encode_copies(const fusm_matcher *m, fusm_state *states, size_t first, size_t count)
{
    const struct index_header *index = m->index;
    for (size_t copy = 1; copy <= index->copies; copy++)
        for (size_t i = first; i < first + count; i++)
            states[copy * m->primary_count + i] = states[i];
}

int fusm_index_encode(const fusm_matcher *m, fusm_state *states)
{
    const struct index_header *index = m->index;
    const struct index_group *groups = index_at(index, index->groups);
    for (const struct index_group *group = groups; group < groups + index->group_count; group++) {
        if (group->loose)
            return 0;
        if (is_idle(group, states)) {
            for (size_t i = group->first_backup, end = i + group->backup_count; i < end; i++)
                states[i] = 0;
        } else if (!fusm_index_encode_group(m, group, states)) {
            return 0;
        }
    }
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
                                       const struct index_group *group, const fusm_state *states)
{
    const fusm_state *backups = states + group->first_backup;
    if (group->count >= INDEX_BLOCK) {
        uint32_t moved = 0;
        for (size_t i = 0; i < group->backup_count; i++)
            moved |= backups[i];
        if (moved == 0 && is_idle(group, states))
            return 1;
    }
    const struct index_layer *layers = index_at(index, group->layers);
    const struct index_layer *last = layers + group->layer_count - 1;
    if (layers == last && last->key != INDEX_NONE) {
        uint32_t row = backups[last->key];
        return row < last->rows && row_holds(index, last, row, states + last->first) &&
               outputs_agree(index, last, row, backups);
    }
    uint32_t row = find_last_row(index, layers, last, states);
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

int fusm_index_group_agrees(const fusm_matcher *m, const struct index_group *group,
                            const fusm_state *states)
{
    return backups_agree(m->index, group, states) &&
           copies_agree(m, states, group->first, group->count);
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
    if (index->group_count == 0 && fusm_monitor_calls(m))
        return fusm_monitor_calls(m)->check(m, states);
    if (index->group_count == 0)
        return primaries_in_range(m, states) ? FUSM_OK : FUSM_FAULTY;
    const struct index_group *groups = index_at(index, index->groups);
    for (uint32_t g = 0; g < index->group_count; g++)
        if (!backups_agree(index, &groups[g], states))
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
