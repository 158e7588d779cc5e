/* Chooses the columns that each of a layer's LSH tables samples. */
#ifndef FUSM_FUSION_SAMPLING_H
#define FUSM_FUSION_SAMPLING_H

#include "fusion/layer.h"
#include "support/byteset.h"

typedef VEC(struct byteset) sample_vec; /* sets of columns */

/* Sets of which at least one has no faulty column, whatever faults within the promise there are.
 * An empty set stands for a search of all rows. */
sample_vec sampling_choose(const struct layer *layer, unsigned faults, unsigned copies);

#endif
