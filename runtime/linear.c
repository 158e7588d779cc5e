/* From counters to their backups, and the check. Each term takes one multiplication for as many
 * sums as fit in a word, and no sum is reduced until all terms are in. */
#include "fusm_linear.h"
#include "index.h"
#include "index_rows.h"

#define ALWAYS_INLINE __attribute__((always_inline)) inline

/* One word of sums or two, on their way through the terms. */
struct adder {
    const uint32_t *primary;
    const uint64_t *weight;
    uint64_t words[2];
};

static ALWAYS_INLINE void add_term(struct adder *adder, unsigned width, uint32_t value)
{
    adder->words[0] += value * adder->weight[0];
    if (width == 2)
        adder->words[1] += value * adder->weight[1];
    adder->weight += width;
}

/* These three return 0 if some counter is out of range. */

static ALWAYS_INLINE int add_neighbours(struct adder *adder, unsigned width,
                                        const struct linear_run *run, const fusm_state *state)
{
    index_words lanes = {0}, largest = lanes + (run->states - 1);
    for (const fusm_state *end = state + run->terms; state < end; state += LINEAR_BLOCK) {
        index_words block = *(const index_words *)state;
        lanes |= block | (largest - block);
#pragma GCC unroll 4
        for (size_t i = 0; i < LINEAR_BLOCK; i++)
            add_term(adder, width, state[i]);
    }
    lanes >>= 31;
    return !any_lane(&lanes);
}

static ALWAYS_INLINE int add_scattered(struct adder *adder, unsigned width,
                                       const struct linear_run *run, const uint32_t *values,
                                       const fusm_state *states)
{
#pragma GCC unroll 4
    for (uint32_t i = 0; i < run->terms; i++) {
        fusm_state state = states[adder->primary[i]];
        if (state >= run->states)
            return 0;
        add_term(adder, width, values[state]);
    }
    return 1;
}

static ALWAYS_INLINE int add_terms(const struct linear_table *table,
                                   const struct linear_component *component,
                                   const fusm_state *states, uint32_t first_word, unsigned width,
                                   uint64_t *words)
{
    struct adder adder = {
        linear_at(table, component->primaries), linear_at(table, component->weights), {0, 0}};
    adder.weight += (size_t)first_word * component->term_count;
    const struct linear_run *run = linear_at(table, component->runs);
    for (const struct linear_run *end = run + component->run_count; run < end; run++) {
        if (run->values == 0
                ? !add_neighbours(&adder, width, run, states + *adder.primary)
                : !add_scattered(&adder, width, run, linear_at(table, run->values), states))
            return 0;
        adder.primary += run->terms;
    }
    words[0] = adder.words[0];
    words[1] = adder.words[1];
    return 1;
}

/* A narrow sum needs no division (Lemire, Kaser and Kurz). */
static inline uint32_t reduce(const struct linear_sum *sum, uint64_t word)
{
    word >>= sum->shift;
    if (sum->bits > LINEAR_NARROW_BITS)
        return (uint32_t)((word & UINT64_MAX >> (64 - sum->bits)) % sum->modulus);
    uint32_t fraction = ((uint32_t)word & ((UINT32_C(1) << sum->bits) - 1)) * sum->reciprocal;
    return (uint32_t)((uint64_t)fraction * sum->modulus >> 32);
}

static int add_component(const struct linear_table *table, const struct linear_component *component,
                         const fusm_state *primaries, fusm_state *backups)
{
    const struct linear_sum *sum = linear_at(table, component->sums);
    const struct linear_sum *end = sum + component->sum_count;
    for (uint32_t word = 0; word < component->words; word += 2) {
        uint64_t words[2];
        if (word + 1 < component->words ? !add_terms(table, component, primaries, word, 2, words)
                                        : !add_terms(table, component, primaries, word, 1, words))
            return 0;
        for (; sum < end && sum->word < word + 2; sum++)
            backups[sum->machine] += reduce(sum, words[sum->word % 2]) * sum->stride;
    }
    return 1;
}

int fusm_linear_sum(const struct linear_table *table, const fusm_state *primaries,
                    fusm_state *backups)
{
    const struct linear_component *components = linear_at(table, table->components);
    for (uint32_t i = 0; i < table->machine_count; i++)
        ((volatile fusm_state *)backups)[i] = 0; /* a bare target may lack memset */
    for (uint32_t c = 0; c < table->component_count; c++)
        if (!add_component(table, &components[c], primaries, backups))
            return 0;
    return 1;
}

int fusm_linear_agrees(const struct linear_table *table, const fusm_state *states)
{
    fusm_state *expected = __builtin_alloca(table->machine_count * sizeof *expected);
    uint32_t wrong = !fusm_linear_sum(table, states, expected);
    for (uint32_t i = 0; i < table->machine_count; i++)
        wrong |= expected[i] ^ states[table->first_machine + i];
    return wrong == 0;
}

static fusm_status check(const fusm_matcher *m, const fusm_state *states)
{
    const struct index_header *index = m->index;
    const struct index_group *groups = index_at(index, index->groups);
    const struct linear_table *table = linear_of(m)->table;
    int agree = fusm_linear_agrees(table, states);
    for (uint32_t g = 0; g < index->group_count && agree; g++)
        agree = fusm_index_group_agrees(m, &groups[g], states);
    size_t first = table->first_counter;
    agree = agree && fusm_index_copies_agree(m, states, first, m->primary_count - first);
    return agree ? FUSM_OK : FUSM_FAULTY;
}

static int encode(const fusm_matcher *m, fusm_state *states)
{
    const struct index_header *index = m->index;
    const struct index_group *groups = index_at(index, index->groups);
    const struct linear_table *table = linear_of(m)->table;
    for (uint32_t g = 0; g < index->group_count; g++)
        if (!fusm_index_encode_group(m, &groups[g], states))
            return 0;
    fusm_index_encode_copies(m, states, 0, m->primary_count);
    return fusm_linear_sum(table, states, states + table->first_machine);
}

const struct fusm_linear_calls FUSM_LINEAR_CALLS = {check, encode, fusm_linear_recover};
