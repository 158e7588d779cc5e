/* The machines of expressions: patterns, events and the key. */
#ifndef FUSM_FRONTEND_PATTERN_H
#define FUSM_FRONTEND_PATTERN_H

#include "frontend/builder.h"

/* Each returns false after a message. What it has made by then is still the caller's to free. */
bool build_pattern(struct builder *builder, const struct declaration *pattern,
                   struct primary *primary);
bool build_event(struct builder *builder, const struct declaration *event, struct dfsm *machine);
/* Fills the spec's `key` and `key_longest`. */
bool build_key(struct builder *builder, const struct declaration *key);
/* If `quiet`, passing a limit gives no message. */
bool make_span_machines(struct builder *builder, const struct declaration *declaration,
                        const struct budget *budget, bool quiet, struct span_machines *spans);

/* Makes the DFSM of a pattern or an event if so many states are enough to find it, and says
 * nothing. */
bool try_machine(struct builder *builder, const struct declaration *declaration, uint64_t states,
                 struct dfsm *machine);
/* Whether it is one of those that are matched against the text: the events, or else the patterns.
 */
bool reads_text(const struct builder *builder, const struct declaration *declaration);
enum purpose purpose_of(const struct builder *builder, const struct declaration *declaration);
void warn_never_reports(struct builder *builder, const struct declaration *declaration);

#endif
