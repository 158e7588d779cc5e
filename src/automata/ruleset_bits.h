/* The stored bits of a rule set's state. */
#ifndef FUSM_AUTOMATA_RULESET_BITS_H
#define FUSM_AUTOMATA_RULESET_BITS_H

#include "automata/ruleset.h"

/* Fills `chains`, `stored` and `stored_as`, once `depth` is known. It may lengthen the history. */
void ruleset_deal_bits(struct ruleset *ruleset);

#endif
