/* Checking and listing what the fusion pass has made. */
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
        vec_each (layer, &group->layers)
            check_layer(layer);
        primaries += group->count;
        backups += group->backup_count;
    }
    assert(backups == fusion->backups.count);
    assert(primaries == fusion->primary_count ||
           (primaries == 0 && (fusion->faults == 0 || fusion->by_parity)));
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

void fusion_dump(const struct fusion *fusion, FILE *stream)
{
    vec_each (group, &fusion->groups) {
        fprintf(stream, "group: distance %u\n", group->distance);
        vec_each (layer, &group->layers)
            dump_layer(layer, stream);
    }
    vec_each (backup, &fusion->backups)
        dfsm_dump(backup->machine, backup->name, stream);
}
