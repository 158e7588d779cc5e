/* The chains of a rule set's state. */
#ifndef FUSM_AUTOMATA_RULESET_CHAINS_H
#define FUSM_AUTOMATA_RULESET_CHAINS_H

#include "automata/ruleset.h"

/* `stored` says by position whether the state must tell of it. Fills `chains`, and takes their
 * positions out of that. */
void ruleset_find_chains(struct ruleset *ruleset, bool *stored);

#endif
