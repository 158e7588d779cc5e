/* Filters: the tables with which generated code searches for factors. A filter may stop where no
 * factor ends, but never passes one. A fast first stage proposes positions and a second confirms.
 */
#ifndef FUSM_BACKEND_ANALYSIS_FILTER_H
#define FUSM_BACKEND_ANALYSIS_FILTER_H

#include "backend/analysis/filter_hash.h"

/* Estimated cycles per byte for that many factors; COST_NEVER if no filter takes them. */
double filter_cost(size_t factors, unsigned literal_length, const struct isa *isa);

/* The kind that costs least. */
enum filter_kind filter_best_kind(size_t factors, unsigned literal_length, const struct isa *isa);
enum filter_kind filter_kind_for(const factor_vec *factors, const struct isa *isa);

/* The factors must be unions of the machine's byte classes. */
struct filter filter_design(enum filter_kind kind, const factor_vec *factors,
                            const struct dfsm *machine, const struct isa *isa);
void filter_free(struct filter *filter);

#endif
