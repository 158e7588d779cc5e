/* What a matcher says about itself. */
#include "fusm_monitor.h"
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
    return machine < m->machine_count ? m->machines[machine].name : NULL;
}

uint32_t fusm_state_count(const fusm_matcher *m, size_t machine)
{
    const struct fusm_monitor_table *table = fusm_monitor_table(m);
    if (table && machine < m->machine_count)
        return machine < (size_t)table->monitor_words * (table->copies + 1) ? PARITY_DATA_LIMIT
                                                                            : PARITY_PRIME;
    return machine < m->machine_count ? m->machines[machine].states : 0;
}

size_t fusm_worker(const fusm_matcher *m, size_t machine)
{
    if (fusm_monitor_table(m) && machine < m->machine_count)
        return fusm_monitor_calls(m)->worker(m, machine);
    return machine < m->machine_count ? m->machines[machine].worker : SIZE_MAX;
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
