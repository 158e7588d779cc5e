/* Finds a key's pivot: the rarest byte that every match holds. runtime/fusm_span.h says its use. */
#ifndef FUSM_BACKEND_SPANS_SPAN_PIVOT_H
#define FUSM_BACKEND_SPANS_SPAN_PIVOT_H

#include "automata/span_machines.h"

#include <fusm_span.h>

/* Returns false if there is none, or the machine is too large to look. */
bool span_pivot_of(const struct span_machines *machines, struct fusm_span_pivot *pivot);

#endif
