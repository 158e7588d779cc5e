/* The paper samples coordinates at random, and finds the right row with high probability. Here the
 * columns are dealt into B bands, and if t columns can be faulty there is a table for each choice
 * of B - t bands. The faults touch at most t bands, so one table always avoids them. More bands
 * mean more tables with smaller buckets; the B with the fewest expected steps is taken. */
#include "fusion/sampling.h"

#include <index_hash.h>
#include <index_layout.h>
#include <limits.h>

enum {
    MOST_TABLES = 36,
    MOST_ENTRIES = 1 << 22, /* in all of a layer's tables, unless the fewest tables need more */
    GOOD_BUCKET = 8,
};

/* A primary's column is faulty only if the vote among its copies fails, which takes more of the
 * promise than there are copies. */
static unsigned faulty_columns(const struct layer *layer, unsigned faults, unsigned copies)
{
    unsigned outputs = (unsigned)MIN(layer->outputs.count, faults);
    return outputs + (faults - outputs) / (copies + 1);
}

/* The mean number of rows that agree with a row on the sampled columns, from a hash of each. */
static double mean_bucket(const struct layer *layer, const struct byteset *sample)
{
    uint32_t *hash = NEW(uint32_t, layer->rows);
    for (unsigned c = byteset_next(sample, 0); c < 256; c = byteset_next(sample, c + 1))
        for (uint32_t row = 0; row < layer->rows; row++)
            hash[row] = index_bucket(hash[row] + layer->columns.items[c].block[row] + 1, 0);
    uint64_t slots = 4 * (uint64_t)layer->rows, squares = 0;
    uint32_t *sizes = NEW(uint32_t, slots);
    for (uint32_t row = 0; row < layer->rows; row++)
        squares += 2 * sizes[hash[row] * slots >> 32]++ + 1;
    free(hash);
    free(sizes);
    return (double)squares / layer->rows;
}

/* The rows that a search through all of the tables looks at. */
static double rows_looked_at(const struct layer *layer, const sample_vec *samples)
{
    double rows = 0;
    vec_each (sample, samples)
        rows += mean_bucket(layer, sample);
    return rows;
}

/* The paper's own bands: each backup, and then the primaries, which are split if they have to make
 * up for backups that they do not need. */
static sample_vec backup_by_backup(const struct layer *layer, unsigned faulty)
{
    unsigned primaries = layer->inputs + layer->linked;
    unsigned backups = (unsigned)MIN(layer->outputs.count, faulty), bands = faulty + 1 - backups;
    sample_vec samples = {0};
    /* Later backups are the larger ones. */
    for (unsigned j = 0; j < backups; j++) {
        vec_push(&samples, (struct byteset){{0}});
        byteset_add(&vec_last(&samples), (unsigned)layer->columns.count - 1 - j);
    }
    for (unsigned band = 0; band < MIN(bands, primaries + 1); band++) {
        vec_push(&samples, (struct byteset){{0}});
        for (unsigned c = band; c < primaries; c += bands)
            byteset_add(&vec_last(&samples), c);
    }
    return samples;
}

/* Deals the columns, largest first, each to the band that has the fewest combinations of states. */
static void deal_bands(const struct layer *layer, struct byteset *bands, unsigned count)
{
    double combinations[MOST_TABLES];
    bool dealt[INDEX_MAX_COLUMNS] = {false};
    for (unsigned b = 0; b < count; b++) {
        bands[b] = (struct byteset){{0}};
        combinations[b] = 1;
    }
    const struct partition *columns = layer->columns.items;
    for (size_t turn = 0; turn < layer->columns.count; turn++) {
        unsigned column = 0, band = 0;
        for (unsigned c = 0; c < layer->columns.count; c++)
            if (dealt[column] || (!dealt[c] && columns[c].blocks > columns[column].blocks))
                column = c;
        for (unsigned b = 1; b < count; b++)
            if (combinations[b] < combinations[band])
                band = b;
        dealt[column] = true;
        combinations[band] *= columns[column].blocks;
        byteset_add(&bands[band], column);
    }
}

/* A sample for each way of choosing `wanted` of the bands. */
static void choose_bands(const struct byteset *bands, unsigned count, unsigned wanted,
                         struct byteset chosen, sample_vec *samples)
{
    if (wanted == 0)
        vec_push(samples, chosen);
    for (unsigned b = 0; wanted > 0 && b + wanted <= count; b++)
        choose_bands(bands + b + 1, count - b - 1, wanted - 1, byteset_union(chosen, bands[b]),
                     samples);
}

/* Puts first the samples that leave out columns which all earlier ones have, so that a single lie
 * is avoided after few tables. */
static void spread_out(sample_vec *samples)
{
    struct byteset in_all = ALL_BYTES;
    for (size_t placed = 0; placed < samples->count; placed++) {
        size_t best = placed;
        unsigned fewest = UINT_MAX;
        for (size_t t = placed; t < samples->count; t++) {
            struct byteset left = byteset_intersection(in_all, samples->items[t]);
            if (byteset_count(&left) < fewest) {
                fewest = byteset_count(&left);
                best = t;
            }
        }
        struct byteset chosen = samples->items[best];
        samples->items[best] = samples->items[placed];
        samples->items[placed] = chosen;
        in_all = byteset_intersection(in_all, chosen);
    }
}

sample_vec sampling_choose(const struct layer *layer, unsigned faults, unsigned copies)
{
    unsigned faulty = faulty_columns(layer, faults, copies);
    sample_vec best = backup_by_backup(layer, faulty);
    double least = rows_looked_at(layer, &best);
    uint64_t tables = faulty + 1;
    for (unsigned count = faulty + 1; count <= MIN(layer->columns.count, MOST_TABLES); count++) {
        if (least <= (double)(GOOD_BUCKET * best.count) || tables > MOST_TABLES ||
            (count > faulty + 1 && tables * layer->rows > MOST_ENTRIES))
            break;
        struct byteset bands[MOST_TABLES];
        deal_bands(layer, bands, count);
        sample_vec samples = {0};
        choose_bands(bands, count, count - faulty, (struct byteset){{0}}, &samples);
        double rows = rows_looked_at(layer, &samples);
        if (rows < least) {
            vec_free(&best);
            spread_out(&samples);
            best = samples;
            least = rows;
        } else {
            vec_free(&samples);
        }
        tables = tables * (count + 1) / (count + 1 - faulty);
    }
    return best;
}
