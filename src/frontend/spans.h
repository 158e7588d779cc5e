/* What finds the leftmost-longest matches of a pattern or the key: its span machines or, where they
 * would be too large, a tagged automaton. */
#ifndef FUSM_FRONTEND_SPANS_H
#define FUSM_FRONTEND_SPANS_H

#include "frontend/builder.h"

/* Sets one of the two, which are null. Returns false after a message. The machines are the caller's
 * to free in any case. */
bool build_spans(struct builder *builder, const struct declaration *declaration,
                 const struct budget *budget, struct span_machines **machines,
                 const struct tagged **longest);

#endif
