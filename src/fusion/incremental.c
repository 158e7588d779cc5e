/* Each step's backups are joined into one machine, the link, which is fused with the next primary.
 * Only the last step's backups are run; the links exist in the recovery index alone. */
#include "fusion/incremental.h"

#include <index_layout.h>

/* When incFusion is worth its slower check, unasked. */
enum {
    MOST_STEP_STATES = 4096,
    SMALL_BACKUP = 256,
    LEAST_SAVING = 32, /* the product of each step's rows over its backup's states */
};

/* What all of a step's outputs separate together. */
static struct partition joint_output(const struct step *step)
{
    struct partition joint = {NEW(uint32_t, step->rows), 1};
    for (size_t i = 0; i < step->outputs.count; i++) {
        struct partition refined =
            partition_refine(&joint, step_output_column(step, i), step->rows);
        free(joint.block);
        joint = refined;
    }
    return joint;
}

/* Takes over `link` as the step's only output. */
static void replace_outputs(struct step *step, struct partition link)
{
    for (; step->outputs.count > 0; step->outputs.count--)
        free(vec_pop(&step->columns).block);
    vec_push(&step->columns, link);
    vec_push(&step->outputs, (struct step_output){.facts.kind = BACKUP_FUSED});
    dfsm_free(&step->product);
}

/* The product of the chain's next step, or null. `link` is null for the first, which has two
 * primaries. */
static struct product *next_product(const struct fusion_task *task,
                                    const struct fusion_group *chain, const struct dfsm *link)
{
    uint32_t next = chain->first + chain->count;
    const struct dfsm *a = task->primaries[next], *b = link ? link : task->primaries[next + 1];
    uint64_t pairs = (uint64_t)a->states * b->states;
    if (!task->options->incremental && pairs > MOST_STEP_STATES)
        return NULL;
    struct product *left = product_leaf(a, 0), *right = product_leaf(b, 1);
    uint32_t members = chain->count + (link ? 1 : 2);
    struct product *product = grouping_join(task, left, right, chain->first, members);
    if (!product) {
        product_free(left);
        product_free(right);
    } else if (!task->options->incremental && 2 * (uint64_t)product->machine.states < pairs) {
        /* Machines that move in step, as text patterns do, gain from sharing one product. */
        product_free(product);
        product = NULL;
    }
    return product;
}

static uint32_t backup_states(const struct step *step)
{
    return step->outputs.count > 0 ? step_output_column(step, 0)->blocks : 1;
}

static bool stays_small(const struct step *step)
{
    uint32_t largest = MAX(step->columns.items[0].blocks, step->columns.items[1].blocks);
    return backup_states(step) <= MAX(largest, SMALL_BACKUP);
}

/* Adds a step, if there can be one. */
static bool extend(const struct fusion_task *task, struct fusion_group *chain)
{
    struct step *last = chain->steps.count > 0 ? &vec_last(&chain->steps) : NULL;
    struct partition joint = {0};
    struct dfsm link = {0};
    if (last) {
        joint = joint_output(last);
        link = partition_machine(&joint, &last->product);
    }
    struct product *product = next_product(task, chain, last ? &link : NULL);
    struct step step = {0};
    if (product) {
        step = step_new(product, chain->first + chain->count, last != NULL);
        step_fuse(&step, task->options, grouping_effort(task, 2));
    }
    bool extended = product && (task->options->incremental || stays_small(&step));
    product_free(product);
    dfsm_free(&link);
    if (!extended) {
        free(joint.block);
        step_free(&step);
        return false;
    }
    if (last)
        replace_outputs(last, joint);
    chain->count += step.inputs;
    vec_push(&chain->steps, step);
    return true;
}

bool incremental_fuse(const struct fusion_task *task, uint32_t first, struct fusion_group *chain)
{
    *chain = (struct fusion_group){.first = first};
    if (first + 2 > task->count)
        return false;
    while (first + chain->count < task->count && chain->steps.count < INDEX_MAX_STEPS &&
           extend(task, chain))
        continue;

    double saving = 1;
    vec_each (step, &chain->steps)
        saving *= (double)step->rows / backup_states(step);
    if (chain->count > 0 && (task->options->incremental || saving >= LEAST_SAVING))
        return true;
    incremental_discard(chain);
    return false;
}

void incremental_discard(struct fusion_group *chain)
{
    vec_each (step, &chain->steps)
        step_free(step);
    vec_free(&chain->steps);
}
