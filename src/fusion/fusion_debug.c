/* Checking and listing what the fusion pass has made. */
#include "fusion/codes/linear_code.h"
#include "fusion/layer.h"

#include <assert.h>

static void check_layer(const struct layer *layer)
{
    assert(layer->columns.count == layer->inputs + layer->linked + layer->outputs.count);
    vec_each (column, &layer->columns) {
        assert(column->block[0] == 0);
        for (uint32_t row = 0; row < layer->rows; row++)
            assert(column->block[row] < column->blocks);
    }
}

void fusion_check(const struct fusion *fusion)
{
    size_t primaries = 0, backups = fusion->by_parity ? 0 : fusion->copies * fusion->primary_count;
    vec_each (group, &fusion->groups) {
        assert(group->first == primaries && group->first_backup == backups);
        assert(group->distance > fusion->faults);
        assert(group->code ? group == fusion_coded_group(fusion) && group->layers.count == 0
                           : group->layers.count > 0);
        for (uint32_t place = group->first + 1; place < group->first + group->count; place++)
            assert(fusion->order[place - 1] < fusion->order[place]);
        vec_each (layer, &group->layers)
            check_layer(layer);
        primaries += group->count;
        backups += group->backup_count;
    }
    assert(backups == fusion->backups.count);
    assert(primaries == fusion->primary_count ||
           (primaries == 0 && (fusion->faults == fusion->parity_words || fusion->by_parity)));
    vec_each (backup, &fusion->backups)
        dfsm_check(backup->machine);
}

static void dump_layer(const struct layer *layer, FILE *stream)
{
    fprintf(stream, "layer: %u primaries from %u%s, and %zu outputs\n", layer->inputs, layer->first,
            layer->linked ? ", a link" : "", layer->outputs.count);
    for (uint32_t row = 0; row < layer->rows; row++) {
        fprintf(stream, "  %u:", row);
        vec_each (column, &layer->columns)
            fprintf(stream, " %u", column->block[row]);
        fputc('\n', stream);
    }
}

static void dump_code(const struct linear_code *code, FILE *stream)
{
    vec_each (component, &code->components) {
        fprintf(stream, "code: GF(%u), for the primaries", component->field.size);
        vec_each (term, &component->terms)
            fprintf(stream, " %u", term->counter->primary);
        vec_each (sum, &component->sums) {
            fprintf(stream, "\n  backup %u, modulo %u:", sum->backup + 1, sum->modulus);
            for (size_t t = 0; t < component->terms.count; t++)
                fprintf(stream, " %u", sum->weights[t]);
        }
        fputc('\n', stream);
    }
}

void fusion_dump(const struct fusion *fusion, FILE *stream)
{
    vec_each (group, &fusion->groups) {
        fprintf(stream, "group: distance %u\n", group->distance);
        vec_each (layer, &group->layers)
            dump_layer(layer, stream);
        if (group->code)
            dump_code(group->code, stream);
    }
    vec_each (backup, &fusion->backups)
        dfsm_dump(backup->machine, backup->name, stream);
}
