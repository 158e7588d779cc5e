/* The outer loop of genFusion. Each backup covers the weakest edges, which raises the minimum
 * distance by one. */
#include "fusion/layer.h"

#include "fusion/reduce.h"

#include <index_layout.h>
#include <limits.h>

static void add_member(void *context, size_t label, const uint32_t *member_state)
{
    (void)label;
    struct layer *layer = context;
    struct partition column = {alloc_copy(member_state, layer->rows, sizeof *member_state), 0};
    for (uint32_t row = 0; row < layer->rows; row++)
        column.blocks = MAX(column.blocks, member_state[row] + 1);
    vec_push(&layer->columns, column);
}

struct layer layer_new(const struct product *product, uint32_t first, bool linked)
{
    struct layer layer = {.first = first,
                          .inputs = (uint32_t)product->members - linked,
                          .linked = linked,
                          .rows = product->machine.states,
                          .node = partition_discrete(product->machine.states).block,
                          .product = dfsm_copy(&product->machine)};
    product_each_member(product, add_member, &layer);
    return layer;
}

void layer_free(struct layer *layer)
{
    vec_each (column, &layer->columns)
        free(column->block);
    vec_free(&layer->columns);
    vec_free(&layer->outputs);
    free(layer->node);
    dfsm_free(&layer->product);
}

static struct fault_graph graph_of(const struct layer *layer, unsigned copies)
{
    return (struct fault_graph){.rows = layer->rows,
                                .columns = layer->columns.items,
                                .column_count = layer->columns.count,
                                .primaries = layer->inputs + layer->linked,
                                .primary_weight = copies + 1,
                                .node = layer->node};
}

unsigned layer_distance(const struct layer *layer, unsigned copies, size_t first_output,
                        size_t output_count, uint64_t effort)
{
    struct fault_graph graph = graph_of(layer, copies);
    struct partition columns[INDEX_MAX_COLUMNS];
    for (size_t c = 0; c < graph.primaries; c++)
        columns[c] = layer->columns.items[c];
    for (size_t i = 0; i < output_count; i++)
        columns[graph.primaries + i] = *layer_output_column(layer, first_output + i);
    graph.columns = columns;
    graph.column_count = graph.primaries + output_count;
    return fault_graph_distance(&graph, &(struct work_budget){(int64_t)effort});
}

/* Adds an output that is given as a partition of the product's states. */
static void add_output(struct layer *layer, const struct partition *partition,
                       struct layer_output output)
{
    struct partition column = {NEW(uint32_t, layer->rows), partition->blocks};
    for (uint32_t row = 0; row < layer->rows; row++)
        column.block[row] = partition->block[layer->node[row]];
    output.facts.is_product = partition->blocks == layer->product.states;
    vec_push(&layer->columns, column);
    vec_push(&layer->outputs, output);
}

static struct reduction next_backup(const struct layer *layer, const struct fusion_options *options,
                                    uint64_t effort)
{
    struct fault_graph graph = graph_of(layer, options->copies);
    struct work_budget budget = {(int64_t)effort};
    edge_vec edges = {0};
    bool asked = options->delta_states > 0 || options->delta_events > 0;
    struct reduction reduction;
    if (graph.primaries == 1 && layer->outputs.count == 0)
        /* Every edge is a weakest one. */
        reduction = (struct reduction){partition_discrete(layer->product.states), OUTCOME_YES,
                                       asked ? OUTCOME_NO : OUTCOME_NOT_ASKED};
    else if (fault_graph_light_edges(&graph, layer->distance, &edges, &budget))
        reduction = reduce_product(&layer->product, &edges, options, &budget);
    else
        reduction = (struct reduction){partition_discrete(layer->product.states), OUTCOME_UNKNOWN,
                                       asked ? OUTCOME_UNKNOWN : OUTCOME_NOT_ASKED};
    vec_free(&edges);
    return reduction;
}

void layer_fuse(struct layer *layer, const struct fusion_options *options, uint64_t effort)
{
    layer->distance = layer_distance(layer, options->copies, 0, layer->outputs.count, effort);
    if (layer->distance == UINT_MAX)
        layer->distance = options->faults + 1;
    struct reduction last = {0};
    for (unsigned number = 1; layer->distance <= options->faults; layer->distance++) {
        /* The product leaves the weakest edges as they were, so the search would only repeat. */
        if (last.partition.blocks != layer->product.states) {
            free(last.partition.block);
            last = next_backup(layer, options, effort);
        }
        struct backup_facts facts = {
            .kind = BACKUP_FUSED, .minimal = last.minimal, .deltas_met = last.deltas_met};
        /* One state is enough if the distance was only a lower bound. */
        if (last.partition.blocks > 1)
            add_output(layer, &last.partition, (struct layer_output){facts, number++, 0});
    }
    free(last.partition.block);
}

/* An output that the product determines, as a partition of the product's states. */
static struct partition by_node(const struct layer *layer, const struct partition *column)
{
    struct partition partition = {NEW(uint32_t, layer->product.states), column->blocks};
    for (uint32_t row = 0; row < layer->rows; row++)
        partition.block[layer->node[row]] = column->block[row];
    return partition;
}

struct dfsm layer_output_machine(const struct layer *layer, size_t output)
{
    struct partition partition = by_node(layer, layer_output_column(layer, output));
    struct dfsm machine = partition_machine(&partition, &layer->product);
    free(partition.block);
    return machine;
}

/* Adds the backup's parts if it has at most `room` of them, and otherwise the backup. */
static void add_decomposed(struct layer *layer, const struct partition *whole,
                           struct layer_output output, unsigned fewer, size_t room, uint64_t effort)
{
    struct dfsm machine = partition_machine(whole, &layer->product);
    partition_vec parts = {0};
    output.facts.decomposed =
        event_decompose(&machine, fewer, &parts, &(struct work_budget){(int64_t)effort});
    if (parts.count > room)
        output.facts.decomposed = OUTCOME_UNKNOWN;
    if (output.facts.decomposed != OUTCOME_YES)
        add_output(layer, whole, output);
    vec_each (part, &parts) {
        struct partition lifted = {NEW(uint32_t, layer->product.states), part->blocks};
        for (uint32_t s = 0; s < layer->product.states; s++)
            lifted.block[s] = part->block[whole->block[s]];
        struct backup_facts facts = {.kind = BACKUP_PART, .decomposed = OUTCOME_YES};
        if (output.facts.decomposed == OUTCOME_YES)
            add_output(layer, &lifted, (struct layer_output){facts, output.number, ++output.part});
        free(lifted.block);
        free(part->block);
    }
    vec_free(&parts);
    dfsm_free(&machine);
}

void layer_decompose(struct layer *layer, unsigned fewer, uint64_t effort)
{
    struct partition wholes[MAX_FAULTS];
    struct layer_output outputs[MAX_FAULTS];
    size_t count = 0;
    while (layer->outputs.count > 0 && vec_last(&layer->outputs).facts.kind == BACKUP_FUSED) {
        struct partition column = vec_pop(&layer->columns);
        wholes[count] = by_node(layer, &column);
        outputs[count++] = vec_pop(&layer->outputs);
        free(column.block);
    }
    while (count-- > 0) {
        size_t room = INDEX_MAX_OUTPUTS - layer->outputs.count - count;
        add_decomposed(layer, &wholes[count], outputs[count], fewer, room, effort);
        free(wholes[count].block);
    }
}
