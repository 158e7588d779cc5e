/* The first stage of the bucket filter. */
#ifndef FUSM_BACKEND_ANALYSIS_FILTER_BUCKETS_H
#define FUSM_BACKEND_ANALYSIS_FILTER_BUCKETS_H

#include "backend/analysis/filter_tables.h"

void filter_design_buckets(struct filter *filter, const factor_vec *factors, const struct isa *isa);

#endif
