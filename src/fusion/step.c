/* The outer loop of genFusion. Each backup covers the weakest edges, which raises the minimum
 * distance by one. */
#include "fusion/step.h"

#include "fusion/reduce.h"

#include <index_layout.h>
#include <limits.h>

static void add_member(void *context, size_t label, const uint32_t *member_state)
{
    (void)label;
    struct step *step = context;
    struct partition column = {alloc_copy(member_state, step->rows, sizeof *member_state), 0};
    for (uint32_t row = 0; row < step->rows; row++)
        column.blocks = MAX(column.blocks, member_state[row] + 1);
    vec_push(&step->columns, column);
}

struct step step_new(const struct product *product, uint32_t first, bool linked)
{
    struct step step = {.first = first,
                        .inputs = (uint32_t)product->members - linked,
                        .linked = linked,
                        .rows = product->machine.states,
                        .node = partition_discrete(product->machine.states).block,
                        .product = dfsm_copy(&product->machine)};
    product_each_member(product, add_member, &step);
    return step;
}

void step_free(struct step *step)
{
    vec_each (column, &step->columns)
        free(column->block);
    vec_free(&step->columns);
    vec_free(&step->outputs);
    free(step->node);
    dfsm_free(&step->product);
}

static struct fault_graph graph_of(const struct step *step, unsigned copies)
{
    return (struct fault_graph){.rows = step->rows,
                                .columns = step->columns.items,
                                .column_count = step->columns.count,
                                .primaries = step->inputs + step->linked,
                                .primary_weight = copies + 1,
                                .node = step->node};
}

unsigned step_distance(const struct step *step, unsigned copies, size_t first_output,
                       size_t output_count, uint64_t effort)
{
    struct fault_graph graph = graph_of(step, copies);
    struct partition columns[INDEX_MAX_COLUMNS];
    for (size_t c = 0; c < graph.primaries; c++)
        columns[c] = step->columns.items[c];
    for (size_t i = 0; i < output_count; i++)
        columns[graph.primaries + i] = *step_output_column(step, first_output + i);
    graph.columns = columns;
    graph.column_count = graph.primaries + output_count;
    return fault_graph_distance(&graph, &(struct work_budget){(int64_t)effort});
}

/* Adds an output that is given as a partition of the product's states. */
static void add_output(struct step *step, const struct partition *partition,
                       struct step_output output)
{
    struct partition column = {NEW(uint32_t, step->rows), partition->blocks};
    for (uint32_t row = 0; row < step->rows; row++)
        column.block[row] = partition->block[step->node[row]];
    output.facts.is_product = partition->blocks == step->product.states;
    vec_push(&step->columns, column);
    vec_push(&step->outputs, output);
}

static struct reduction next_backup(const struct step *step, const struct fusion_options *options,
                                    uint64_t effort)
{
    struct fault_graph graph = graph_of(step, options->copies);
    struct work_budget budget = {(int64_t)effort};
    edge_vec edges = {0};
    bool asked = options->delta_states > 0 || options->delta_events > 0;
    struct reduction reduction;
    if (graph.primaries == 1 && step->outputs.count == 0)
        /* Every edge is a weakest one. */
        reduction = (struct reduction){partition_discrete(step->product.states), OUTCOME_YES,
                                       asked ? OUTCOME_NO : OUTCOME_NOT_ASKED};
    else if (fault_graph_light_edges(&graph, step->distance, &edges, &budget))
        reduction = reduce_product(&step->product, &edges, options, &budget);
    else
        reduction = (struct reduction){partition_discrete(step->product.states), OUTCOME_UNKNOWN,
                                       asked ? OUTCOME_UNKNOWN : OUTCOME_NOT_ASKED};
    vec_free(&edges);
    return reduction;
}

void step_fuse(struct step *step, const struct fusion_options *options, uint64_t effort)
{
    step->distance = step_distance(step, options->copies, 0, step->outputs.count, effort);
    if (step->distance == UINT_MAX)
        step->distance = options->faults + 1;
    struct reduction last = {0};
    for (unsigned number = 1; step->distance <= options->faults; step->distance++) {
        /* The product leaves the weakest edges as they were, so the search would only repeat. */
        if (last.partition.blocks != step->product.states) {
            free(last.partition.block);
            last = next_backup(step, options, effort);
        }
        struct backup_facts facts = {
            .kind = BACKUP_FUSED, .minimal = last.minimal, .deltas_met = last.deltas_met};
        /* One state is enough if the distance was only a lower bound. */
        if (last.partition.blocks > 1)
            add_output(step, &last.partition, (struct step_output){facts, number++, 0});
    }
    free(last.partition.block);
}

/* An output that the product determines, as a partition of the product's states. */
static struct partition by_node(const struct step *step, const struct partition *column)
{
    struct partition partition = {NEW(uint32_t, step->product.states), column->blocks};
    for (uint32_t row = 0; row < step->rows; row++)
        partition.block[step->node[row]] = column->block[row];
    return partition;
}

struct dfsm step_output_machine(const struct step *step, size_t output)
{
    struct partition partition = by_node(step, step_output_column(step, output));
    struct dfsm machine = partition_machine(&partition, &step->product);
    free(partition.block);
    return machine;
}

/* Adds the backup's parts if it has at most `room` of them, and otherwise the backup. */
static void add_decomposed(struct step *step, const struct partition *whole,
                           struct step_output output, unsigned fewer, size_t room, uint64_t effort)
{
    struct dfsm machine = partition_machine(whole, &step->product);
    partition_vec parts = {0};
    output.facts.decomposed =
        event_decompose(&machine, fewer, &parts, &(struct work_budget){(int64_t)effort});
    if (parts.count > room)
        output.facts.decomposed = OUTCOME_UNKNOWN;
    if (output.facts.decomposed != OUTCOME_YES)
        add_output(step, whole, output);
    vec_each (part, &parts) {
        struct partition lifted = {NEW(uint32_t, step->product.states), part->blocks};
        for (uint32_t s = 0; s < step->product.states; s++)
            lifted.block[s] = part->block[whole->block[s]];
        struct backup_facts facts = {.kind = BACKUP_PART, .decomposed = OUTCOME_YES};
        if (output.facts.decomposed == OUTCOME_YES)
            add_output(step, &lifted, (struct step_output){facts, output.number, ++output.part});
        free(lifted.block);
        free(part->block);
    }
    vec_free(&parts);
    dfsm_free(&machine);
}

void step_decompose(struct step *step, unsigned fewer, uint64_t effort)
{
    struct partition wholes[MAX_FAULTS];
    struct step_output outputs[MAX_FAULTS];
    size_t count = 0;
    while (step->outputs.count > 0 && vec_last(&step->outputs).facts.kind == BACKUP_FUSED) {
        struct partition column = vec_pop(&step->columns);
        wholes[count] = by_node(step, &column);
        outputs[count++] = vec_pop(&step->outputs);
        free(column.block);
    }
    while (count-- > 0) {
        size_t room = INDEX_MAX_OUTPUTS - step->outputs.count - count;
        add_decomposed(step, &wholes[count], outputs[count], fewer, room, effort);
        free(wholes[count].block);
    }
}
