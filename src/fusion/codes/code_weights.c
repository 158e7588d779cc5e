/* Turns the Cauchy matrix over GF(p^k) into sums over the integers. */
#include "fusion/codes/code_weights.h"

#include "support/faults.h"

#include <assert.h>

/* Members times the field's size: beyond this, trying each multiplier would be slow. */
#define MOST_TRIES (UINT64_C(1) << 28)

/* The matrix's entry, without the member's multiplier. */
static uint32_t cauchy(const struct galois_field *field, uint32_t backups, uint32_t backup,
                       uint32_t member)
{
    if (backup == 0)
        return 1;
    return galois_divide(field, 1, galois_subtract(field, backups - 1 + member, backup - 1));
}

/* The product of a point's differences from those of the finite backups, but for its own. */
static uint32_t differences(const struct galois_field *field, uint32_t backups, uint32_t point)
{
    uint32_t product = 1;
    for (uint32_t other = 0; other + 1 < backups; other++)
        if (other != point)
            product = galois_multiply(field, product, galois_subtract(field, point, other));
    return product;
}

/* ---- Multipliers ---- */

/* The least multiplier that keeps each of the member's entries below that backup's limit. */
static uint32_t find_multiplier(const struct galois_field *field, uint32_t backups, uint32_t member,
                                const uint32_t *limits)
{
    uint32_t entries[MAX_FAULTS];
    for (uint32_t j = 0; j < backups; j++)
        entries[j] = cauchy(field, backups, j, member);
    for (uint32_t multiplier = 1;; multiplier++) {
        assert(multiplier < field->size);
        uint32_t j = 0;
        while (j < backups && galois_multiply(field, multiplier, entries[j]) < limits[j])
            j++;
        if (j == backups)
            return multiplier;
    }
}

/* To keep one digit of one entry at zero is one linear condition on the multiplier's k digits, so
 * any k - 1 such conditions can be met. */
void code_weights_balance(struct code_component *component, uint32_t backups, double *sizes)
{
    const struct galois_field *field = &component->field;
    if ((uint64_t)component->members.count * field->size > MOST_TRIES)
        return;
    uint32_t limits[MAX_FAULTS] = {0};
    for (uint32_t j = 0; j < backups; j++) {
        limits[j] = field->size;
        for (uint32_t digit = 0; digit < component->degree; digit++)
            sizes[j] *= component->modulus;
    }
    for (uint32_t condition = 1; condition < component->degree; condition++) {
        uint32_t largest = 0;
        for (uint32_t j = 1; j < backups; j++)
            largest = sizes[j] > sizes[largest] ? j : largest;
        limits[largest] /= field->prime;
        sizes[largest] /= component->modulus;
    }
    for (uint32_t i = 0; i < component->members.count; i++)
        component->members.items[i].multiplier = find_multiplier(field, backups, i, limits);
}

/* ---- Sums ---- */

/* The field elements that a backup's sums so far can spell. */
struct span {
    u32_vec elements;      /* by the number whose digits are the sums */
    uint32_t *coordinates; /* by element: that number, or 0 if it has none */
};

static void widen(struct span *span, const struct galois_field *field, uint32_t element)
{
    for (size_t size = span->elements.count, at = size; at < size * field->prime; at++) {
        uint32_t sum = galois_add(field, span->elements.items[at - size], element);
        span->coordinates[sum] = (uint32_t)at;
        vec_push(&span->elements, sum);
    }
}

/* Gives a term its weights in a backup, whose sums start at `first`. If those cannot spell its
 * entry, it gets a sum of its own. Terms come by falling modulus, so no sum has a smaller one than
 * a term in it, nor a larger one than it needs. */
static void weigh_term(struct code_component *component, struct span *span, struct code_sum sum,
                       size_t first, size_t term, struct arena *arena)
{
    const struct galois_field *field = &component->field;
    if (span->coordinates[sum.basis] == 0) {
        widen(span, field, sum.basis);
        sum.weights = ARENA_NEW(arena, uint32_t, component->terms.count);
        vec_push(&component->sums, sum);
    }
    uint32_t digits = span->coordinates[sum.basis];
    for (struct code_sum *into = component->sums.items + first; digits > 0; into++) {
        into->weights[term] = digits % field->prime * (into->modulus / sum.modulus);
        digits /= field->prime;
    }
}

static void add_backup(struct code_component *component, uint32_t backups, uint32_t backup,
                       struct arena *arena)
{
    const struct galois_field *field = &component->field;
    struct span span = {.coordinates = NEW(uint32_t, field->size)};
    vec_push(&span.elements, 0);
    size_t first = component->sums.count;
    for (uint32_t modulus = component->modulus; modulus > 1; modulus /= field->prime)
        vec_each (term, &component->terms) {
            if (term->factor->modulus != modulus)
                continue;
            uint32_t multiplier = component->members.items[term->member].multiplier;
            uint32_t entry = galois_multiply(field, galois_multiply(field, multiplier, term->unit),
                                             cauchy(field, backups, backup, term->member));
            weigh_term(component, &span, (struct code_sum){backup, modulus, .basis = entry}, first,
                       term - component->terms.items, arena);
        }
    /* These scales, and the members', turn the matrix into the decoder's powers of points. */
    for (size_t i = first; i < component->sums.count && backup > 0; i++)
        component->sums.items[i].basis = galois_divide(field, component->sums.items[i].basis,
                                                       differences(field, backups, backup - 1));
    vec_free(&span.elements);
    free(span.coordinates);
}

void code_weights_find(struct code_component *component, uint32_t backups, struct arena *arena)
{
    const struct galois_field *field = &component->field;
    component->sums.count = 0;
    for (uint32_t backup = 0; backup < backups; backup++)
        add_backup(component, backups, backup, arena);
    uint32_t point = backups - 1;
    vec_each (member, &component->members)
        member->scale =
            galois_divide(field, member->multiplier, differences(field, backups, point++));
}
