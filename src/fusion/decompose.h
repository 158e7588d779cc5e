/* The paper's eventDecompose: one machine as several that each act on fewer events. */
#ifndef FUSM_FUSION_DECOMPOSE_H
#define FUSM_FUSION_DECOMPOSE_H

#include "fusion/fusion.h"
#include "fusion/partition.h"
#include "fusion/work.h"

typedef VEC(struct partition) partition_vec;

/* On OUTCOME_YES, `parts` (empty until then) holds closed partitions that together separate all of
 * the machine's states. Each has at least `fewer` fewer events, and none can be left out. */
enum outcome event_decompose(const struct dfsm *machine, unsigned fewer, partition_vec *parts,
                             struct work_budget *budget);

#endif
