/* Recovery: the paper's correctCrash and correctByz as one search.
 *
 * A row costs 1 for each lost machine and 2 for each that contradicts it. Rows differ in more than
 * f machines, so at most one costs f or less. Candidates come from the LSH tables, one of which has
 * no faulty column, so that row is always found if it exists.
 *
 * A chain is decoded from its last layer to its first. The link that the earlier primaries give is
 * one more machine of a layer, and is lost or wrong only if one of them is. The row that is found
 * gives the true link, which is the output of the layer before. */
#include "fusm_linear.h"
#include "fusm_monitor.h"
#include "fusm_ruleset.h"
#include "index.h"

struct search {
    const fusm_matcher *m;
    const struct index_header *index;
    const uint32_t *order; /* of fusm_linear.h */
    const struct index_group *group;
    const fusm_state *states;
    const struct index_layer *layer;
    int is_last;
    uint32_t seen[INDEX_MAX_COLUMNS]; /* by column of the layer; FUSM_LOST if there is no value */
    uint32_t lost;                    /* machines of the layer */
};

/* A layer's input, as a primary. */
static inline size_t input_at(const struct search *search, const struct index_layer *layer,
                              size_t input)
{
    return primary_at(search->order, layer->first + input);
}

static inline int in_range(const struct search *search, size_t machine)
{
    return search->states[machine] < search->m->machines[machine].states;
}

static inline fusm_state observe(struct search *search, size_t machine)
{
    if (in_range(search, machine))
        return search->states[machine];
    search->lost++;
    return FUSM_LOST;
}

/* The state of most of the survivors among a primary and its copies, if most agree (Boyer and
 * Moore's vote). */
static fusm_state vote(struct search *search, size_t primary)
{
    fusm_state leader = observe(search, primary);
    uint32_t lead = leader != FUSM_LOST;
    for (size_t copy = 1; copy <= search->index->copies; copy++) {
        fusm_state state = observe(search, copy * search->m->primary_count + primary);
        if (state == FUSM_LOST)
            continue;
        if (lead == 0)
            leader = state;
        lead = state == leader ? lead + 1 : lead - 1;
    }
    return leader;
}

static inline uint32_t machine_cost(const struct search *search, size_t machine, uint32_t truth)
{
    return search->states[machine] == truth ? 0 : 1 + (uint32_t)in_range(search, machine);
}

/* The cost of a row over the layer's real machines. It stops counting once that passes f. */
static uint32_t machines_cost(const struct search *search, uint32_t row)
{
    const struct index_layer *layer = search->layer;
    uint32_t cost = 0;
    if (search->is_last) {
        const uint32_t *outputs = index_outputs(search->index, layer, row);
        for (uint32_t i = 0; i < layer->outputs; i++)
            cost += machine_cost(search, search->group->first_backup + i, outputs[i]);
    }
    for (size_t copy = 0; copy <= search->index->copies; copy++) {
        size_t first = copy * search->m->primary_count;
        for (uint32_t i = 0; i < layer->inputs && cost <= search->m->faults; i++)
            cost += machine_cost(search, first + input_at(search, layer, i),
                                 index_input(search->index, layer, row, i));
    }
    return cost;
}

static int row_fits(const struct search *search, uint32_t row)
{
    const struct index_layer *layer = search->layer;
    const uint32_t *outputs = index_outputs(search->index, layer, row);
    if (!search->is_last && outputs[0] != search->seen[layer->inputs + layer->linked])
        return 0;
    uint32_t cost = machines_cost(search, row);
    if (layer->linked && search->seen[layer->inputs] != outputs[-1])
        cost += search->seen[layer->inputs] == FUSM_LOST ? 1 : 2;
    return cost <= search->m->faults;
}

/* Looks in one table, unless a column that it samples is lost. */
static uint32_t probe(const struct search *search, const struct index_table *table)
{
    const struct index_header *index = search->index;
    const uint32_t *columns = index_at(index, table->columns);
    if (table->starts == 0) {
        uint32_t row = search->seen[columns[0]];
        return row < search->layer->rows && row_fits(search, row) ? row : INDEX_NONE;
    }
    uint32_t values[INDEX_MAX_COLUMNS];
    for (uint32_t i = 0; i < table->column_count; i++) {
        values[i] = search->seen[columns[i]];
        if (values[i] == FUSM_LOST)
            return INDEX_NONE;
    }
    uint32_t hash = index_hash(index->multipliers, values, table->column_count);
    const uint32_t *starts = index_at(index, table->starts), *rows = index_at(index, table->rows);
    uint32_t bucket = index_bucket(hash, table->shift);
    for (uint32_t at = starts[bucket]; at < starts[bucket + 1]; at++)
        if (row_fits(search, rows[at]))
            return rows[at];
    return INDEX_NONE;
}

/* `link` is what the earlier primaries give, and `output` the true link of the next layer. */
static uint32_t decode_layer(struct search *search, uint32_t link, uint32_t output)
{
    const struct index_layer *layer = search->layer;
    /* A backup that is the product names the row, if it has survived and does not lie. */
    if (search->is_last && layer->key != INDEX_NONE && !layer->linked) {
        uint32_t row = search->states[search->group->first_backup + layer->key];
        if (row < layer->rows && machines_cost(search, row) <= search->m->faults)
            return row;
    }
    uint32_t column = 0;
    search->lost = 0;
    for (; column < layer->inputs; column++)
        search->seen[column] = vote(search, input_at(search, layer, column));
    if (layer->linked)
        search->seen[column++] = link;
    for (uint32_t i = 0; i < layer->outputs; i++)
        search->seen[column++] =
            search->is_last ? observe(search, search->group->first_backup + i) : output;

    const struct index_table *tables = index_at(search->index, layer->samples);
    uint32_t row = INDEX_NONE;
    for (uint32_t t = 0; t < layer->sample_count && search->lost <= search->m->faults; t++)
        if ((row = probe(search, &tables[t])) != INDEX_NONE)
            break;
    return row;
}

/* Among the rows of a loose group with this one's primaries, the one that changes least. */
static uint32_t cheapest_alike(const struct search *search, uint32_t found)
{
    uint32_t row = found, best = found;
    while (row > 0 && index_rows_alike(search->index, search->layer, row - 1, found))
        row--;
    for (; row < search->layer->rows && index_rows_alike(search->index, search->layer, row, found);
         row++)
        if (machines_cost(search, row) < machines_cost(search, best))
            best = row;
    return best;
}

/* Whether all of the group's backups and copies are lost. However many they are, the primaries then
 * say all that there is to know. */
static int only_primaries_survive(const struct search *search, const struct index_layer *layer)
{
    for (uint32_t i = 0; i < layer->outputs; i++)
        if (in_range(search, search->group->first_backup + i))
            return 0;
    for (size_t copy = 1; copy <= search->index->copies; copy++)
        for (uint32_t i = 0; i < layer->inputs; i++)
            if (in_range(search, copy * search->m->primary_count + input_at(search, layer, i)))
                return 0;
    return 1;
}

/* The row of the layer's inputs, as they are, and this link. */
static uint32_t find_exactly(struct search *search, const struct index_layer *layer, uint32_t link)
{
    for (uint32_t i = 0; i < layer->inputs; i++)
        search->seen[i] = search->states[input_at(search, layer, i)];
    return fusm_index_find(search->index, layer, search->seen, link);
}

/* Finds the true row of each layer. */
static int decode_group(struct search *search, uint32_t *rows)
{
    const struct index_header *index = search->index;
    const struct index_layer *layers = index_at(index, search->group->layers);
    uint32_t count = search->group->layer_count;

    /* Until a layer is decoded, its place in `rows` holds its link. */
    rows[0] = 0;
    for (uint32_t s = 0; s + 1 < count; s++) {
        uint32_t row = find_exactly(search, &layers[s], rows[s]);
        rows[s + 1] = row == INDEX_NONE ? FUSM_LOST : index_outputs(index, &layers[s], row)[0];
    }

    uint32_t output = 0, cost = 0;
    for (uint32_t s = count; s-- > 0;) {
        const struct index_layer *layer = search->layer = &layers[s];
        search->is_last = s + 1 == count;
        uint32_t link = rows[s], row = decode_layer(search, link, output);
        if (row == INDEX_NONE && search->is_last && only_primaries_survive(search, layer))
            row = find_exactly(search, layer, link);
        else if (row != INDEX_NONE && count > 1)
            cost += machines_cost(search, row);
        if (row == INDEX_NONE || cost > search->m->faults)
            return 0;
        rows[s] = search->group->loose ? cheapest_alike(search, row) : row;
        if (layer->linked)
            output = index_outputs(index, layer, row)[-1];
    }
    return 1;
}

static void repair_group(const fusm_matcher *m, const struct index_group *group,
                         const uint32_t *rows, fusm_state *restrict states)
{
    const struct index_layer *layers = index_at(m->index, group->layers);
    const uint32_t *order = linear_order(m);
    for (uint32_t s = 0; s < group->layer_count; s++) {
        const struct index_layer *layer = &layers[s];
        /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): decode_group set them all */
        uint32_t row = rows[s];
        for (uint32_t i = 0; i < layer->inputs; i++)
            states[primary_at(order, layer->first + i)] = index_input(m->index, layer, row, i);
        for (uint32_t i = 0; i < group->backup_count && s + 1 == group->layer_count; i++)
            states[group->first_backup + i] = index_outputs(m->index, layer, row)[i];
    }
    fusm_index_encode_copies(m, states, group->first, group->count);
}

/* Nothing may change until every group is known to be repairable, and there is room for the rows of
 * only one. So all faulty groups but the last are decoded twice. */
static fusm_status recover_groups(const fusm_matcher *m, fusm_state *states)
{
    const struct index_header *index = m->index;
    const struct index_group *groups = index_at(index, index->groups);
    const struct index_group *first_faulty = NULL, *last_faulty = NULL;
    uint32_t rows[INDEX_MAX_LAYERS];
    struct search search;
    search.m = m;
    search.index = index;
    search.order = linear_order(m);
    search.states = states;
    for (search.group = groups; search.group < groups + index->group_count; search.group++) {
        if (fusm_index_group_agrees(m, search.group, states))
            continue;
        if (!decode_group(&search, rows))
            return FUSM_UNRECOVERABLE;
        last_faulty = search.group;
        if (!first_faulty)
            first_faulty = last_faulty;
    }
    if (linear_of(m) && !linear_of(m)->calls->recover(m, states))
        return FUSM_UNRECOVERABLE;
    if (!last_faulty)
        return FUSM_OK;
    repair_group(m, last_faulty, rows, states);
    for (search.group = first_faulty; search.group < last_faulty; search.group++)
        if (!fusm_index_group_agrees(m, search.group, states) && decode_group(&search, rows))
            repair_group(m, search.group, rows, states);
    return FUSM_OK;
}

fusm_status fusm_recover(const fusm_matcher *m, fusm_state *states)
{
    const struct index_header *index = m->index;
    if (!index)
        return compact_of(m)->calls->recover(m, states);
    if (index->group_count > 0 || linear_of(m))
        return recover_groups(m, states);
    if (fusm_monitor_calls(m))
        return fusm_monitor_calls(m)->recover(m, states);
    return fusm_check(m, states) == FUSM_OK ? FUSM_OK : FUSM_UNRECOVERABLE;
}

size_t fusm_recover_many(const fusm_matcher *m, fusm_state *states, size_t count,
                         fusm_status *results)
{
    size_t faulty = 0;
    for (size_t i = 0; i < count; i++) {
        fusm_status status = fusm_recover(m, states + i * m->machine_count);
        faulty += status != FUSM_OK;
        if (results)
            results[i] = status;
    }
    return faulty;
}
