/* Recovery through the LSH tables beside a search of every state of the product.
 *
 * The primaries are counters modulo 7 and the backups two weighted sums of 7 states each. That is
 * the hard case: a backup's state rules out only six rows in seven, where a backup that is the
 * product names the row. */
#include "fusion/layer.h"
#include "fusion/subject.h"

#include <string.h>

enum {
    MODULUS = 7,
    FAULTS = 2,
};

struct codewords {
    fusm_state *rows;
    size_t count, width;
};

static struct codewords list_codewords(const struct fusion *fusion)
{
    const struct layer *layer = &fusion->groups.items[0].layers.items[0];
    struct codewords all = {NEW(fusm_state, layer->rows * layer->columns.count), layer->rows,
                            layer->columns.count};
    for (size_t row = 0; row < all.count; row++)
        for (size_t c = 0; c < all.width; c++)
            all.rows[row * all.width + c] = layer->columns.items[c].block[row];
    return all;
}

/* It leaves a row once that is too far, and stops at the first that is near enough. */
static fusm_status search_all(const void *context, fusm_state *states)
{
    const struct codewords *all = context;
    for (const fusm_state *row = all->rows; row < all->rows + all->count * all->width;
         row += all->width) {
        unsigned cost = 0;
        for (size_t c = 0; c < all->width && cost <= FAULTS; c++)
            cost += states[c] == FUSM_LOST ? 1 : 2 * (states[c] != row[c]);
        if (cost <= FAULTS) {
            memcpy(states, row, all->width * sizeof *row);
            return FUSM_OK;
        }
    }
    return FUSM_UNRECOVERABLE;
}

static void measure(unsigned counters)
{
    static const unsigned ones[] = {1, 1, 1, 1, 1, 1}, rising[] = {1, 2, 3, 4, 5, 6};
    struct text spec = {0}, input = random_events(counters), index = {0};
    write_counters(&spec, counters, MODULUS);
    write_sum(&spec, "sum", MODULUS, ones, counters);
    write_sum(&spec, "weighted", MODULUS, rising, counters);
    struct subject subject;
    subject_open_text(&subject, &spec,
                      (struct fusion_options){FAULTS, .given_count = 2, .effort = 1000000000});
    if (subject.fusion.backups.count != 2)
        bench_fail("the two sums should have been enough");
    fusion_write_index(&subject.fusion, false, &index);

    struct codewords all = list_codewords(&subject.fusion);
    struct costs lsh = subject_costs(&subject, &input, NULL, NULL);
    struct costs search = subject_costs(&subject, &input, search_all, &all);
    printf("%8zu %9.0f %9.0f %9.0f %11.0f %9.0f %11.0f\n", all.count, (double)index.size / 1e3,
           lsh.check, lsh.crashes, search.crashes, lsh.lies, search.lies);
    free(all.rows);
    subject_close(&subject);
    text_free(&spec);
    text_free(&input);
    text_free(&index);
}

void section_lsh(void)
{
    puts("LSH beside exhaustive search: counters modulo 7 with two backups of 7 states (f = 2)");
    printf("%8s %9s %9s %21s %21s\n", "product", "", "", "2 lost, ns", "1 wrong, ns");
    printf("%8s %9s %9s %9s %11s %9s %11s\n", "states", "index kB", "check ns", "LSH", "exhaustive",
           "LSH", "exhaustive");
    for (unsigned counters = 2; counters <= (settings.quick ? 4 : 6); counters++)
        measure(counters);
}
