/* Each layer's backups are joined into one machine, the link, which is fused with the next primary.
 * Only the last layer's backups are run; the links exist in the recovery index alone. */
#include "fusion/incremental.h"

#include <index_layout.h>

/* When incFusion is worth its slower check, unasked. */
enum {
    MOST_LAYER_STATES = 4096,
    SMALL_BACKUP = 256,
    LEAST_SAVING = 32, /* the product of each layer's rows over its backup's states */
};

/* What all of a layer's outputs separate together. */
static struct partition joint_output(const struct layer *layer)
{
    struct partition joint = {NEW(uint32_t, layer->rows), 1};
    for (size_t i = 0; i < layer->outputs.count; i++) {
        struct partition refined =
            partition_refine(&joint, layer_output_column(layer, i), layer->rows);
        free(joint.block);
        joint = refined;
    }
    return joint;
}

/* Takes over `link` as the layer's only output. */
static void replace_outputs(struct layer *layer, struct partition link)
{
    for (; layer->outputs.count > 0; layer->outputs.count--)
        free(vec_pop(&layer->columns).block);
    vec_push(&layer->columns, link);
    vec_push(&layer->outputs, (struct layer_output){.facts.kind = BACKUP_FUSED});
    dfsm_free(&layer->product);
}

/* The product of the chain's next layer, or null. `link` is null for the first, which has two
 * primaries. */
static struct product *next_product(const struct fusion_task *task,
                                    const struct fusion_group *chain, const struct dfsm *link)
{
    uint32_t next = chain->first + chain->count;
    const struct dfsm *a = task->primaries[next], *b = link ? link : task->primaries[next + 1];
    uint64_t pairs = (uint64_t)a->states * b->states;
    if (!task->options->incremental && pairs > MOST_LAYER_STATES)
        return NULL;
    struct product *left = product_leaf(a, 0), *right = product_leaf(b, 1);
    uint32_t members = chain->count + (link ? 1 : 2);
    struct product *product = task_join(task, left, right, chain->first, members);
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

static uint32_t backup_states(const struct layer *layer)
{
    return layer->outputs.count > 0 ? layer_output_column(layer, 0)->blocks : 1;
}

static bool stays_small(const struct layer *layer)
{
    uint32_t largest = MAX(layer->columns.items[0].blocks, layer->columns.items[1].blocks);
    return backup_states(layer) <= MAX(largest, SMALL_BACKUP);
}

/* Adds a layer, if there can be one. */
static bool extend(const struct fusion_task *task, struct fusion_group *chain)
{
    struct layer *last = chain->layers.count > 0 ? &vec_last(&chain->layers) : NULL;
    struct partition joint = {0};
    struct dfsm link = {0};
    if (last) {
        joint = joint_output(last);
        link = partition_machine(&joint, &last->product);
    }
    struct product *product = next_product(task, chain, last ? &link : NULL);
    struct layer layer = {0};
    if (product) {
        layer = layer_new(product, chain->first + chain->count, last != NULL);
        layer_fuse(&layer, task->options, task_effort(task, 2));
    }
    bool extended = product && (task->options->incremental || stays_small(&layer));
    product_free(product);
    dfsm_free(&link);
    if (!extended) {
        free(joint.block);
        layer_free(&layer);
        return false;
    }
    if (last)
        replace_outputs(last, joint);
    chain->count += layer.inputs;
    vec_push(&chain->layers, layer);
    return true;
}

bool incremental_fuse(const struct fusion_task *task, uint32_t first, struct fusion_group *chain)
{
    *chain = (struct fusion_group){.first = first};
    if (first + 2 > task->count)
        return false;
    while (first + chain->count < task->count && chain->layers.count < INDEX_MAX_LAYERS &&
           extend(task, chain))
        continue;

    double saving = 1;
    vec_each (layer, &chain->layers)
        saving *= (double)layer->rows / backup_states(layer);
    if (chain->count > 0 && (task->options->incremental || saving >= LEAST_SAVING))
        return true;
    incremental_discard(chain);
    return false;
}

void incremental_discard(struct fusion_group *chain)
{
    vec_each (layer, &chain->layers)
        layer_free(layer);
    vec_free(&chain->layers);
}
