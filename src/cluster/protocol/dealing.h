/* Which role runs which machine. Each of the matcher's workers is a role, unless the primaries are
 * *dealt* out in turn to fewer, as are their copies. One role's loss must still be one fault:
 *
 * - No group of fused primaries is larger than the number of hands, so a role has one of each at
 * most.
 * - Parity is over all timed monitors. If a role has k of them, the matcher is built for k times
 * the faults, and k parity columns share a role. */
#ifndef FUSM_CLUSTER_PROTOCOL_DEALING_H
#define FUSM_CLUSTER_PROTOCOL_DEALING_H

#include <fusm.h>
#include <stdbool.h>

/* A zeroed one deals nothing. */
struct dealing {
    uint64_t workers; /* for the primaries; the last has the rule set, if there is one */
    uint64_t copies;  /* of each primary */
};

/* The roles that get primaries with machines of their own. */
static inline size_t dealing_hands(struct dealing dealing, bool has_ruleset)
{
    return dealing.workers - (has_ruleset && dealing.workers > 1);
}

/* The most of so many primaries that one of them gets. */
static inline size_t dealing_share(size_t primaries, size_t hands)
{
    return (primaries + hands - 1) / hands;
}

/* The first is for timed monitors, whose columns are the matcher's workers. */
size_t dealing_role_of_column(struct dealing dealing, const fusm_matcher *matcher, size_t column);
size_t dealing_role_of_machine(struct dealing dealing, const fusm_matcher *matcher, size_t machine);
size_t dealing_roles(struct dealing dealing, const fusm_matcher *matcher);
unsigned dealing_faults(struct dealing dealing, const fusm_matcher *matcher);

#endif
