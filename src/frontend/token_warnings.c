/* Rules that never win and modes that are never reached, each with an input that shows it. */
#include "frontend/token_rules.h"

#include <string.h>

enum {
    LONGEST_EXAMPLE = 60
};

/* As a string of the spec language. */
static const char *quoted(struct syntax *syntax, const struct text *bytes)
{
    static const char plain[] = "\"\\\t\n\r", letters[] = "\"\\tnr";
    struct text out = {0};
    text_puts(&out, "\"");
    for (size_t i = 0; i < MIN(bytes->size, LONGEST_EXAMPLE); i++) {
        uint8_t byte = (uint8_t)bytes->bytes[i];
        const char *known = memchr(plain, byte, sizeof plain - 1);
        if (known)
            text_printf(&out, "\\%c", letters[known - plain]);
        else
            text_printf(&out, byte >= ' ' && byte <= '~' ? "%c" : "\\x%02x", byte);
    }
    text_puts(&out, "\"");
    if (bytes->size > LONGEST_EXAMPLE)
        text_printf(&out, " and %zu bytes more", bytes->size - LONGEST_EXAMPLE);
    const char *string = arena_copy(&syntax->arena, out.bytes, out.size);
    text_free(&out);
    return string;
}

static void warn_never_wins(struct syntax *syntax, const struct mode_rules *mode, size_t number)
{
    const struct token_rule *rule = &mode->rules.items[number];
    const struct declaration *source = &mode->sources.items[number]->declaration;
    if (rule->example.size == 0) {
        warning_at(syntax->messages, source->expr->place,
                   "%s can never win: it has no non-empty match", rule_title(syntax, source));
        return;
    }
    const struct declaration *rival = &mode->sources.items[rule->rival]->declaration;
    const char *example = quoted(syntax, &rule->example);
    warning_at(syntax->messages, source->expr->place,
               "%s can never win: earlier rules take all that it matches, such as %s",
               rule_title(syntax, source), example);
    note_at(syntax->messages, rival->expr->place, "%s takes %s; the first rule wins a tie",
            rule_title(syntax, rival), example);
}

static bool *reached_modes(const struct mode_rules *modes, size_t count)
{
    bool *reached = NEW(bool, count);
    u32_vec waiting = {0};
    reached[0] = true;
    vec_push(&waiting, 0);
    while (waiting.count > 0) {
        const struct mode_rules *mode = &modes[vec_pop(&waiting)];
        vec_each (rule, &mode->rules) {
            uint32_t target = action_mode(rule->action);
            if (rule->wins && !reached[target])
                vec_push(&waiting, target);
            reached[target] |= rule->wins;
        }
    }
    vec_free(&waiting);
    return reached;
}

/* The first rule of another mode that names a mode. */
struct way_in {
    const struct mode_rules *mode; /* null if there is none */
    size_t rule;
};

static struct way_in *ways_in(const struct mode_rules *modes, size_t count)
{
    struct way_in *ways = NEW(struct way_in, count);
    for (size_t from = 0; from < count; from++)
        for (size_t i = 0; i < modes[from].rules.count; i++) {
            uint32_t target = action_mode(modes[from].rules.items[i].action);
            if (target != from && !ways[target].mode)
                ways[target] = (struct way_in){&modes[from], i};
        }
    return ways;
}

static void warn_never_reached(struct syntax *syntax, const struct mode_rules *mode,
                               struct way_in way)
{
    const char *loss = "";
    for (size_t i = 0; i < mode->rules.count && !*loss; i++)
        if (mode->rules.items[i].example.size > 0)
            loss = arena_printf(&syntax->arena, ", so its rules never see an input such as %s",
                                quoted(syntax, &mode->rules.items[i].example));
    warning_at(syntax->messages, mode->declaration.place, "mode '%s' is never reached%s",
               mode->declaration.name, loss);
    if (!way.mode) {
        note_at(syntax->messages, NOWHERE,
                "no rule of another mode ends in '-> %s', so only fusm_set_mode can enter it",
                mode->declaration.name);
        return;
    }
    const struct token_rule *rule = &way.mode->rules.items[way.rule];
    const char *why = "this rule leads there, but it matches nothing";
    if (rule->example.size > 0)
        why = arena_printf(
            &syntax->arena, "%s would lead there, but %s", quoted(syntax, &rule->example),
            rule->wins ? "this rule's own mode is never reached" : "an earlier rule takes it");
    note_at(syntax->messages, way.mode->sources.items[way.rule]->target, "%s", why);
}

void warn_of_idle_rules(struct builder *builder, const struct mode_rules *modes, size_t count)
{
    bool *reached = reached_modes(modes, count);
    struct way_in *ways = ways_in(modes, count);
    for (size_t m = 0; m < count; m++) {
        if (!reached[m])
            warn_never_reached(builder->syntax, &modes[m], ways[m]);
        for (size_t i = 0; i < modes[m].rules.count; i++)
            if (!modes[m].rules.items[i].wins)
                warn_never_wins(builder->syntax, &modes[m], i);
    }
    free(reached);
    free(ways);
}
