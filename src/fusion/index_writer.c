/* Writes the recovery index of runtime/index_layout.h. Arrays go out first and the records that
 * hold their offsets after them; the header's place is kept free until the end. */
#include "fusion/sampling.h"
#include "support/random.h"

#include <index_hash.h>
#include <index_layout.h>
#include <string.h>

struct writer {
    const struct fusion *fusion;
    struct index_header header;
    struct text bytes;
    bool big_endian;
};

static uint32_t here(const struct writer *writer)
{
    return (uint32_t)writer->bytes.size;
}

/* Appends numbers of `width` bytes each, pads them to a whole word and returns their offset. */
static uint32_t put_numbers(struct writer *writer, const uint32_t *numbers, size_t count,
                            unsigned width)
{
    uint32_t offset = here(writer);
    size_t size = (count * width + 3) / 4 * 4;
    unsigned char *bytes = NEW(unsigned char, size);
    for (unsigned byte = 0; byte < width; byte++) {
        unsigned shift = 8 * (writer->big_endian ? width - 1 - byte : byte);
        for (size_t i = 0; i < count; i++)
            bytes[i * width + byte] = (unsigned char)(numbers[i] >> shift);
    }
    text_append(&writer->bytes, bytes, size);
    free(bytes);
    return offset;
}

/* Appends an array of records that hold nothing but words. */
static uint32_t put_records(struct writer *writer, const void *records, size_t count, size_t size)
{
    return put_numbers(writer, records, count * size / sizeof(uint32_t), sizeof(uint32_t));
}

/* Appends a run of the layer's columns, row by row. */
static uint32_t put_columns(struct writer *writer, const struct layer *layer, size_t first,
                            size_t count, unsigned width)
{
    uint32_t *cells = NEW(uint32_t, layer->rows * count);
    for (size_t c = 0; c < count; c++)
        for (size_t row = 0; row < layer->rows; row++)
            cells[row * count + c] = layer->columns.items[first + c].block[row];
    uint32_t offset = put_numbers(writer, cells, layer->rows * count, width);
    free(cells);
    return offset;
}

static struct index_table put_table(struct writer *writer, const struct layer *layer,
                                    const struct byteset *sample)
{
    uint32_t columns[INDEX_MAX_COLUMNS] = {0}, count = 0;
    for (unsigned c = byteset_next(sample, 0); c < 256; c = byteset_next(sample, c + 1))
        columns[count++] = c;
    struct index_table table = {put_numbers(writer, columns, count, 4), count, .shift = 31};
    if (count == 1 && partition_is_discrete(&layer->columns.items[columns[0]], layer->rows))
        return table;

    size_t buckets = 2;
    for (; buckets < layer->rows; buckets *= 2)
        table.shift--;
    uint32_t *bucket = NEW(uint32_t, layer->rows), *rows = NEW(uint32_t, layer->rows);
    uint32_t *starts = NEW(uint32_t, buckets + 1);
    for (uint32_t row = 0; row < layer->rows; row++) {
        uint32_t values[INDEX_MAX_COLUMNS];
        for (uint32_t i = 0; i < count; i++)
            values[i] = layer->columns.items[columns[i]].block[row];
        uint32_t hash = index_hash(writer->header.multipliers, values, count);
        bucket[row] = index_bucket(hash, table.shift);
        starts[bucket[row]]++;
    }
    for (size_t b = 0; b < buckets; b++)
        starts[b + 1] += starts[b];
    for (uint32_t row = layer->rows; row-- > 0;)
        rows[--starts[bucket[row]]] = row;
    table.starts = put_numbers(writer, starts, buckets + 1, 4);
    table.rows = put_numbers(writer, rows, layer->rows, 4);
    free(bucket);
    free(rows);
    free(starts);
    return table;
}

static void put_samples(struct writer *writer, const struct layer *layer, bool is_last,
                        const struct byteset *exact, struct index_layer *record)
{
    sample_vec samples = {0};
    if (is_last) {
        samples = sampling_choose(layer, writer->fusion->faults, writer->fusion->copies);
    } else {
        /* The layer after this one has given the true output. */
        vec_push(&samples, (struct byteset){{0}});
        byteset_add(&samples.items[0], layer->inputs + layer->linked);
    }
    struct index_table *tables = NEW(struct index_table, samples.count);
    for (size_t t = 0; t < samples.count; t++)
        tables[t] = memcmp(&samples.items[t], exact, sizeof *exact) == 0
                        ? record->exact
                        : put_table(writer, layer, &samples.items[t]);
    record->samples = put_records(writer, tables, samples.count, sizeof *tables);
    record->sample_count = (uint32_t)samples.count;
    free(tables);
    vec_free(&samples);
}

static struct index_layer put_layer(struct writer *writer, const struct layer *layer, bool is_last)
{
    struct index_layer record = {.first = layer->first,
                                 .inputs = layer->inputs,
                                 .linked = layer->linked,
                                 .outputs = (uint32_t)layer->outputs.count,
                                 .rows = layer->rows,
                                 .width = 1,
                                 .key = INDEX_NONE};
    for (uint32_t i = 0; i < layer->inputs; i++)
        while (layer->columns.items[i].blocks > UINT64_C(1) << (8 * record.width))
            record.width *= 2;
    for (uint32_t j = 0; j < record.outputs; j++)
        if (partition_is_discrete(layer_output_column(layer, j), layer->rows))
            record.key = j;
    record.cells = put_columns(writer, layer, 0, layer->inputs, record.width);
    record.extras = put_columns(writer, layer, layer->inputs, record.linked + record.outputs, 4);

    struct byteset exact = {{0}};
    for (uint32_t c = 0; c < layer->inputs + layer->linked; c++)
        byteset_add(&exact, c);
    record.exact = put_table(writer, layer, &exact);
    put_samples(writer, layer, is_last, &exact, &record);
    return record;
}

/* The records of all groups and layers lie together, since every check reads them all. */
static void put_groups(struct writer *writer)
{
    const struct fusion *fusion = writer->fusion;
    VEC(struct index_layer) layers = {0};
    vec_each (group, &fusion->groups)
        for (size_t s = 0; s < group->layers.count; s++)
            vec_push(&layers,
                     put_layer(writer, &group->layers.items[s], s + 1 == group->layers.count));
    uint32_t offset = put_records(writer, layers.items, layers.count, sizeof *layers.items);
    vec_free(&layers);

    writer->header.groups = here(writer);
    for (uint32_t g = 0; g < writer->header.group_count; g++) {
        const struct fusion_group *group = &fusion->groups.items[g];
        struct index_group record = {.first = group->first,
                                     .count = group->count,
                                     .first_backup =
                                         (uint32_t)fusion->primary_count + group->first_backup,
                                     .backup_count = group->backup_count,
                                     .layers = offset,
                                     .layer_count = (uint32_t)group->layers.count,
                                     .loose = group->loose};
        put_records(writer, &record, 1, sizeof record);
        offset += record.layer_count * (uint32_t)sizeof(struct index_layer);
    }
}

void fusion_write_index(const struct fusion *fusion, bool big_endian, struct text *out)
{
    size_t searched = fusion->groups.count - (fusion_coded_group(fusion) != NULL);
    struct writer writer = {.fusion = fusion,
                            .header = {.group_count = (uint32_t)searched, .copies = fusion->copies},
                            .big_endian = big_endian};
    struct random random = {0};
    for (size_t c = 0; c < INDEX_MAX_COLUMNS; c++)
        writer.header.multipliers[c] = (uint32_t)random_next(&random) | 1;

    put_records(&writer, &writer.header, 1, sizeof writer.header);
    put_groups(&writer);
    if (fusion->groups.count == 0 && fusion->primary_count >= INDEX_BLOCK)
        writer.header.largest_states =
            put_numbers(&writer, fusion->largest_states, fusion->primary_count, 4);
    uint32_t end = put_records(&writer, &writer.header, 1, sizeof writer.header);
    text_append(out, writer.bytes.bytes + end, sizeof writer.header);
    text_append(out, writer.bytes.bytes + sizeof writer.header, end - sizeof writer.header);
    text_free(&writer.bytes);
}
