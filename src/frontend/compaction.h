/* Compact specs: which patterns, or events, keep a DFSM, and the rule set of the others. */
#ifndef FUSM_FRONTEND_COMPACTION_H
#define FUSM_FRONTEND_COMPACTION_H

#include "frontend/builder.h"

struct compaction {
    struct builder *builder;
    bool few; /* there are so few that the small ones are DFSMs */
    struct ruleset *ruleset;
};

/* Before any declaration is built: makes the builder compact if the layout asks for that at once.
 */
struct compaction compaction_begin(struct builder *builder);
/* After each declaration: says, once, that a plain build has grown large. */
void compaction_advise(const struct compaction *compaction);
/* After all declarations, if the builder is compact: for each that reads text, in order. Afterwards
 * the machine is zeroed just if the rule set has the pattern. False after a message. */
bool compaction_add(struct compaction *compaction, const struct declaration *declaration,
                    uint32_t number, struct dfsm *machine);
/* Hands the rule set, if it has any patterns, to the spec whose primaries they are. */
void compaction_finish(struct compaction *compaction, struct spec *owner);

#endif
