/* Builds the tuple tables a column at a time, so that only one block of columns is ever held. */
#include "backend/plan/tuples.h"

#include "support/bits.h"
#include "support/random.h"

#include <assert.h>
#include <string.h>

enum {
    MIN_WIDTH = 1,
    MAX_WIDTH = 64
};

struct builder {
    const struct pass *pass;
    const struct member *members;
    struct tuple_part *part;
    size_t columns;   /* that the part will have */
    uint32_t *block;  /* by state * width + column: the block being filled */
    uint32_t *column; /* by state */
    uint32_t *hashes; /* by state */
    struct random random;
};

static void start_part(struct builder *b, struct tuple_part *part, size_t columns)
{
    b->part = part;
    b->columns = columns;
    part->width = MIN_WIDTH;
    while (part->width < MIN(columns, MAX_WIDTH))
        part->width *= 2;
    part->blocks = (uint32_t)((columns + part->width - 1) / part->width);
    part->row_of = NEW(uint32_t, (size_t)b->pass->machine.states * part->blocks);
    part->weights = NEW(uint32_t, (size_t)part->width * part->blocks);
}

static void store_block(struct builder *b, size_t block)
{
    struct tuple_part *part = b->part;
    for (size_t state = 0; state < b->pass->machine.states; state++) {
        uint32_t *row = &b->block[state * part->width];
        part->row_of[state * part->blocks + block] =
            map_add(&part->rows, row, part->width * sizeof *row, NULL);
        memset(row, 0, part->width * sizeof *row);
    }
}

/* Adds b->column to the part. */
static void add_column(struct builder *b, uint32_t position)
{
    struct tuple_part *part = b->part;
    size_t index = part->positions.count;
    uint32_t weight = part->weights[index] = (uint32_t)random_next(&b->random) | 1;
    for (size_t state = 0; state < b->pass->machine.states; state++)
        if (b->column[state] != 0) {
            b->block[state * part->width + index % part->width] = b->column[state];
            b->hashes[state] += b->column[state] * weight;
            part->largest = MAX(part->largest, b->column[state]);
        }
    vec_push(&part->positions, position);
    if (index + 1 == b->columns || (index + 1) % part->width == 0)
        store_block(b, index / part->width);
}

static void add_member(void *context, size_t label, const uint32_t *member_state)
{
    struct builder *b = context;
    const struct member *member = &b->members[label];
    for (uint32_t state = 0; state < b->pass->machine.states; state++)
        b->column[b->pass->renamed[state]] = member->moore.original[member_state[state]];
    add_column(b, member->position);
}

/* A way to reach each state of the pass. */
struct tree_edge {
    uint32_t from, to;
    uint8_t byte;
};

typedef VEC(struct tree_edge) tree_edge_vec;

static tree_edge_vec spanning_tree(const struct pass *pass)
{
    const struct dfsm *machine = &pass->machine;
    uint8_t sample[256] = {0};
    for (unsigned byte = 0; byte < 256; byte++)
        sample[machine->class_of[byte]] = (uint8_t)byte;
    bool *seen = NEW(bool, machine->states);
    tree_edge_vec steps = {0};
    vec_push(&steps, (struct tree_edge){.to = pass->renamed[0]});
    seen[pass->renamed[0]] = true;
    for (size_t i = 0; i < steps.count; i++)
        for (uint32_t c = 0; c < machine->classes; c++) {
            uint32_t from = steps.items[i].to, to = machine->next[dfsm_edge(machine, from, c)];
            if (!seen[to])
                vec_push(&steps, (struct tree_edge){from, to, sample[c]});
            seen[to] = true;
        }
    assert(steps.count == machine->states);
    free(seen);
    return steps;
}

/* The members determine a follower, so any one input that leads to a state gives its state too. */
static void add_followers(struct builder *b, const follower_vec *followers)
{
    tree_edge_vec steps = spanning_tree(b->pass);
    vec_each (follower, followers) {
        b->column[b->pass->renamed[0]] = 0;
        for (size_t i = 1; i < steps.count; i++) {
            struct tree_edge step = steps.items[i];
            b->column[step.to] = dfsm_step(follower->machine, b->column[step.from], step.byte);
        }
        add_column(b, follower->position);
    }
    vec_free(&steps);
}

static bool same_tuple(const struct tuple_part *part, size_t a, size_t b)
{
    return memcmp(&part->row_of[a * part->blocks], &part->row_of[b * part->blocks],
                  part->blocks * sizeof *part->row_of) == 0;
}

/* Twins have the same tuple and behave alike, so one of them is enough. */
static void fill_slots(struct tuples *tuples, const uint32_t *hashes, uint32_t states)
{
    tuples->slot_bits = bits_for(states) + 1;
    size_t count = (size_t)1 << tuples->slot_bits;
    tuples->slots = NEW(uint32_t, 2 * count);
    for (uint32_t state = 0; state < states; state++)
        for (size_t i = hashes[state] >> (32 - tuples->slot_bits);; i = (i + 1) % count) {
            uint32_t *slot = &tuples->slots[2 * i];
            if (slot[1] == 0) {
                slot[0] = hashes[state];
                slot[1] = state + 1;
            }
            if (same_tuple(&tuples->parts[0], slot[1] - 1, state))
                break;
        }
}

struct tuples tuples_of(const struct pass *pass, const struct product *product,
                        const struct member *members, const follower_vec *followers)
{
    uint32_t states = pass->machine.states;
    struct tuples tuples = {0};
    struct builder b = {.pass = pass,
                        .members = members,
                        .block = NEW(uint32_t, (size_t)states * MAX_WIDTH),
                        .column = NEW(uint32_t, states),
                        .hashes = NEW(uint32_t, states)};
    start_part(&b, &tuples.parts[0], product->members);
    product_each_member(product, add_member, &b);
    start_part(&b, &tuples.parts[1], followers->count);
    if (followers->count > 0)
        add_followers(&b, followers);
    fill_slots(&tuples, b.hashes, states);
    free(b.block);
    free(b.column);
    free(b.hashes);
    return tuples;
}

void tuples_free(struct tuples *tuples)
{
    for (unsigned i = 0; i < TUPLE_PARTS; i++) {
        vec_free(&tuples->parts[i].positions);
        map_free(&tuples->parts[i].rows);
        free(tuples->parts[i].row_of);
        free(tuples->parts[i].weights);
    }
    free(tuples->slots);
}
