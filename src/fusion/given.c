/* The paper's method for machines outside the lattice: take the product B of the primaries' product
 * R and the given machines, and measure distances between states of B that differ in R. A machine
 * is inside just if each state of R meets only one of its states. */
#include "fusion/given.h"

#include <limits.h>

/* The rows, ordered by their state of R. */
static uint32_t *order_by(const struct partition *node, uint32_t rows)
{
    uint32_t *place = NEW(uint32_t, (size_t)node->blocks + 1), *order = NEW(uint32_t, rows);
    for (uint32_t row = 0; row < rows; row++)
        place[node->block[row] + 1]++;
    for (uint32_t s = 0; s < node->blocks; s++)
        place[s + 1] += place[s];
    for (uint32_t row = 0; row < rows; row++)
        order[place[node->block[row]]++] = row;
    free(place);
    return order;
}

static uint32_t *gather(const uint32_t *values, const uint32_t *places, uint32_t count)
{
    uint32_t *gathered = NEW(uint32_t, count);
    for (uint32_t i = 0; i < count; i++)
        gathered[i] = values[places[i]];
    return gathered;
}

static bool is_outside(const struct layer *layer, const struct partition *column)
{
    for (uint32_t row = 1; row < layer->rows; row++)
        if (layer->node[row] == layer->node[row - 1] &&
            column->block[row] != column->block[row - 1])
            return true;
    return false;
}

/* Gives the layer the rows of `joint`, whose columns are R and then the given machines. */
static void take_rows(struct layer *layer, const struct layer *joint)
{
    uint32_t *order = order_by(&joint->columns.items[0], joint->rows);
    layer->rows = joint->rows;
    free(layer->node);
    layer->node = gather(joint->columns.items[0].block, order, layer->rows);
    vec_each (column, &layer->columns) {
        uint32_t *by_node = column->block;
        column->block = gather(by_node, layer->node, layer->rows);
        free(by_node);
    }
    for (size_t c = 1; c < joint->columns.count; c++) {
        struct partition column = joint->columns.items[c];
        column.block = gather(column.block, order, layer->rows);
        struct backup_facts facts = {.kind = BACKUP_GIVEN, .outside = is_outside(layer, &column)};
        facts.is_product = !facts.outside && column.blocks == layer->product.states;
        vec_push(&layer->columns, column);
        vec_push(&layer->outputs, (struct layer_output){.facts = facts});
    }
    free(order);
}

bool given_add(struct layer *layer, const struct fusion_options *options, uint32_t max_states,
               uint64_t effort)
{
    const struct dfsm *members[1 + FUSION_MAX_GIVEN] = {&layer->product};
    for (size_t i = 0; i < options->given_count; i++)
        members[1 + i] = options->given[i];
    struct product *product = product_of(members, 1 + options->given_count, max_states);
    if (!product)
        return false;
    struct layer joint = layer_new(product, 0, false);
    product_free(product);
    take_rows(layer, &joint);
    layer_free(&joint);
    for (size_t i = 0; i < options->given_count; i++)
        layer->outputs.items[i].facts.corrects = given_corrects(layer, i, 1, effort);
    return true;
}

unsigned given_corrects(const struct layer *layer, size_t first, size_t count, uint64_t effort)
{
    unsigned distance = layer_distance(layer, 0, first, count, effort);
    /* Primaries with one state each can all be lost. */
    return distance == UINT_MAX ? layer->inputs + (unsigned)count : distance - 1;
}
