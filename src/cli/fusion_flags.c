/* From the command line to the fusion pass's options. */
#include "cli/fusion_flags.h"

#include "automata/lexer.h"

#include <string.h>

#define FIELD(name) offsetof(struct fusion_flags, name)

const struct cli_option fusion_flag_table[] = {
    {"faults", 0, OPTION_NUMBER, FIELD(faults), "N", "crashes to correct (the spec's, or 2)", 0,
     MAX_FAULTS},
    {"copies", 0, OPTION_NUMBER, FIELD(copies), "N",
     "plain copies of each primary, counted within the faults", 0, MAX_FAULTS},
    {"backup", 0, OPTION_LIST, FIELD(backup_paths), "FILE",
     "test and use your own backups: a spec, or .kiss2 files", 0, 0},
    {"delta-states", 0, OPTION_NUMBER, FIELD(delta_states), "N",
     "seek backups with N fewer states than the product", 0, UINT32_MAX},
    {"delta-events", 0, OPTION_NUMBER, FIELD(delta_events), "N",
     "seek backups with N fewer events than the product", 0, 256},
    {"decompose", 0, OPTION_NUMBER, FIELD(decompose), "N",
     "split each backup into machines with N fewer events", 0, 256},
    {"incremental", 0, OPTION_FLAG, FIELD(incremental), NULL, "fuse one primary at a time", 0, 0},
    {"parity", 0, OPTION_FLAG, FIELD(parity), NULL, "keep parity words in place of backups", 0, 0},
    {"group-states", 0, OPTION_NUMBER, FIELD(group_states), "N",
     "the most states in a group's product", 1, FUSION_MAX_GROUP_STATES},
    {"effort", 0, OPTION_NUMBER, FIELD(effort), "N", "millions of steps for the search for backups",
     1, 4000},
    {0},
};

struct fusion_flags fusion_flags_new(void)
{
    return (struct fusion_flags){.faults = OPTION_UNSET, .copies = OPTION_UNSET};
}

static bool same_events(const struct spec *a, const struct spec *b)
{
    bool same = a->events.count == b->events.count;
    for (size_t i = 0; same && i < a->events.count; i++)
        same = strcmp(a->events.items[i].name, b->events.items[i].name) == 0;
    return same;
}

static bool same_tokens(const struct lexer *a, const struct lexer *b)
{
    bool same = a && b ? a->tokens.count == b->tokens.count : a == b;
    for (size_t i = 0; same && a && i < a->tokens.count; i++)
        same = strcmp(a->tokens.items[i], b->tokens.items[i]) == 0;
    return same;
}

bool fusion_flags_load_given(struct fusion_flags *flags, const struct spec *spec,
                             const struct spec_options *reading, struct diag *diag)
{
    if (flags->backup_paths.count == 0)
        return true;
    struct spec_source source = {
        .paths = flags->backup_paths, .files = flags->files, .file_count = flags->file_count};
    struct spec_options options = {.lines = reading->lines, .max_states = reading->max_states};
    if (!spec_load(&flags->given, &source, &options, diag))
        return false;
    if (!same_tokens(spec->lexer, flags->given.lexer))
        return diag_error(diag,
                          "%s must declare the same tokens as the primaries, in the same order",
                          flags->backup_paths.items[0]);
    if (spec->primaries.count == 0 || flags->given.primaries.count == 0)
        return diag_error(diag,
                          "--backup needs patterns or machines, both to protect and to do it");
    return same_events(spec, &flags->given) ||
           diag_error(diag, "%s must declare the same events as the primaries, in the same order",
                      flags->backup_paths.items[0]);
}

struct fusion_options fusion_flags_options(const struct fusion_flags *flags,
                                           const struct spec *spec)
{
    struct fusion_options options = {.faults = spec->faults,
                                     .copies = flags->parity ? 0 : spec->copies,
                                     .delta_states = (uint32_t)flags->delta_states,
                                     .delta_events = (uint32_t)flags->delta_events,
                                     .incremental = flags->incremental,
                                     .parity = flags->parity,
                                     .by_parity = schema_is_timed(spec->schema),
                                     .decompose = (unsigned)flags->decompose,
                                     .group_states = (uint32_t)flags->group_states,
                                     .effort = flags->effort * 1000000};
    if (flags->faults != OPTION_UNSET) {
        options.faults = (unsigned)flags->faults;
        options.copies = MIN(options.copies, options.faults);
    }
    if (flags->copies != OPTION_UNSET)
        options.copies = (unsigned)flags->copies;
    return options;
}

void fusion_flags_free(struct fusion_flags *flags)
{
    vec_free(&flags->backup_paths);
    spec_free(&flags->given);
}
