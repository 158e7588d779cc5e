/* The test of a user's own backups, inside or outside the closed partition lattice. */
#ifndef FUSM_FUSION_GIVEN_H
#define FUSM_FUSION_GIVEN_H

#include "fusion/layer.h"

/* Makes the given backups the first outputs of a new layer, with their facts. False, with the layer
 * unchanged, if their product with the primaries has more than `max_states` states. */
bool given_add(struct layer *layer, const struct fusion_options *options, uint32_t max_states,
               uint64_t effort);

/* How many crashes among the primaries can be corrected with some of the given backups. */
unsigned given_corrects(const struct layer *layer, size_t first, size_t count, uint64_t effort);

#endif
