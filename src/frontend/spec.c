/* The front end's driver: gather the declarations, resolve their names, build their machines. */
#include "frontend/spec.h"

#include "frontend/gather.h"
#include "frontend/pattern.h"
#include "frontend/resolve.h"
#include "frontend/schema_builder.h"
#include "frontend/state_table.h"

#include <string.h>

enum {
    DEFAULT_FAULTS = 2
};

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
}

static void build_declaration(struct builder *builder, const struct declaration *declaration)
{
    struct spec *spec = builder->spec;
    const char *name = arena_copy(&spec->arena, declaration->name, strlen(declaration->name));
    struct primary primary = {.name = name};
    struct spec_event event = {.name = name};
    bool built = false;
    switch (declaration->kind) {
    case DECLARE_LET:
    case DECLARE_FIELD:
        return;
    case DECLARE_KEY:
        build_key(builder, declaration);
        return;
    case DECLARE_EVENT:
        if (declaration->expr) {
            event.machine = ARENA_NEW(&spec->arena, struct dfsm, 1);
            build_event(builder, declaration, event.machine);
        }
        vec_push(&spec->events, event);
        return;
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
}

static void refuse_nothing(struct builder *builder)
{
    struct spec *spec = builder->spec;
    if (builder->skipped > 0)
        error_at(builder->messages, NOWHERE, "nothing is left to compile: all of it is too large");
    else if (builder->loader->request->paths.count > 0)
        error_at(builder->messages, builder->syntax->end,
                 "nothing to compile: the spec has no pattern, machine or import");
    else
        error_at(builder->messages, NOWHERE, "nothing to compile: '%s' holds no regex",
                 spec->files.count > 0 ? spec->files.items[0].path : spec->stem);
}

/* After an error in the syntax, only tables are built: they are quick, and may hold more errors. */
static void build(struct syntax *syntax, struct loader *loader, const struct spec_options *options)
{
    struct builder builder = builder_new(syntax, loader, options);
    struct messages *messages = syntax->messages;
    bool sound = messages->errors == 0;
    for (size_t i = 0; i < syntax->declarations.count && builder_goes_on(&builder); i++) {
        const struct declaration *declaration = &syntax->declarations.items[i];
        messages->progress.unit = "declarations";
        progress_update(&messages->progress, i, syntax->declarations.count);
        messages->progress.unit = "states";
        if (!declaration->broken && (sound || !declaration->expr))
            build_declaration(&builder, declaration);
    }
    if (sound && builder.refused == 0)
        build_schema(&builder);
    if (messages->errors == 0 && builder.spec->primaries.count == 0)
        refuse_nothing(&builder);
    lowering_free(&builder.lowering);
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
    struct loader loader = {source, spec, &syntax.arena, &messages, 0};

    gather(&syntax, &loader);
    resolve(&syntax);
    build(&syntax, &loader, options);

    if (spec->events.count > 0)
        spec->classifier = classifier_of(spec);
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
    vec_free(&spec->searches);
    map_free(&spec->tagged_sets);
    vec_free(&spec->primaries);
    vec_free(&spec->events);
    vec_free(&spec->files);
    arena_free(&spec->arena);
    *spec = (struct spec){0};
}
