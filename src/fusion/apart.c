/* Breadth-first search over pairs of states, backwards along the transitions. */
#include "fusion/apart.h"

#include "support/byteset.h"

enum {
    MAX_STATES = 8192
};

/* The transitions into each state. */
struct inverse {
    uint32_t *starts;        /* by dfsm_edge of the target, into `sources` */
    uint32_t *sources;       /* states */
    struct byteset *classes; /* by state: the classes that lead to it */
};

static struct inverse inverse_new(const struct dfsm *machine)
{
    size_t edges = (size_t)machine->states * machine->classes;
    struct inverse inverse = {NEW(uint32_t, edges + 1), NEW(uint32_t, edges),
                              NEW(struct byteset, machine->states)};
    for (uint32_t s = 0; s < machine->states; s++)
        for (uint32_t c = 0; c < machine->classes; c++) {
            uint32_t target = machine->next[dfsm_edge(machine, s, c)];
            inverse.starts[dfsm_edge(machine, target, c)]++;
            byteset_add(&inverse.classes[target], c);
        }
    for (size_t edge = 0; edge < edges; edge++)
        inverse.starts[edge + 1] += inverse.starts[edge];
    for (uint32_t s = machine->states; s-- > 0;)
        for (uint32_t c = 0; c < machine->classes; c++) {
            size_t into = dfsm_edge(machine, machine->next[dfsm_edge(machine, s, c)], c);
            inverse.sources[--inverse.starts[into]] = s;
        }
    return inverse;
}

static inline void add_pair(struct apart *apart, uint32_t a, uint32_t b)
{
    if (apart_has(apart, a, b))
        return;
    apart->bits[a * apart->row_words + b / 64] |= UINT64_C(1) << (b % 64);
    apart->bits[b * apart->row_words + a / 64] |= UINT64_C(1) << (a % 64);
    vec_push(&apart->found, a << 16 | b);
}

/* Adds the pairs that one byte takes to this one, and returns the steps that took. */
static uint64_t add_sources(struct apart *apart, uint32_t pair)
{
    const struct dfsm *product = apart->product;
    const struct inverse *inverse = apart->inverse;
    uint32_t a = pair >> 16, b = pair & UINT16_MAX;
    uint64_t steps = 2;
    for (uint32_t word = 0; word * 64 < product->classes; word++) {
        uint64_t shared = inverse->classes[a].words[word] & inverse->classes[b].words[word];
        for (; shared != 0; shared &= shared - 1) {
            uint32_t c = word * 64 + (uint32_t)__builtin_ctzll(shared);
            const uint32_t *to_a = &inverse->starts[dfsm_edge(product, a, c)];
            const uint32_t *to_b = &inverse->starts[dfsm_edge(product, b, c)];
            for (uint32_t i = to_a[0]; i < to_a[1]; i++)
                for (uint32_t j = to_b[0]; j < to_b[1]; j++)
                    add_pair(apart, inverse->sources[i], inverse->sources[j]);
            steps += (uint64_t)(to_a[1] - to_a[0]) * (to_b[1] - to_b[0]);
        }
    }
    return steps;
}

static size_t pair_count(const struct dfsm *product)
{
    return (size_t)product->states * (product->states - 1) / 2;
}

/* Adds the sources of the new pairs, and theirs, until the budget is down to `reserve`. */
static void follow(struct apart *apart, struct work_budget *budget, int64_t reserve)
{
    size_t pairs = pair_count(apart->product);
    while (apart->followed < apart->found.count && apart->found.count < pairs &&
           budget->left > reserve)
        work_spend(budget, add_sources(apart, apart->found.items[apart->followed++]));
    apart->followed = apart->found.count;
    apart->all = apart->found.count == pairs;
}

struct apart apart_new(const struct dfsm *product, const edge_vec *edges,
                       struct work_budget *budget)
{
    size_t states = product->states;
    if (states > MAX_STATES || (int64_t)pair_count(product) * 4 > budget->left)
        return (struct apart){0};
    struct inverse inverse = inverse_new(product);
    struct apart apart = {.row_words = (states + 63) / 64,
                          .product = product,
                          .inverse = alloc_copy(&inverse, 1, sizeof inverse)};
    apart.bits = NEW(uint64_t, states * apart.row_words);
    vec_each (edge, edges)
        add_pair(&apart, edge->ends[0], edge->ends[1]);
    follow(&apart, budget, budget->left / 4);
    return apart;
}

void apart_learn(struct apart *apart, uint32_t a, uint32_t b, struct work_budget *budget)
{
    if (!apart->bits)
        return;
    add_pair(apart, a, b);
    follow(apart, budget, budget->left / 4);
}

void apart_free(struct apart *apart)
{
    if (!apart->bits)
        return;
    free(apart->bits);
    free(apart->inverse->starts);
    free(apart->inverse->sources);
    free(apart->inverse->classes);
    free(apart->inverse);
    vec_free(&apart->found);
}
