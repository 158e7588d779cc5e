/* Breadth-first search over pairs of states, on the common refinement of the two class maps. */
#include "automata/product.h"

#include "support/bits.h"
#include "support/vec.h"

#include <string.h>

/* Up to this many possible pairs have a bucket each, and more are hashed. */
enum {
    DENSE_BITS = 20
};

/* Numbers the pairs. Most of a product's time goes here, and `struct map` takes twice as long. */
struct pairs {
    u32_vec sides[2];
    uint32_t *buckets; /* the last pair's number plus one, or 0 */
    u32_vec earlier;   /* by pair: likewise, for the one before it in its bucket */
    uint32_t right_states;
    unsigned hash_bits; /* 0 if the bucket is left * right_states + right */
};

static struct pairs pairs_new(uint32_t left_states, uint32_t right_states, uint32_t most)
{
    struct pairs pairs = {.right_states = right_states};
    uint64_t buckets = (uint64_t)left_states * right_states;
    if (buckets > UINT64_C(1) << DENSE_BITS) {
        pairs.hash_bits = bits_for(MIN((uint64_t)most + 1, 1 << DENSE_BITS)) + 1;
        buckets = UINT64_C(1) << pairs.hash_bits;
    }
    pairs.buckets = NEW(uint32_t, buckets);
    return pairs;
}

static uint32_t add_pair(struct pairs *pairs, uint32_t *bucket, uint32_t left, uint32_t right)
{
    vec_push(&pairs->sides[0], left);
    vec_push(&pairs->sides[1], right);
    vec_push(&pairs->earlier, *bucket);
    *bucket = (uint32_t)pairs->earlier.count;
    return *bucket - 1;
}

static inline uint32_t pair_number(struct pairs *pairs, uint32_t left, uint32_t right)
{
    uint64_t key = (uint64_t)left * pairs->right_states + right;
    if (pairs->hash_bits == 0)
        return pairs->buckets[key] ? pairs->buckets[key] - 1
                                   : add_pair(pairs, &pairs->buckets[key], left, right);
    uint32_t *bucket =
        &pairs->buckets[key * UINT64_C(0x9e3779b97f4a7c15) >> (64 - pairs->hash_bits)];
    for (uint32_t link = *bucket; link != 0; link = pairs->earlier.items[link - 1])
        if (pairs->sides[0].items[link - 1] == left && pairs->sides[1].items[link - 1] == right)
            return link - 1;
    return add_pair(pairs, bucket, left, right);
}

/* Fills in the joint classes, and for each its class on either side. */
static void refine_classes(const struct dfsm *a, const struct dfsm *b, struct dfsm *joint,
                           uint8_t (*columns)[2])
{
    for (unsigned byte = 0; byte < 256; byte++) {
        uint32_t c = 0;
        while (c < joint->classes &&
               (columns[c][0] != a->class_of[byte] || columns[c][1] != b->class_of[byte]))
            c++;
        joint->classes += c == joint->classes;
        columns[c][0] = a->class_of[byte];
        columns[c][1] = b->class_of[byte];
        joint->class_of[byte] = (uint8_t)c;
    }
}

/* Appends the row of a pair. `columns` has, for each joint class, its class on either side. */
static void add_row(struct pairs *pairs, const uint32_t *const rows[2], uint8_t (*columns)[2],
                    uint32_t classes, u32_vec *next)
{
    vec_reserve(next, next->count + classes);
    uint32_t *row = next->items + next->count;
    for (uint32_t c = 0; c < classes; c++)
        row[c] = pair_number(pairs, rows[0][columns[c][0]], rows[1][columns[c][1]]);
    next->count += classes;
}

struct product *product_leaf(const struct dfsm *machine, size_t label)
{
    struct product *leaf = NEW(struct product, 1);
    *leaf = (struct product){.machine = *machine, .members = 1, .label = label};
    return leaf;
}

struct product *product_join(struct product *left, struct product *right, uint32_t max_states)
{
    const struct dfsm *a = &left->machine, *b = &right->machine;
    struct dfsm joint = {0};
    uint8_t columns[256][2];
    refine_classes(a, b, &joint, columns);

    struct pairs pairs = pairs_new(a->states, b->states, max_states);
    u32_vec next = {0};
    add_pair(&pairs, &pairs.buckets[0], 0, 0);
    for (size_t at = 0; at < pairs.sides[0].count && pairs.sides[0].count <= max_states; at++) {
        const uint32_t *rows[] = {&a->next[dfsm_edge(a, pairs.sides[0].items[at], 0)],
                                  &b->next[dfsm_edge(b, pairs.sides[1].items[at], 0)]};
        add_row(&pairs, rows, columns, joint.classes, &next);
    }
    free(pairs.buckets);
    vec_free(&pairs.earlier);
    if (pairs.sides[0].count > max_states) {
        vec_free(&next);
        vec_free(&pairs.sides[0]);
        vec_free(&pairs.sides[1]);
        return NULL;
    }

    joint.states = (uint32_t)pairs.sides[0].count;
    joint.next = alloc_resize(next.items, next.count, sizeof *joint.next);
    joint.report = NEW(uint8_t, next.count);
    joint.final = NEW(uint8_t, joint.states);
    struct product *join = NEW(struct product, 1);
    *join = (struct product){.machine = joint,
                             .members = left->members + right->members,
                             .parts = {left, right},
                             .part_state = {pairs.sides[0].items, pairs.sides[1].items}};
    return join;
}

struct product *product_of(const struct dfsm *const *machines, size_t count, uint32_t max_states)
{
    struct product **nodes = NEW(struct product *, count);
    for (size_t i = 0; i < count; i++)
        nodes[i] = product_leaf(machines[i], i);
    bool fits = machines[0]->states <= max_states;
    for (size_t gap = 1; gap < count && fits; gap *= 2)
        for (size_t i = 0; i + gap < count && fits; i += 2 * gap) {
            struct product *join = product_join(nodes[i], nodes[i + gap], max_states);
            fits = join != NULL;
            if (fits) {
                nodes[i] = join;
                nodes[i + gap] = NULL;
            }
        }
    struct product *result = fits ? nodes[0] : NULL;
    for (size_t i = 0; i < count && !fits; i++)
        product_free(nodes[i]);
    free(nodes);
    return result;
}

void product_each_member(const struct product *product, product_visitor *visit, void *context)
{
    struct pending {
        const struct product *node;
        uint32_t *state; /* by state of the whole product: the state of `node` */
    };
    uint32_t states = product->machine.states;
    VEC(struct pending) stack = {0};
    vec_push(&stack, (struct pending){product, NEW(uint32_t, states)});
    for (uint32_t s = 0; s < states; s++)
        stack.items[0].state[s] = s;

    while (stack.count > 0) {
        struct pending top = vec_pop(&stack);
        if (!top.node->parts[0]) {
            visit(context, top.node->label, top.state);
            free(top.state);
            continue;
        }
        uint32_t *left = alloc_resize(NULL, states, sizeof *left);
        for (uint32_t s = 0; s < states; s++) {
            left[s] = top.node->part_state[0][top.state[s]];
            top.state[s] = top.node->part_state[1][top.state[s]];
        }
        vec_push(&stack, (struct pending){top.node->parts[1], top.state});
        vec_push(&stack, (struct pending){top.node->parts[0], left});
    }
    vec_free(&stack);
}

void product_undo_join(struct product *product)
{
    dfsm_free(&product->machine);
    free(product->part_state[0]);
    free(product->part_state[1]);
    free(product);
}

void product_free(struct product *product)
{
    VEC(struct product *) stack = {0};
    if (product)
        vec_push(&stack, product);
    while (stack.count > 0) {
        struct product *node = vec_pop(&stack);
        if (node->parts[0]) {
            vec_push(&stack, node->parts[0]);
            vec_push(&stack, node->parts[1]);
            product_undo_join(node);
        } else {
            free(node);
        }
    }
    vec_free(&stack);
}
