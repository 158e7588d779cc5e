/* The protection of a compact matcher, whether its words are a rule set's or a lexer's. */
#ifndef FUSM_COMPACT_PARITY_H
#define FUSM_COMPACT_PARITY_H

#include "fusm_ruleset.h"

/* These two take the words that follow the DFSMs' states. The second writes their parity, or their
 * copies. */
int fusm_compact_words_agree(const fusm_matcher *m, const uint32_t *words);
void fusm_compact_protect(const fusm_matcher *m, uint32_t *words);

fusm_status fusm_compact_check(const fusm_matcher *m, const fusm_state *states);
fusm_status fusm_compact_recover(const fusm_matcher *m, fusm_state *states);

#endif
