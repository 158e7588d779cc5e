/* The first stage of the hash filter. */
#ifndef FUSM_BACKEND_ANALYSIS_FILTER_HASH_H
#define FUSM_BACKEND_ANALYSIS_FILTER_HASH_H

#include "backend/analysis/filter_tables.h"

/* How many of the factor's last bytes are, but for case and a few spellings, a literal. */
unsigned filter_literal_length(const struct factor *factor);
/* Every factor's filter_literal_length is at least `literal_length`. */
void filter_design_hash(struct filter *filter, const factor_vec *factors, unsigned literal_length);

#endif
