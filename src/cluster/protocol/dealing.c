/* The roles are the primaries', those of each round of copies, and then the other backups'. */
#include "cluster/protocol/dealing.h"

#include "support/alloc.h"

#include <fusm_monitor.h>
#include <fusm_ruleset.h>

/* `together` is the number of backups' workers that share a role. */
static size_t role_of_worker(struct dealing dealing, size_t hands, size_t primaries, size_t worker,
                             size_t together)
{
    if (worker < primaries)
        return worker % hands;
    size_t copy = MIN(worker / primaries - 1, dealing.copies),
           place = worker - (copy + 1) * primaries;
    return dealing.workers + copy * hands +
           (copy < dealing.copies ? place % hands : place / together);
}

size_t dealing_role_of_column(struct dealing dealing, const fusm_matcher *matcher, size_t column)
{
    size_t primaries = fusm_primaries(matcher);
    return dealing.workers == 0 ? column
                                : role_of_worker(dealing, dealing.workers, primaries, column,
                                                 dealing_share(primaries, dealing.workers));
}

size_t dealing_role_of_machine(struct dealing dealing, const fusm_matcher *matcher, size_t machine)
{
    const struct fusm_compact *compact = compact_of(matcher);
    if (dealing.workers == 0)
        return fusm_worker(matcher, machine);
    if (compact && machine >= compact->first_word)
        return dealing.workers - 1 +
               (machine - compact->first_word) / compact->ruleset->state_words;
    return role_of_worker(dealing, dealing_hands(dealing, compact != NULL),
                          fusm_primaries(compact ? compact->plain : matcher),
                          fusm_worker(matcher, machine), 1);
}

size_t dealing_roles(struct dealing dealing, const fusm_matcher *matcher)
{
    if (dealing.workers == 0)
        return fusm_workers(matcher);
    if (fusm_monitor_table(matcher))
        return MAX(dealing.workers * (dealing.copies + 1),
                   dealing_role_of_column(dealing, matcher, fusm_workers(matcher) - 1) + 1);
    size_t count = 0;
    for (size_t machine = 0; machine < fusm_machines(matcher); machine++)
        count = MAX(count, dealing_role_of_machine(dealing, matcher, machine) + 1);
    return count;
}

unsigned dealing_faults(struct dealing dealing, const fusm_matcher *matcher)
{
    bool shares = dealing.workers > 0 && fusm_monitor_table(matcher);
    return fusm_faults(matcher) /
           (shares ? (unsigned)dealing_share(fusm_primaries(matcher), dealing.workers) : 1);
}
