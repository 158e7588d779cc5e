/* The recovery index, as the rest of the runtime uses it. */
#ifndef FUSM_INDEX_H
#define FUSM_INDEX_H

#include "fusm_object.h"
#include "index_hash.h"
#include "index_layout.h"

/* Sets every backup to the state that goes with the primaries' states. Returns 0 if it cannot,
 * because the primaries' states are not reachable together or do not determine some backup; any of
 * the backups may then have been changed. */
int fusm_index_encode(const fusm_matcher *m, fusm_state *states);

/* Likewise for one group's backups, without the copies. A backup that the primaries do not
 * determine gets one of the states that can go with theirs. */
int fusm_index_encode_group(const fusm_matcher *m, const struct index_group *group,
                            fusm_state *states);
/* Here and below, `first` is a place in the order of fusm_linear.h. */
void fusm_index_encode_copies(const fusm_matcher *m, fusm_state *states, size_t first,
                              size_t count);

/* The first row with these inputs and, if the layer has one, this link; or INDEX_NONE. Rows that
 * share them exist only in a loose group, and lie next to each other. */
uint32_t fusm_index_find(const struct index_header *index, const struct index_layer *layer,
                         const fusm_state *inputs, uint32_t link);

/* Whether the group's primaries, their copies and its backups are in states that go together. */
int fusm_index_group_agrees(const fusm_matcher *m, const struct index_group *group,
                            const fusm_state *states);
int fusm_index_copies_agree(const fusm_matcher *m, const fusm_state *states, size_t first,
                            size_t count);

static inline const void *index_at(const struct index_header *index, uint32_t offset)
{
    return (const unsigned char *)index + offset;
}

static inline uint32_t index_input(const struct index_header *index,
                                   const struct index_layer *layer, uint32_t row, uint32_t input)
{
    const void *cells = index_at(index, layer->cells);
    size_t cell = (size_t)row * layer->inputs + input;
    if (layer->width == 1)
        return ((const uint8_t *)cells)[cell];
    return layer->width == 2 ? ((const uint16_t *)cells)[cell] : ((const uint32_t *)cells)[cell];
}

/* A row's outputs. Its link, if it has one, is the word before them. */
static inline const uint32_t *index_outputs(const struct index_header *index,
                                            const struct index_layer *layer, uint32_t row)
{
    const uint32_t *extras = index_at(index, layer->extras);
    return extras + (size_t)row * (layer->linked + layer->outputs) + layer->linked;
}

/* Whether two rows have the same inputs. */
static inline int index_rows_alike(const struct index_header *index,
                                   const struct index_layer *layer, uint32_t a, uint32_t b)
{
    for (uint32_t i = 0; i < layer->inputs; i++)
        if (index_input(index, layer, a, i) != index_input(index, layer, b, i))
            return 0;
    return 1;
}

#endif
