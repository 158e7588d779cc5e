/* Between a compiled spec and the code that reads input, which sees only a matcher. */
#include "cli/scanning.h"

#include "cli/options.h"

enum {
    /* Groups share a segment while it has no more combinations of states than this. */
    MOST_SHARED_STATES = 4096,
};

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
        if (spec->events.items[i].machine ||
            (spec->schema && spec->schema->events[i].condition_count > 0))
            return true;
    return spec->events.count == 0 ||
           diag_error(diag,
                      "no event has a regex, so no line can be one; write event %s = /REGEX/;",
                      spec->events.items[0].name);
}

/* Whether a byte of the range is treated unlike 0xff, which UTF-8 never holds. */
static bool tells_apart(const struct dfsm *machine, unsigned first, unsigned last)
{
    for (unsigned byte = first; byte <= last; byte++)
        if (machine->class_of[byte] != machine->class_of[0xff])
            return true;
    return false;
}

static bool reads_utf8(const struct dfsm *machine)
{
    return machine && tells_apart(machine, 0xc2, 0xf4) && tells_apart(machine, 0x80, 0xbf) &&
           !tells_apart(machine, 0xf5, 0xfe) && !tells_apart(machine, 0xc0, 0xc1);
}

bool scanning_wants_utf8(const struct spec *spec)
{
    bool wants = spec->key && reads_utf8(&spec->key->forward);
    for (size_t i = 0; i < spec->events.count; i++)
        wants = wants || reads_utf8(spec->events.items[i].machine);
    for (size_t i = 0; spec->events.count == 0 && i < spec->primaries.count; i++)
        wants = wants || reads_utf8(&spec->primaries.items[i].machine);
    return wants;
}

/* Without groups, each primary stands alone. */
static struct fusion_group group_at(const struct spec *spec, const struct fusion *fusion,
                                    size_t index)
{
    if (fusion->groups.count > 0)
        return fusion->groups.items[index];
    return (struct fusion_group){.first = (uint32_t)index,
                                 .count = 1,
                                 .product_states = spec->primaries.items[index].machine.states};
}

uint32_t *scanning_segments(const struct spec *spec, const struct fusion *fusion)
{
    size_t primaries = spec->primaries.count;
    uint32_t *segments = NEW(uint32_t, primaries + fusion->backups.count),
             *backups = segments + primaries;
    uint32_t segment = 0;
    uint64_t states = 1;
    for (size_t index = 0, done = 0; done < primaries; index++) {
        struct fusion_group group = group_at(spec, fusion, index);
        states *= group.product_states;
        if (index > 0 && states > MOST_SHARED_STATES) {
            segment++;
            states = group.product_states;
        }
        for (; done < (size_t)group.first + group.count; done++)
            segments[done] = segment;
        for (size_t i = 0; i < group.backup_count; i++)
            backups[group.first_backup + i] = segment;
    }
    for (size_t i = 0; i < fusion->backups.count; i++)
        if (fusion->backups.items[i].facts.kind == BACKUP_COPY)
            backups[i] = segments[fusion->backups.items[i].sources[0]];
    return segments;
}

int scanning_exit_status(enum scan_result result)
{
    static const int statuses[] = {[SCAN_MATCHED] = EXIT_OK,
                                   [SCAN_NOT_MATCHED] = EXIT_NO_MATCH,
                                   [SCAN_FAILED] = EXIT_BAD_INPUT,
                                   [SCAN_UNRECOVERABLE] = EXIT_UNRECOVERABLE};
    return statuses[result];
}
