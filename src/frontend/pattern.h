/* The machines of expressions: patterns, events and the key. */
#ifndef FUSM_FRONTEND_PATTERN_H
#define FUSM_FRONTEND_PATTERN_H

#include "frontend/builder.h"

/* Each returns false after a message. What it has made by then is still the caller's to free. */
bool build_pattern(struct builder *builder, const struct declaration *pattern,
                   struct primary *primary);
bool build_event(struct builder *builder, const struct declaration *event, struct dfsm *machine);
bool build_key(struct builder *builder, const struct declaration *key, struct span_machines *spans);

#endif
