/* Where the parts of a rule set's state lie in its words. Saved states hold those words as they
 * are. */
#ifndef FUSM_AUTOMATA_RULESET_LAYOUT_H
#define FUSM_AUTOMATA_RULESET_LAYOUT_H

#include "automata/ruleset.h"

/* In words, as in `struct fusm_ruleset`. */
struct ruleset_layout {
    uint32_t live_at, waits_at, chains_at, stored_at, words;
};

/* `fields`, unless it is null, gets the first bit of each gap's wait and then of each chain's
 * number, from the start of its part and counting 32 for each word. */
struct ruleset_layout ruleset_layout(const struct ruleset *ruleset, uint32_t *fields);

#endif
