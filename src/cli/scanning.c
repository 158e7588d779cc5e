/* Between a compiled spec and the code that reads input, which sees only a matcher. */
#include "cli/scanning.h"

#include "cli/options.h"

bool scanning_looks_ahead(const void *context, size_t primary, fusm_state state)
{
    const struct dfsm *machine = &((const struct spec *)context)->primaries.items[primary].machine;
    if (state >= machine->states || machine->final[state])
        return true;
    for (uint32_t byte_class = 0; byte_class < machine->classes; byte_class++)
        if (machine->report[dfsm_edge(machine, state, byte_class)] & DFSM_REPORT_BEFORE)
            return true;
    return false;
}

bool scanning_check_events(const struct spec *spec, struct diag *diag)
{
    for (size_t i = 0; i < spec->events.count; i++)
        if (spec->events.items[i].machine)
            return true;
    return spec->events.count == 0 ||
           diag_error(diag,
                      "no event has a regex, so no line can be one; write event %s = /REGEX/;",
                      spec->events.items[0].name);
}

int scanning_exit_status(enum scan_result result)
{
    static const int statuses[] = {[SCAN_MATCHED] = EXIT_OK,
                                   [SCAN_NOT_MATCHED] = EXIT_NO_MATCH,
                                   [SCAN_FAILED] = EXIT_BAD_INPUT,
                                   [SCAN_UNRECOVERABLE] = EXIT_UNRECOVERABLE};
    return statuses[result];
}
