/* The front end's driver: gather the declarations, resolve their names, build their machines. */
#include "frontend/spec.h"

#include "frontend/bounds.h"
#include "frontend/compaction.h"
#include "frontend/gather.h"
#include "frontend/pattern.h"
#include "frontend/resolve.h"
#include "frontend/schema_builder.h"
#include "frontend/state_table.h"
#include "frontend/token_rules.h"

#include <string.h>

static void spans_free(struct span_machines *spans)
{
    if (spans) {
        dfsm_free(&spans->reverse);
        dfsm_free(&spans->forward);
    }
}

static void primary_free(struct primary *primary)
{
    dfsm_free(&primary->machine);
    spans_free(primary->spans);
    if (primary->backward)
        nfa_free(primary->backward);
}

/* Returns whether it has added a primary. */
static bool build_declaration(struct builder *builder, const struct declaration *declaration)
{
    struct spec *spec = builder->spec;
    const char *name = arena_copy(&spec->arena, declaration->name, strlen(declaration->name));
    struct primary primary = {.name = name};
    struct spec_event event = {.name = name};
    bool built = false;
    switch (declaration->kind) {
    case DECLARE_LET:
    case DECLARE_FIELD:
    case DECLARE_TOKEN:
    case DECLARE_SKIP:
    case DECLARE_MODE:
        return false;
    case DECLARE_KEY:
        build_key(builder, declaration);
        return false;
    case DECLARE_EVENT:
        if (declaration->expr) {
            event.machine = ARENA_NEW(&spec->arena, struct dfsm, 1);
            build_event(builder, declaration, event.machine);
        }
        vec_push(&spec->events, event);
        return false;
    case DECLARE_PATTERN:
        built = build_pattern(builder, declaration, &primary);
        break;
    case DECLARE_MACHINE:
        built = build_machine(builder, declaration, &primary);
        break;
    case DECLARE_IMPORT:
        built = build_kiss2(builder, declaration, &primary);
        break;
    }
    if (built)
        vec_push(&spec->primaries, primary);
    else
        primary_free(&primary);
    return built;
}

static void refuse_nothing(struct builder *builder)
{
    struct spec *spec = builder->spec;
    if (builder->skipped > 0)
        error_at(builder->messages, NOWHERE, "nothing is left to compile: all of it is %s",
                 builder->options.skip_invalid ? "left out" : "too large");
    else if (builder->loader->request->paths.count > 0)
        error_at(builder->messages, builder->syntax->end,
                 "nothing to compile: the spec has no pattern, machine or import");
    else
        error_at(builder->messages, NOWHERE, "nothing to compile: '%s' holds no regex",
                 spec->files.count > 0 ? spec->files.items[0].path : spec->stem);
}

static struct spec *classifier_of(struct spec *spec)
{
    struct arena *arena = &spec->arena;
    struct dfsm silent = {.states = 1,
                          .classes = 1,
                          .next = ARENA_NEW(arena, uint32_t, 1),
                          .report = ARENA_NEW(arena, uint8_t, 1),
                          .final = ARENA_NEW(arena, uint8_t, 1)};
    struct spec *classifier = ARENA_NEW(arena, struct spec, 1);
    classifier->primaries.items = ARENA_NEW(arena, struct primary, spec->events.count);
    vec_each (event, &spec->events)
        classifier->primaries.items[classifier->primaries.count++] = (struct primary){
            .name = event->name, .machine = event->machine ? *event->machine : silent};
    return classifier;
}

static void show_progress(struct messages *messages, const char *unit, size_t done, size_t total)
{
    messages->progress.unit = unit;
    progress_update(&messages->progress, done, total);
    messages->progress.unit = "states";
}

typedef VEC(const struct declaration *) declaration_vec;

/* After an error in the syntax, only tables are built: they are quick, and may hold more errors.
 * Returns the declaration of each primary. */
static declaration_vec build_declarations(struct builder *builder,
                                          const struct compaction *compaction)
{
    const struct syntax *syntax = builder->syntax;
    bool sound = builder->messages->errors == 0;
    declaration_vec sources = {0};
    for (size_t i = 0; i < syntax->declarations.count && builder_goes_on(builder); i++) {
        const struct declaration *declaration = &syntax->declarations.items[i];
        show_progress(builder->messages, "declarations", i, syntax->declarations.count);
        if (declaration->broken)
            builder_pass_over(builder, declaration);
        else if ((sound || !declaration->expr) && build_declaration(builder, declaration))
            vec_push(&sources, declaration);
        compaction_advise(compaction);
    }
    if (sound && builder->refused == 0)
        build_schema(builder);
    return sources;
}

/* A pattern that is left out here gives up its number. */
static void compact_patterns(struct compaction *compaction, const declaration_vec *sources)
{
    struct builder *builder = compaction->builder;
    struct primary *primaries = builder->spec->primaries.items;
    uint32_t kept = 0;
    bool goes_on = true;
    for (size_t i = 0; i < sources->count; i++) {
        show_progress(builder->messages, "patterns", i, sources->count);
        goes_on = goes_on && builder_goes_on(builder);
        if (!reads_text(builder, sources->items[i]) ||
            (goes_on && compaction_add(compaction, sources->items[i], kept, &primaries[i].machine)))
            primaries[kept++] = primaries[i];
        else
            primary_free(&primaries[i]);
    }
    builder->spec->primaries.count = kept;
}

static void compact_events(struct compaction *compaction)
{
    struct builder *builder = compaction->builder;
    uint32_t number = 0;
    vec_each (declaration, &builder->syntax->declarations) {
        if (reads_text(builder, declaration) &&
            !compaction_add(compaction, declaration, number,
                            builder->spec->events.items[number].machine))
            return;
        number += declaration->kind == DECLARE_EVENT;
    }
}

static void build(struct syntax *syntax, struct loader *loader, const struct spec_options *options)
{
    struct builder builder = builder_new(syntax, loader, options);
    struct spec *spec = builder.spec;
    struct compaction compaction = compaction_begin(&builder);
    build_lexer(&builder);
    declaration_vec sources = build_declarations(&builder, &compaction);
    if (builder.compact && syntax->messages->errors == 0)
        syntax->events > 0 ? compact_events(&compaction) : compact_patterns(&compaction, &sources);
    if (syntax->messages->errors == 0 && spec->primaries.count == 0 && !spec->lexer)
        refuse_nothing(&builder);
    if (spec->events.count > 0)
        spec->classifier = classifier_of(spec);
    compaction_finish(&compaction, spec->classifier ? spec->classifier : spec);
    vec_free(&sources);
    lowering_free(&builder.lowering);
}

static const char *stem_of(struct spec *spec, const struct spec_source *source)
{
    const string_vec *paths = source->paths.count > 0 ? &source->paths : &source->pattern_lists;
    bool named = paths->count > 0 && strcmp(paths->items[0], "-") != 0;
    return named ? path_stem(&spec->arena, paths->items[0]) : "matcher";
}

bool spec_load(struct spec *spec, const struct spec_source *source,
               const struct spec_options *options, struct diag *diag)
{
    *spec = (struct spec){0};
    spec->stem = stem_of(spec, source);
    struct messages messages = {.diag = diag,
                                .progress = progress_start(diag->stream, "compiling", "")};
    struct syntax syntax = {.messages = &messages, .faults.value = DEFAULT_FAULTS};
    syntax.lenient = options->skip_invalid;
    struct loader loader = {source, spec, &syntax.arena, &messages, 0};

    gather(&syntax, &loader);
    resolve(&syntax);
    build(&syntax, &loader, options);

    spec->faults = syntax.faults.value;
    spec->copies = syntax.copies.value;
    messages_finish(&messages);
    syntax_free(&syntax);
    return messages.errors == 0;
}

void spec_free(struct spec *spec)
{
    vec_each (primary, &spec->primaries)
        primary_free(primary);
    vec_each (event, &spec->events)
        if (event->machine)
            dfsm_free(event->machine);
    spans_free(spec->key);
    struct ruleset *ruleset = spec->classifier ? spec->classifier->ruleset : spec->ruleset;
    if (ruleset)
        ruleset_free(ruleset);
    if (spec->lexer)
        lexer_free(spec->lexer);
    vec_free(&spec->searches);
    map_free(&spec->tagged_sets);
    vec_free(&spec->primaries);
    vec_free(&spec->events);
    vec_free(&spec->files);
    arena_free(&spec->arena);
    *spec = (struct spec){0};
}
