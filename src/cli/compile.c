/* The driver. Each stage's output is listed if --dump names the stage, and is checked in debug and
 * sanitizer builds. */
#include "cli/compile.h"

#include "automata/lexer.h"
#include "automata/ruleset_layout.h"
#include "support/ticker.h"

#include <string.h>

struct compilation compilation_new(void)
{
    return (struct compilation){.protection = fusion_flags_new()};
}

static bool dumps(const struct compilation *c, const char *stage)
{
    return c->source.dump && strcmp(c->source.dump, stage) == 0;
}

static bool check_dump(struct compilation *c, struct diag *diag)
{
    return !c->source.dump || dumps(c, "load") || dumps(c, "fuse") || dumps(c, "plan") ||
           diag_error(diag, "--dump takes load, fuse or plan, not '%s'", c->source.dump);
}

static bool suits_lexer(const struct compilation *c, struct diag *diag)
{
    const struct spec_options *options = &c->source.options;
    if (c->separate_workers)
        return diag_error(diag, "run cannot take a spec with tokens, since a lexer's words do not "
                                "step on their own; use 'fusm scan'");
    const char *flag = options->lines      ? "--lines"
                       : options->spans    ? "--spans"
                       : options->captures ? "--captures"
                       : c->source.compact ? "--compact"
                                           : NULL;
    return !flag || diag_error(diag, "%s does not apply to a spec with tokens", flag);
}

static bool load(struct compilation *c, struct diag *diag)
{
    if (c->source.compact)
        c->source.options.layout = LAYOUT_COMPACT;
    else if (c->protection.backup_paths.count > 0)
        c->source.options.layout = LAYOUT_PLAIN;
    if (!spec_load(&c->spec, &c->source.source, &c->source.options, diag) ||
        (c->spec.lexer && !suits_lexer(c, diag)) ||
        !fusion_flags_load_given(&c->protection, &c->spec, &c->source.options, diag))
        return false;
    if (FUSM_CHECKS)
        spec_check(&c->spec);
    if (dumps(c, "load"))
        spec_dump(&c->spec, stderr);
    return true;
}

/* A spec's primaries, in the form that the fusion pass takes. */
struct machine_list {
    const struct dfsm **machines;
    const char **names;
    size_t count;
};

static struct machine_list list_machines(const struct spec *spec, struct arena *arena)
{
    size_t count = spec->primaries.count;
    struct machine_list list = {ARENA_NEW(arena, const struct dfsm *, count),
                                ARENA_NEW(arena, const char *, count), 0};
    vec_each (primary, &spec->primaries) {
        list.machines[list.count] = &primary->machine;
        list.names[list.count++] = primary->name;
    }
    return list;
}

/* Beside a rule set, only what is cheap to fuse shares a product. */
static void fit_to_ruleset(const struct compilation *c, struct fusion_options *options)
{
    enum {
        COMPACT_GROUP_STATES = 1024
    };
    options->ruleset_words = ruleset_layout(c->spec.ruleset, NULL).words;
    options->copy_ruleset = c->separate_workers;
    if (options->group_states == 0)
        options->group_states = COMPACT_GROUP_STATES;
}

static bool fuse(struct compilation *c, struct diag *diag)
{
    struct fusion_flags *flags = &c->protection;
    if (c->bare_lines && c->source.options.lines && c->spec.events.count == 0 &&
        flags->faults == OPTION_UNSET && flags->copies == OPTION_UNSET)
        flags->faults = flags->copies = 0;
    if (flags->parity && c->separate_workers && !schema_is_timed(c->spec.schema))
        return diag_error(diag,
                          "run cannot take --parity, since parity words do not step on their own");
    struct machine_list primaries = list_machines(spec_plain(&c->spec), &c->spec.arena);
    struct machine_list given = list_machines(&flags->given, &c->spec.arena);
    struct fusion_options options = fusion_flags_options(flags, &c->spec);
    if (c->spec.ruleset)
        fit_to_ruleset(c, &options);
    options.given = given.machines;
    options.given_names = given.names;
    options.given_count = given.count;
    if (!workers_fit(&c->workers, &c->spec, &options, diag) ||
        !fusion_build(&c->fusion, primaries.machines, primaries.names, primaries.count, &options,
                      diag))
        return false;
    if (c->spec.lexer)
        c->fusion.ruleset_words = lexer_words(c->spec.lexer);
    if (FUSM_CHECKS)
        fusion_check(&c->fusion);
    if (dumps(c, "fuse"))
        fusion_dump(&c->fusion, stderr);
    return true;
}

static bool plan_scan(struct compilation *c, struct diag *diag)
{
    if (c->goal.entries == 0)
        return true;
    c->plan = backend_plan(&c->spec, &c->fusion, c->goal, diag);
    if (c->plan && FUSM_CHECKS)
        backend_plan_check(c->plan);
    if (c->plan && dumps(c, "plan"))
        backend_plan_dump(c->plan, stderr);
    return c->plan != NULL;
}

/* A file is emitted by the command that knows its symbol and its format. */
static bool emit(struct compilation *c, struct diag *diag)
{
    if (!c->goal.jit)
        return true;
    c->jit = backend_jit(c->plan, diag);
    c->plan = NULL;
    /* Timed keys are large, and their runs are long. */
    if (schema_is_timed(c->spec.schema))
        backend_release_memory();
    return c->jit != NULL;
}

/* The front end shows its own progress. */
static const struct {
    bool (*run)(struct compilation *c, struct diag *diag);
    const char *doing;
} stages[] = {
    {check_dump, NULL},       {load, NULL}, {fuse, "fusing"}, {plan_scan, "planning the scan"},
    {emit, COMPILE_EMITTING},
};

bool compile(struct compilation *compilation, struct diag *diag)
{
    bool ok = true;
    for (size_t i = 0; ok && i < COUNT_OF(stages); i++) {
        ticker_start(diag->stream, stages[i].doing);
        ok = stages[i].run(compilation, diag);
    }
    ticker_stop();
    return ok;
}

void compilation_free(struct compilation *compilation)
{
    backend_jit_free(compilation->jit);
    backend_plan_free(compilation->plan);
    fusion_free(&compilation->fusion);
    spec_free(&compilation->spec);
    fusion_flags_free(&compilation->protection);
    source_flags_free(&compilation->source);
}
