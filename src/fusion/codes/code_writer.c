/* Writes the table of runtime/fusm_linear.h. Arrays go out first and the records that hold their
 * offsets after them. Equal arrays are written once, so like counters share theirs. */
#include "fusion/codes/linear_code.h"

#include "support/bits.h"
#include "support/map.h"

#include <assert.h>
#include <fusm_linear.h>

struct writer {
    struct text bytes;
    bool big_endian;
    struct map arrays;
    u32_vec offsets; /* by array */
};

static uint32_t put_words(struct writer *writer, const void *array, size_t size)
{
    bool added = false;
    uint32_t number = map_add(&writer->arrays, array, size, &added);
    if (added) {
        assert(writer->bytes.size + size <= UINT32_MAX);
        vec_push(&writer->offsets, (uint32_t)writer->bytes.size);
        for (size_t i = 0; i < size / sizeof(uint32_t); i++)
            text_put_integer(&writer->bytes, ((const uint32_t *)array)[i], sizeof(uint32_t),
                             writer->big_endian);
    }
    return writer->offsets.items[number];
}

/* Writes an array of words, or of records that hold nothing else, and frees it. */
#define PUT(writer, array, count) put_and_free(writer, array, (count) * sizeof *(array))

static uint32_t put_and_free(struct writer *writer, void *array, size_t size)
{
    uint32_t offset = put_words(writer, array, size);
    free(array);
    return offset;
}

static struct linear_member put_member(struct writer *writer, const struct code_member *member,
                                       const struct code_term *terms)
{
    const struct counter *counter = terms->counter;
    uint32_t size = counter->machine->states, *states = NEW(uint32_t, size);
    for (uint32_t state = 0; state < size; state++)
        states[counter->elements[state]] = state;
    struct linear_factor *factors = NEW(struct linear_factor, member->rank);
    for (uint32_t i = 0; i < member->rank; i++)
        factors[i] = (struct linear_factor){terms[i].factor->modulus, terms[i].factor->stride};
    struct linear_member record = {counter->primary, member->scale, .rank = member->rank};
    record.elements = put_words(writer, counter->elements, size * sizeof *states);
    record.states = PUT(writer, states, size);
    record.factors = PUT(writer, factors, member->rank);
    return record;
}

/* Terms with the same `values` and `run` make a run. */
struct placed_term {
    uint32_t values, run, term;
};

static int by_values(const void *left, const void *right)
{
    const struct placed_term *a = left, *b = right;
    if (a->values != b->values)
        return a->values < b->values ? -1 : 1;
    return (a->term > b->term) - (a->term < b->term);
}

/* How many terms from this one on need no table, because they are alike, are neighbours and have
 * their states as their values. */
static uint32_t count_neighbours(const struct code_component *component,
                                 const struct placed_term *placed, uint32_t first)
{
    const struct code_term *term = &component->terms.items[first];
    for (uint32_t state = 0; state < term->counter->machine->states; state++)
        if (counter_value(term->counter, term->factor, state) != state)
            return 0;
    uint32_t count = 1;
    while (first + count < component->terms.count &&
           placed[first + count].values == placed[first].values &&
           term[count].counter->primary == term->counter->primary + count)
        count++;
    return count - count % LINEAR_BLOCK;
}

/* Returns the terms in the order of the runs. */
static struct placed_term *place_terms(struct writer *writer,
                                       const struct code_component *component)
{
    uint32_t count = (uint32_t)component->terms.count;
    struct placed_term *placed = NEW(struct placed_term, count);
    for (uint32_t t = 0; t < count; t++) {
        const struct code_term *term = &component->terms.items[t];
        uint32_t size = term->counter->machine->states, *values = NEW(uint32_t, size);
        for (uint32_t state = 0; state < size; state++)
            values[state] = counter_value(term->counter, term->factor, state);
        placed[t] = (struct placed_term){PUT(writer, values, size), 0, t};
    }
    for (uint32_t first = 0, length = 0; first < count; first += MAX(length, 1)) {
        length = count_neighbours(component, placed, first);
        for (uint32_t t = first; t < first + length; t++)
            placed[t] = (struct placed_term){0, first, t};
    }
    qsort(placed, count, sizeof *placed, by_values);
    return placed;
}

static void put_runs(struct writer *writer, const struct code_component *component,
                     const struct placed_term *placed, struct linear_component *record)
{
    struct linear_run *runs = NEW(struct linear_run, record->term_count);
    uint32_t *primaries = NEW(uint32_t, record->term_count);
    for (uint32_t t = 0; t < record->term_count; t++) {
        const struct counter *counter = component->terms.items[placed[t].term].counter;
        if (t == 0 || placed[t].values != placed[t - 1].values ||
            placed[t].run != placed[t - 1].run)
            runs[record->run_count++] =
                (struct linear_run){0, counter->machine->states, placed[t].values};
        runs[record->run_count - 1].terms++;
        primaries[t] = counter->primary;
    }
    record->runs = PUT(writer, runs, record->run_count);
    record->primaries = PUT(writer, primaries, record->term_count);
}

/* Gives each sum as many bits of a word as it can ever need. */
static struct linear_sum *pack_sums(const struct code_component *component)
{
    struct linear_sum *sums = NEW(struct linear_sum, component->sums.count), *record = sums;
    uint32_t word = 0, shift = 0;
    vec_each (sum, &component->sums) {
        uint64_t most = 0;
        for (size_t t = 0; t < component->terms.count; t++) {
            most += (uint64_t)sum->weights[t] * (component->terms.items[t].factor->modulus - 1);
            assert(most < UINT64_C(1) << 63);
        }
        uint32_t bits = bits_for(most + 1);
        if (shift + bits > 64) {
            word++;
            shift = 0;
        }
        *record++ = (struct linear_sum){.word = word,
                                        .shift = shift,
                                        .bits = bits,
                                        .modulus = sum->modulus,
                                        .reciprocal = UINT32_MAX / sum->modulus + 1,
                                        .machine = sum->machine,
                                        .stride = sum->stride,
                                        .backup = sum->backup,
                                        .basis = sum->basis};
        shift += bits;
    }
    return sums;
}

static void put_weights(struct writer *writer, const struct code_component *component,
                        const struct placed_term *placed, const struct linear_sum *sums,
                        struct linear_component *record)
{
    size_t terms = record->term_count;
    record->words = sums[record->sum_count - 1].word + 1;
    uint64_t *weights = NEW(uint64_t, terms * record->words);
    for (size_t s = 0; s < record->sum_count; s++) {
        size_t pair = sums[s].word - sums[s].word % 2, width = MIN(record->words - pair, 2);
        for (size_t t = 0; t < terms; t++)
            weights[pair * terms + t * width + sums[s].word % 2] |=
                (uint64_t)component->sums.items[s].weights[placed[t].term] << sums[s].shift;
    }
    text_put_integer(&writer->bytes, 0, writer->bytes.size % sizeof *weights, false);
    record->weights = (uint32_t)writer->bytes.size;
    for (size_t i = 0; i < terms * record->words; i++)
        text_put_integer(&writer->bytes, weights[i], sizeof *weights, writer->big_endian);
    free(weights);
}

static struct linear_component put_component(struct writer *writer,
                                             const struct code_component *component)
{
    const struct galois_field *field = &component->field;
    struct linear_component record = {.prime = field->prime,
                                      .modulus = component->modulus,
                                      .field_size = field->size,
                                      .term_count = (uint32_t)component->terms.count,
                                      .sum_count = (uint32_t)component->sums.count,
                                      .member_count = (uint32_t)component->members.count};
    struct placed_term *placed = place_terms(writer, component);
    put_runs(writer, component, placed, &record);
    struct linear_sum *sums = pack_sums(component);
    put_weights(writer, component, placed, sums, &record);
    record.sums = PUT(writer, sums, record.sum_count);
    free(placed);

    struct linear_member *members = NEW(struct linear_member, record.member_count);
    for (uint32_t i = 0; i < record.member_count; i++) {
        const struct code_member *member = &component->members.items[i];
        members[i] = put_member(writer, member, &component->terms.items[member->first_term]);
    }
    record.members = PUT(writer, members, record.member_count);
    record.powers = put_words(writer, field->powers, (field->size - 1) * sizeof *field->powers);
    record.logs = put_words(writer, field->logs, field->size * sizeof *field->logs);
    return record;
}

void linear_code_write(const struct linear_code *code, const uint32_t *order, uint32_t count,
                       uint32_t first_machine, bool big_endian, struct text *out)
{
    struct writer writer = {.big_endian = big_endian};
    struct linear_table table = {.first_counter = count - (uint32_t)code->counters.count,
                                 .backups = code->backups,
                                 .first_machine = first_machine,
                                 .machine_count = (uint32_t)code->machines.count,
                                 .component_count = (uint32_t)code->components.count};
    text_append(&writer.bytes, &table, sizeof table); /* to keep its place */
    table.order = put_words(&writer, order, count * sizeof *order);
    struct linear_component *components = NEW(struct linear_component, table.component_count);
    for (uint32_t c = 0; c < table.component_count; c++)
        components[c] = put_component(&writer, &code->components.items[c]);
    table.components = PUT(&writer, components, table.component_count);

    size_t end = writer.bytes.size;
    uint32_t header = put_words(&writer, &table, sizeof table);
    text_append(out, writer.bytes.bytes + header, sizeof table);
    text_append(out, writer.bytes.bytes + sizeof table, end - sizeof table);
    text_free(&writer.bytes);
    map_free(&writer.arrays);
    vec_free(&writer.offsets);
}
