/* What a matcher says about itself. */
#include "fusm_object.h"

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
    return machine < m->machine_count ? m->machines[machine].name : NULL;
}

uint32_t fusm_state_count(const fusm_matcher *m, size_t machine)
{
    return machine < m->machine_count ? m->machines[machine].states : 0;
}

size_t fusm_worker(const fusm_matcher *m, size_t machine)
{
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
