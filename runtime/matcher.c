/* What a matcher says about itself. */
#include "fusm_monitor.h"
#include "fusm_ruleset.h"
#include "parity.h"

const char FUSM_ABI = 1;
const char FUSM_EXTENDED_ABI = 2;

size_t fusm_primaries(const fusm_matcher *m)
{
    return m->primary_count;
}

size_t fusm_machines(const fusm_matcher *m)
{
    return m->machine_count;
}

unsigned fusm_faults(const fusm_matcher *m)
{
    return m->faults;
}

const char *fusm_name(const fusm_matcher *m, size_t machine)
{
    if (fusm_monitor_table(m) && machine >= m->primary_count)
        return machine < m->machine_count ? "" : NULL;
    const struct fusm_compact *c = compact_of(m);
    if (c && machine < m->primary_count)
        return c->names + c->name_starts[machine];
    if (machine >= m->machine_count)
        return NULL;
    return c ? "" : m->machines[machine].name;
}

uint32_t fusm_state_count(const fusm_matcher *m, size_t machine)
{
    const struct fusm_monitor_table *table = fusm_monitor_table(m);
    if (table && machine < m->machine_count)
        return machine < (size_t)table->monitor_words * (table->copies + 1) ? PARITY_DATA_LIMIT
                                                                            : PARITY_PRIME;
    const struct fusm_compact *c = compact_of(m);
    if (machine >= m->machine_count)
        return 0;
    if (!c || machine < c->first_word)
        return (c ? c->plain : m)->machines[machine].states;
    return c->copied || machine - c->first_word < c->words ? PARITY_DATA_LIMIT : PARITY_PRIME;
}

/* With parity, each word is a worker. Copies share the workers of the DFSMs' backups, as far as
 * those go. */
static size_t worker_of_word(const struct fusm_compact *c, size_t word)
{
    size_t workers = c->plain ? c->plain->worker_count : 0, copy = 0;
    size_t shared = c->plain ? workers - c->plain->primary_count : 0;
    if (!c->copied)
        return workers + word;
    for (size_t end = c->words; end <= word; end += c->words)
        copy++;
    return copy == 0 ? workers : copy <= shared ? workers - copy : workers + copy - shared;
}

size_t fusm_worker(const fusm_matcher *m, size_t machine)
{
    if (fusm_monitor_table(m) && machine < m->machine_count)
        return fusm_monitor_calls(m)->worker(m, machine);
    const struct fusm_compact *c = compact_of(m);
    if (machine >= m->machine_count)
        return SIZE_MAX;
    if (!c || machine < c->first_word)
        return (c ? c->plain : m)->machines[machine].worker;
    return worker_of_word(c, machine - c->first_word);
}

size_t fusm_workers(const fusm_matcher *m)
{
    return m->worker_count;
}

size_t fusm_events(const fusm_matcher *m)
{
    return m->event_count;
}

const char *fusm_event_name(const fusm_matcher *m, size_t event)
{
    return event < m->event_count ? m->event_names[event] : NULL;
}
