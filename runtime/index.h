/* The recovery index, as the rest of the runtime uses it. */
#ifndef FUSM_INDEX_H
#define FUSM_INDEX_H

#include "fusm_object.h"

/* Sets every backup to the state that goes with the primaries' states. Returns 0 if it cannot,
 * because the primaries' states are not reachable together or do not determine some backup; any of
 * the backups may then have been changed. */
int fusm_index_encode(const fusm_matcher *m, fusm_state *states);

#endif
