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

/* `found` lists the pairs in the table, each as two 16-bit halves. */
static inline void add_pair(struct apart *apart, u32_vec *found, uint32_t a, uint32_t b)
{
    if (apart_has(apart, a, b))
        return;
    apart->bits[a * apart->row_words + b / 64] |= UINT64_C(1) << (b % 64);
    apart->bits[b * apart->row_words + a / 64] |= UINT64_C(1) << (a % 64);
    vec_push(found, a << 16 | b);
}

/* Adds the pairs that one byte takes to this one, and returns the steps that took. */
static uint64_t add_sources(struct apart *apart, u32_vec *found, const struct dfsm *product,
                            const struct inverse *inverse, uint32_t pair)
{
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
                    add_pair(apart, found, inverse->sources[i], inverse->sources[j]);
            steps += (uint64_t)(to_a[1] - to_a[0]) * (to_b[1] - to_b[0]);
        }
    }
    return steps;
}

struct apart apart_new(const struct dfsm *product, const edge_vec *edges, struct budget *budget)
{
    size_t states = product->states, pairs = states * (states - 1) / 2;
    if (states > MAX_STATES || (int64_t)pairs * 4 > budget->left)
        return (struct apart){0};
    struct apart apart = {.row_words = (states + 63) / 64};
    apart.bits = NEW(uint64_t, states * apart.row_words);
    struct inverse inverse = inverse_new(product);
    u32_vec found = {0};
    vec_each (edge, edges)
        add_pair(&apart, &found, edge->ends[0], edge->ends[1]);
    int64_t reserve = budget->left / 4;
    for (size_t at = 0; at < found.count && found.count < pairs && budget->left > reserve; at++)
        budget_spend(budget, add_sources(&apart, &found, product, &inverse, found.items[at]));
    apart.all = found.count == pairs;
    vec_free(&found);
    free(inverse.starts);
    free(inverse.sources);
    free(inverse.classes);
    return apart;
}
