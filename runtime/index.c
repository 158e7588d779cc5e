/* Exact look-ups in the recovery index: from primaries to backups, and the paper's detectByz.
 * They run on every call of fusm_feed, so their loops go in blocks that compilers vectorise. */
#include "index.h"

enum {
    BLOCK = 16
};

/* NOLINTBEGIN(bugprone-macro-parentheses): a type takes no parentheses */
#define DEFINE_DIFFERENCE(name, cell)                                                              \
    static inline uint32_t name(const cell *cells, const fusm_state *states, size_t count)         \
    {                                                                                              \
        uint32_t difference = 0;                                                                   \
        size_t whole = count & ~(size_t)(BLOCK - 1), i = 0;                                        \
        for (; i < whole; i++)                                                                     \
            difference |= cells[i] ^ states[i];                                                    \
        for (; i < count; i++)                                                                     \
            difference |= cells[i] ^ states[i];                                                    \
        return difference;                                                                         \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

DEFINE_DIFFERENCE(difference_8, uint8_t)
DEFINE_DIFFERENCE(difference_16, uint16_t)
DEFINE_DIFFERENCE(difference_32, uint32_t)

static inline int row_holds(const struct index_header *index, const struct index_step *step,
                            uint32_t row, const fusm_state *inputs)
{
    const void *cells = index_at(index, step->cells);
    size_t count = step->inputs, first = row * count;
    if (step->width == 1)
        return difference_8((const uint8_t *)cells + first, inputs, count) == 0;
    if (step->width == 2)
        return difference_16((const uint16_t *)cells + first, inputs, count) == 0;
    return difference_32((const uint32_t *)cells + first, inputs, count) == 0;
}

static inline uint32_t hash_inputs(const uint32_t *multipliers, const fusm_state *inputs,
                                   size_t count)
{
    uint32_t hash = 0;
    size_t whole = count & ~(size_t)(BLOCK - 1), i = 0;
    for (; i < whole; i++)
        hash += inputs[i] * multipliers[i];
    for (; i < count; i++)
        hash += inputs[i] * multipliers[i];
    return hash;
}

uint32_t fusm_index_find(const struct index_header *index, const struct index_step *step,
                         const fusm_state *inputs, uint32_t link)
{
    if (step->exact.starts == 0)
        return inputs[0] < step->rows ? inputs[0] : INDEX_NONE;
    uint32_t hash = hash_inputs(index->multipliers, inputs, step->inputs);
    if (step->linked)
        hash += link * index->multipliers[step->inputs];
    const uint32_t *starts = index_at(index, step->exact.starts);
    const uint32_t *rows = index_at(index, step->exact.rows);
    uint32_t bucket = index_bucket(hash, step->exact.shift);
    for (uint32_t at = starts[bucket]; at < starts[bucket + 1]; at++)
        if (row_holds(index, step, rows[at], inputs) &&
            (!step->linked || index_outputs(index, step, rows[at])[-1] == link))
            return rows[at];
    return INDEX_NONE;
}

/* Follows the chain, and returns the row of its last step or INDEX_NONE. */
static inline uint32_t find_last_row(const struct index_header *index,
                                     const struct index_step *step, const struct index_step *last,
                                     const fusm_state *states)
{
    uint32_t row = fusm_index_find(index, step, states + step->first, 0);
    while (step != last && row != INDEX_NONE) {
        uint32_t link = index_outputs(index, step++, row)[0];
        row = fusm_index_find(index, step, states + step->first, link);
    }
    return row;
}

int fusm_index_encode_group(const fusm_matcher *m, const struct index_group *group,
                            fusm_state *states)
{
    const struct index_header *index = m->index;
    const struct index_step *steps = index_at(index, group->steps);
    const struct index_step *last = steps + group->step_count - 1;
    uint32_t row = find_last_row(index, steps, last, states);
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
    for (uint32_t g = 0; g < index->group_count; g++)
        if (groups[g].loose || !fusm_index_encode_group(m, &groups[g], states))
            return 0;
    fusm_index_encode_copies(m, states, 0, m->primary_count);
    return 1;
}

static inline int outputs_agree(const struct index_header *index, const struct index_step *step,
                                uint32_t row, const fusm_state *backups)
{
    return difference_32(index_outputs(index, step, row), backups, step->outputs) == 0;
}

static inline int backups_agree(const struct index_header *index, const struct index_group *group,
                                const fusm_state *states)
{
    const struct index_step *steps = index_at(index, group->steps);
    const struct index_step *last = steps + group->step_count - 1;
    const fusm_state *backups = states + group->first_backup;
    if (steps == last && last->key != INDEX_NONE) {
        uint32_t row = backups[last->key];
        return row < last->rows && row_holds(index, last, row, states + last->first) &&
               outputs_agree(index, last, row, backups);
    }
    uint32_t row = find_last_row(index, steps, last, states);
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
        if (difference_32(states + first, states + copy * m->primary_count + first, count) != 0)
            return 0;
    return 1;
}

int fusm_index_group_agrees(const fusm_matcher *m, const struct index_group *group,
                            const fusm_state *states)
{
    const struct index_step *steps = index_at(m->index, group->steps);
    const struct index_step *last = steps + group->step_count - 1;
    return backups_agree(m->index, group, states) &&
           copies_agree(m, states, steps->first, last->first + last->inputs - steps->first);
}

fusm_status fusm_check(const fusm_matcher *m, const fusm_state *states)
{
    const struct index_header *index = m->index;
    if (index->group_count == 0) {
        for (uint32_t i = 0; i < m->primary_count; i++)
            if (states[i] >= m->machines[i].states)
                return FUSM_FAULTY;
        return FUSM_OK;
    }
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
