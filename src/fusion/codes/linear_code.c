/* Finds the counters, gives each prime its field and its sums, and deals the sums out to machines.
 */
#include "fusion/codes/linear_code.h"

#include "fusion/codes/code_weights.h"
#include "fusion/codes/galois_tables.h"
#include "support/bits.h"
#include "support/faults.h"
#include "support/map.h"

#include <string.h>

/* A cell is one entry of a transition table. */
enum {
    MACHINE_STATES = 1 << 16,
    MACHINE_CELLS = 1 << 21,
    RAISED_CELLS = 1 << 25, /* however many states the user allows */
    SMALL_MACHINE = 1024,   /* states, up to which nothing is gained by balancing the backups */
};

static struct code_component *component_for(struct linear_code *code, uint32_t prime)
{
    size_t at = 0, count = code->components.count;
    while (at < count && code->components.items[at].field.prime < prime)
        at++;
    if (at == count || code->components.items[at].field.prime != prime) {
        vec_push(&code->components, (struct code_component){0});
        struct code_component *place = &code->components.items[at];
        memmove(place + 1, place, (count - at) * sizeof *place);
        *place = (struct code_component){.field.prime = prime};
    }
    return &code->components.items[at];
}

static void add_terms(struct linear_code *code, const struct counter *counter)
{
    for (uint32_t i = 0; i < counter->factor_count; i++) {
        const struct counter_factor *factor = &counter->factors[i];
        struct code_component *component = component_for(code, factor->prime);
        uint32_t unit = 1;
        if (component->terms.items && vec_last(&component->terms).counter == counter)
            unit = vec_last(&component->terms).unit * factor->prime;
        else
            vec_push(&component->members,
                     (struct code_member){(uint32_t)component->terms.count, .multiplier = 1});
        vec_last(&component->members).rank++;
        vec_push(&component->terms,
                 (struct code_term){counter, factor, (uint32_t)component->members.count - 1, unit});
        component->modulus = MAX(component->modulus, factor->modulus);
    }
}

/* The smallest field that has the points, and room for each member's factors. */
static void choose_field(struct code_component *component, uint32_t backups, struct arena *arena)
{
    uint32_t prime = component->field.prime, size = prime;
    size_t least = component->members.count + backups - 1;
    vec_each (term, &component->terms)
        least = MAX(least, term->unit + 1);
    for (component->degree = 1; size < least; component->degree++)
        size *= prime;
    component->field = galois_field_new(prime, size, arena);
}

/* The classes of symbols that the counters tell apart. No backup has more. */
static uint32_t joint_classes(const struct linear_code *code)
{
    struct map classes = {0};
    uint8_t *column = NEW(uint8_t, code->counters.count);
    for (unsigned byte = 0; byte < 256; byte++) {
        for (size_t i = 0; i < code->counters.count; i++)
            column[i] = code->counters.items[i].machine->class_of[byte];
        map_add(&classes, column, code->counters.count, NULL);
    }
    uint32_t count = map_count(&classes);
    free(column);
    map_free(&classes);
    return count;
}

/* Into the first of its backup's machines, which start at `first`, that has room. */
static void deal_sum(struct linear_code *code, struct code_sum *sum, size_t first,
                     uint32_t most_states)
{
    size_t at = first;
    while (at < code->machines.count &&
           (uint64_t)code->machines.items[at].states * sum->modulus > most_states)
        at++;
    if (at == code->machines.count)
        vec_push(&code->machines,
                 (struct code_machine){sum->backup, (uint32_t)(at - first + 1), 1});
    sum->machine = (uint32_t)at;
    sum->stride = code->machines.items[at].states;
    code->machines.items[at].states *= sum->modulus;
}

static void deal_sums(struct linear_code *code, uint32_t most_states)
{
    code->machines.count = 0;
    for (uint32_t backup = 0; backup < code->backups; backup++) {
        size_t first = code->machines.count;
        vec_each (component, &code->components)
            vec_each (sum, &component->sums)
                if (sum->backup == backup)
                    deal_sum(code, sum, first, most_states);
        if (code->machines.count == first + 1)
            vec_last(&code->machines).part = 0;
    }
}

/* Parts that are filled to the brim have needlessly large tables, so the limit is lowered as far as
 * that costs no machine and no bit. */
static void make_backups(struct linear_code *code, uint32_t most_states)
{
    vec_each (component, &code->components)
        code_weights_find(component, code->backups, &code->arena);
    deal_sums(code, most_states);
    size_t machines = code->machines.count;
    uint64_t bits = linear_code_bits(code);
    for (uint32_t limit = most_states / 2; limit > 0 && machines > code->backups; limit /= 2) {
        deal_sums(code, limit);
        if (code->machines.count <= machines && linear_code_bits(code) <= bits)
            most_states = limit;
    }
    deal_sums(code, most_states);
}

static uint32_t largest_machine(const struct linear_code *code)
{
    uint32_t states = 0;
    vec_each (machine, &code->machines)
        states = MAX(states, machine->states);
    return states;
}

/* Backups of like size have much smaller tables, but may lose a bit each in rounding. */
static void balance_if_it_pays(struct linear_code *code, uint32_t most_states)
{
    size_t machines = code->machines.count;
    uint64_t bits = linear_code_bits(code);
    if (machines == code->backups && largest_machine(code) <= SMALL_MACHINE)
        return;
    double sizes[MAX_FAULTS];
    for (uint32_t j = 0; j < code->backups; j++)
        sizes[j] = 1;
    vec_each (component, &code->components)
        code_weights_balance(component, code->backups, sizes);
    make_backups(code, most_states);
    if (code->machines.count != machines ? code->machines.count < machines
                                         : linear_code_bits(code) <= bits)
        return;
    vec_each (component, &code->components)
        vec_each (member, &component->members)
            member->multiplier = 1;
    make_backups(code, most_states);
}

/* Otherwise each backup would be just the product. */
static bool shares_a_prime(const struct linear_code *code)
{
    bool shares = false;
    vec_each (component, &code->components)
        shares |= component->members.count > 1;
    return shares;
}

struct linear_code *linear_code_new(const struct dfsm *const *primaries, uint32_t count,
                                    uint32_t backups, uint32_t most_states)
{
    struct linear_code *code = NEW(struct linear_code, 1);
    code->backups = backups;
    for (uint32_t i = 0; i < count; i++) {
        struct counter counter;
        if (!counter_find(&counter, primaries[i], &code->arena))
            continue;
        counter.primary = i;
        vec_push(&code->counters, counter);
    }
    vec_each (counter, &code->counters)
        add_terms(code, counter);
    if (!shares_a_prime(code)) {
        linear_code_free(code);
        return NULL;
    }
    vec_each (component, &code->components)
        choose_field(component, backups, &code->arena);
    uint32_t classes = joint_classes(code);
    most_states = most_states ? MIN(most_states, RAISED_CELLS / classes)
                              : MIN(MACHINE_STATES, MACHINE_CELLS / classes);
    make_backups(code, most_states);
    balance_if_it_pays(code, most_states);
    return code;
}

void linear_code_free(struct linear_code *code)
{
    if (!code)
        return;
    vec_each (component, &code->components) {
        vec_free(&component->members);
        vec_free(&component->terms);
        vec_free(&component->sums);
    }
    vec_free(&code->counters);
    vec_free(&code->components);
    vec_free(&code->machines);
    arena_free(&code->arena);
    free(code);
}

uint64_t linear_code_bits(const struct linear_code *code)
{
    uint64_t bits = 0;
    vec_each (machine, &code->machines)
        bits += bits_for(machine->states);
    return bits;
}

/* With prime powers, the field is the residue field of a Galois ring, whose name is used. */
const char *linear_code_name(const struct linear_code *code, struct arena *arena)
{
    const char *name = code->backups == 1 ? "checksum code over " : "Reed-Solomon code over ";
    vec_each (component, &code->components) {
        uint32_t prime = component->field.prime, modulus = component->modulus;
        uint32_t degree = code->backups > 1 ? component->degree : (uint32_t)component->sums.count;
        if (component != code->components.items)
            name = arena_printf(arena, "%s x ", name);
        if (modulus > prime)
            name = arena_printf(arena, "%sGR(%u,%u)", name, modulus, degree);
        else if (degree > 1)
            name = arena_printf(arena, "%sGF(%u^%u)", name, prime, degree);
        else
            name = arena_printf(arena, "%sGF(%u)", name, prime);
    }
    return name;
}
