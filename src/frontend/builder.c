/* The limits on states, memory and work, and what is said when one is passed. */
#include "frontend/builder.h"

#include "frontend/bounds.h"

#include <inttypes.h>

enum {
    MOST_REFUSED = 2, /* each takes about a second */
    LONGEST_QUOTE = 40,
};

/* A low --max-states limits only the states. */
static uint64_t scaled(const struct builder *builder, uint64_t per_state)
{
    return MAX(builder->options.max_states, DEFAULT_MAX_STATES) * per_state;
}

struct builder builder_new(struct syntax *syntax, struct loader *loader,
                           const struct spec_options *options)
{
    struct builder builder = {.syntax = syntax,
                              .messages = syntax->messages,
                              .loader = loader,
                              .spec = loader->spec,
                              .options = *options,
                              .limits_given = options->max_states > 0 || options->skip_oversized,
                              .hasty_spans = options->scanning};
    if (options->max_states == 0)
        builder.options.max_states = DEFAULT_MAX_STATES;
    if (syntax->events > 0)
        builder.options.lines = builder.options.spans = builder.options.captures = false;
    builder.lowering.max_parts = scaled(&builder, PARTS_PER_STATE);
    builder.lowering.max_states = builder.options.max_states;
    /* A classifier has no state that a scan could have saved. */
    if (syntax->events > 0 && options->scanning && options->layout == LAYOUT_PLAIN_IF_ABLE)
        builder.options.layout = LAYOUT_QUICKEST;
    if (builder.limits_given && options->layout != LAYOUT_COMPACT)
        builder.options.layout = LAYOUT_PLAIN;
    return builder;
}

bool builder_goes_on(struct builder *builder)
{
    if (builder->refused == MOST_REFUSED)
        note_at(builder->messages, NOWHERE, "what follows it was not tried");
    return builder->refused < MOST_REFUSED && !messages_full(builder->messages);
}

struct budget builder_budget(struct builder *builder)
{
    return (struct budget){builder->options.max_states, scaled(builder, CELLS_PER_STATE),
                           scaled(builder, STEPS_PER_STATE), &builder->messages->progress};
}

static const char *describe(struct builder *builder, enum overflow_kind kind)
{
    struct arena *arena = &builder->syntax->arena;
    switch (kind) {
    case OVERFLOW_STATES:
        return arena_printf(arena, "it needs more than %" PRIu64 " states",
                            builder->options.max_states);
    case OVERFLOW_MEMORY:
        return arena_printf(arena, "its states need more than %" PRIu64 " MB of memory",
                            scaled(builder, CELLS_PER_STATE) * sizeof(uint32_t) / 1000000);
    case OVERFLOW_PARTS:
        return arena_printf(arena, "written out, it has more than %" PRIu64 " parts",
                            builder->lowering.max_parts);
    case OVERFLOW_STEPS:
        return arena_printf(arena, "its states take more than %" PRIu64 " million steps to find",
                            scaled(builder, STEPS_PER_STATE) / 1000000);
    case OVERFLOW_ARCS:
        return arena_printf(arena, "its positions have more than %d arcs, or take too long to find",
                            MAX_PATTERN_ARCS);
    case OVERFLOW_RULESET:
        return arena_printf(arena, "with it, the rule set has more than %d arcs", MAX_RULESET_ARCS);
    case OVERFLOW_TOTAL:
        break;
    }
    return arena_printf(arena, "with it, all machines have more than %" PRIu64 " transitions",
                        scaled(builder, TOTAL_CELLS_PER_STATE));
}

bool builder_refuse(struct builder *builder, const struct declaration *declaration,
                    struct overflow overflow, bool backwards)
{
    struct arena *arena = &builder->syntax->arena;
    const struct expr *part = lowering_origin(&builder->lowering, overflow.origin);
    struct place place = declaration->expr ? declaration->expr->place : declaration->place;
    const char *why = describe(builder, overflow.kind), *subject = "the key";
    if (declaration->kind == DECLARE_SKIP)
        subject = "this skip rule";
    else if (declaration->kind != DECLARE_KEY)
        subject = arena_printf(arena, "%s '%s'", declaration_word(declaration), declaration->name);
    if (backwards)
        why = arena_printf(arena, "to find where matches start, %s", why);
    if (part) {
        place = part->place;
        why = place_size(place) > LONGEST_QUOTE
                  ? arena_printf(arena, "%s, because of this part", why)
                  : arena_printf(arena, "%s, because of '%.*s'", why, place_size(place),
                                 place_text(place));
    }

    bool primary = declaration->kind == DECLARE_PATTERN || declaration->kind == DECLARE_MACHINE ||
                   declaration->kind == DECLARE_IMPORT;
    if (primary && (builder->options.skip_oversized || builder->options.skip_invalid)) {
        notice_at(builder->messages, place, "%s is left out: %s", subject, why);
        builder->skipped++;
        return false;
    }
    builder->refused++;
    error_at(builder->messages, place, "%s is too large: %s", subject, why);
    if (part && part->kind == EXPR_REPEAT && overflow.kind != OVERFLOW_PARTS)
        note_at(builder->messages, NOWHERE,
                "a machine must keep count for every place where this repeat may have begun; lower "
                "the count, anchor the pattern, or keep what %s the repeat from matching within it",
                backwards ? "follows" : "precedes");
    if (overflow.kind != OVERFLOW_ARCS && overflow.kind != OVERFLOW_RULESET)
        note_at(builder->messages, NOWHERE, "--max-states raises the limit%s",
                primary ? ", and --skip-oversized builds the rest without it" : "");
    else if (primary)
        note_at(builder->messages, NOWHERE, "--skip-invalid builds the rest without it");
    return false;
}

void builder_pass_over(struct builder *builder, const struct declaration *declaration)
{
    if (builder->messages->errors > 0 || declaration->kind == DECLARE_LET)
        return;
    builder->skipped++;
    if (declaration->kind == DECLARE_PATTERN)
        notice_at(builder->messages, declaration->place,
                  "pattern '%s' is left out: its regex cannot be taken", declaration->name);
    else
        error_at(builder->messages, declaration->place,
                 "only a pattern can be left out, and this %s needs a regex that cannot be taken",
                 declaration_word(declaration));
}

bool builder_take_cells(struct builder *builder, uint64_t cells)
{
    if (builder->cells + cells > scaled(builder, TOTAL_CELLS_PER_STATE))
        return false;
    builder->cells += cells;
    return true;
}

bool builder_admit(struct builder *builder, const struct declaration *declaration,
                   const struct dfsm *machine)
{
    return builder_take_cells(builder, (uint64_t)machine->states * machine->classes) ||
           builder_refuse(builder, declaration, (struct overflow){OVERFLOW_TOTAL, 0}, false);
}
