/* Between a compiled spec and the code that reads input, which sees only a matcher. */
#include "cli/scanning.h"

#include "cli/options.h"
#include "scan/state_file.h"

enum {
    /* Groups share a segment while it has no more combinations of states than this. */
    MOST_SHARED_STATES = 4096,
};

void scanning_choose_layout(struct source_flags *source, const char *state_path)
{
    enum saved_layout saved = state_path ? state_file_layout(state_path) : SAVED_NOTHING;
    if (saved == SAVED_NOTHING)
        return;
    source->compact = saved == SAVED_COMPACT;
    source->options.layout = LAYOUT_PLAIN_IF_ABLE;
    source->options.most_plain = 0;
}

static bool looks_ahead(const struct dfsm *machine, fusm_state state)
{
    if (state >= machine->states || machine->final[state])
        return true;
    for (uint32_t byte_class = 0; byte_class < machine->classes; byte_class++)
        if (machine->report[dfsm_edge(machine, state, byte_class)] & DFSM_REPORT_BEFORE)
            return true;
    return false;
}

/* Of a rule set's patterns it is only known whether they ever look ahead. */
size_t scanning_count_sure(const void *context, const fusm_state *states)
{
    const struct spec *spec = context, *plain = spec_plain(spec);
    size_t sure = spec->primaries.count;
    if (spec->ruleset)
        sure = MIN(sure, spec->ruleset->first_ahead);
    for (size_t i = 0; i < plain->primaries.count; i++)
        if (looks_ahead(&plain->primaries.items[i].machine, states[i]))
            return MIN(sure, spec->ruleset ? spec->plain_numbers[i] : i);
    return sure;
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
    return machine && machine->states > 0 && tells_apart(machine, 0xc2, 0xf4) &&
           tells_apart(machine, 0x80, 0xbf) && !tells_apart(machine, 0xf5, 0xfe) &&
           !tells_apart(machine, 0xc0, 0xc1);
}

/* Whether some positions take only a character's first byte, and others only its later ones. */
static bool ruleset_reads_utf8(const struct ruleset *ruleset)
{
    const struct byteset continuations = {{0, 0, UINT64_MAX, 0}},
                         leads = {{0, 0, 0, UINT64_C(0x1ffffffffffffc)}};
    bool leading = false, continuing = false;
    for (uint32_t set = 0; ruleset && set < map_count(&ruleset->sets); set++) {
        const struct byteset *bytes = ruleset_bytes(ruleset, set);
        leading |= !byteset_is_empty(bytes) && byteset_within(bytes, &leads);
        continuing |= !byteset_is_empty(bytes) && byteset_within(bytes, &continuations);
    }
    return leading && continuing;
}

bool scanning_wants_utf8(const struct spec *spec)
{
    bool wants = (spec->key && reads_utf8(&spec->key->forward)) ||
                 ruleset_reads_utf8(spec->classifier ? spec->classifier->ruleset : spec->ruleset);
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

static void deal_groups(const struct spec *spec, const struct fusion *fusion, uint32_t *segments)
{
    size_t primaries = spec->primaries.count;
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
            segments[primaries + group.first_backup + i] = segment;
    }
}

/* A code's counters have far too many states for one segment, and may stand within other groups.
 * So primaries are dealt out one by one. Returns the last segment. */
static uint32_t deal_primaries(const struct spec *spec, const struct fusion *fusion,
                               uint32_t *segments)
{
    const struct fusion_group *group = fusion->groups.items, *coded = fusion_coded_group(fusion);
    uint32_t segment = 0, place = 0;
    uint64_t others = 1, members = 1; /* the segment's states: those of `group`, and the rest */
    for (uint32_t i = 0; i < spec->primaries.count; i++) {
        uint64_t states = spec->primaries.items[i].machine.states;
        bool searched = group != coded && fusion->order[place] == i;
        others *= searched ? 1 : states;
        members = searched ? MIN(members * states, group->product_states) : members;
        if (i > 0 && others * members > MOST_SHARED_STATES) {
            segment++;
            others = searched ? 1 : states;
            members = searched ? states : 1;
        }
        segments[i] = segment;
        if (searched && ++place == group->first + group->count) {
            others *= members;
            members = 1;
            group++;
        }
    }
    return segment;
}

/* Unless one segment holds all, the backups get segments of their own. */
static void deal_with_code(const struct spec *spec, const struct fusion *fusion, uint32_t *segments)
{
    uint32_t segment = deal_primaries(spec, fusion, segments);
    uint64_t states = MOST_SHARED_STATES;
    for (size_t i = fusion->groups.items[0].first_backup; i < fusion->backups.count && segment > 0;
         i++) {
        states *= fusion->backups.items[i].machine->states;
        if (states > MOST_SHARED_STATES) {
            segment++;
            states = fusion->backups.items[i].machine->states;
        }
        segments[spec->primaries.count + i] = segment;
    }
}

uint32_t *scanning_segments(const struct spec *spec, const struct fusion *fusion)
{
    /* A parity word's next value depends on all states. */
    if (spec->events.count == 0 || fusion->parity_words > 0)
        return NULL;
    size_t primaries = spec->primaries.count;
    uint32_t *segments = NEW(uint32_t, primaries + fusion->backups.count);
    (fusion_coded_group(fusion) ? deal_with_code : deal_groups)(spec, fusion, segments);
    for (size_t i = 0; i < fusion->backups.count; i++)
        if (fusion->backups.items[i].facts.kind == BACKUP_COPY)
            segments[primaries + i] = segments[fusion->backups.items[i].sources[0]];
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
