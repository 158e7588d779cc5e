/* Each rule becomes a minimal acceptor, the rules of each mode one minimal machine, and the modes
 * the lexer. */
#include "frontend/token_rules.h"

#include "automata/minimise.h"
#include "frontend/survey.h"

#include <string.h>

struct lexer_job {
    struct builder *builder;
    struct lexer *lexer;
    struct map mode_names, token_names;
    VEC(struct mode_rules) modes;
    struct survey survey;
};

const char *rule_title(struct syntax *syntax, const struct declaration *rule)
{
    return rule->kind == DECLARE_SKIP ? "this skip rule"
                                      : arena_printf(&syntax->arena, "token '%s'", rule->name);
}

static const char *keep_name(const struct lexer_job *job, const char *name)
{
    return arena_copy(&job->builder->spec->arena, name, strlen(name));
}

static uint32_t add_mode(struct lexer_job *job, struct place place)
{
    const char *name = place.source ? syntax_string(job->builder->syntax, place) : "main";
    bool added = false;
    uint32_t mode = map_add(&job->mode_names, name, strlen(name), &added);
    if (added && mode == LEXER_MAX_MODES)
        error_at(job->builder->messages, place, "the limit on modes is %d", LEXER_MAX_MODES);
    if (added) {
        struct declaration declaration = {.kind = DECLARE_MODE, .name = name, .place = place};
        vec_push(&job->modes, (struct mode_rules){.declaration = declaration});
        vec_push(&job->lexer->modes, (struct lexer_mode){.name = keep_name(job, name)});
    }
    return mode;
}

static uint32_t find_target(struct lexer_job *job, struct place name)
{
    struct syntax *syntax = job->builder->syntax;
    uint32_t mode = map_find(&job->mode_names, place_text(name), (size_t)place_size(name));
    if (mode != MAP_ABSENT || messages_full(syntax->messages))
        return mode;
    struct suggestion suggestion = {.wrong = syntax_string(syntax, name)};
    vec_each (known, &job->lexer->modes)
        suggestion_offer(&suggestion, known->name);
    error_at(syntax->messages, name, "unknown mode '%s'%s", suggestion.wrong,
             suggestion_text(&suggestion, &syntax->arena));
    return mode;
}

static uint32_t kind_of(const struct lexer_job *job, const char *name)
{
    return map_find(&job->token_names, name, strlen(name));
}

static void sort_rules(struct lexer_job *job)
{
    const struct syntax *syntax = job->builder->syntax;
    vec_each (name, &syntax->tokens) {
        map_add(&job->token_names, *name, strlen(*name), NULL);
        vec_push(&job->lexer->tokens, keep_name(job, *name));
    }
    job->lexer->error = kind_of(job, "error");
    add_mode(job, NOWHERE);
    vec_each (name, &syntax->modes)
        add_mode(job, *name);
    vec_each (source, &syntax->rules) {
        const struct declaration *rule = &source->declaration;
        uint32_t mode = add_mode(job, source->mode);
        uint32_t target = source->target.source ? find_target(job, source->target) : mode;
        uint32_t kind = rule->kind == DECLARE_SKIP ? UINT32_MAX : kind_of(job, rule->name);
        vec_push(&job->modes.items[mode].sources, source);
        vec_push(&job->modes.items[mode].rules,
                 (struct token_rule){.action = action_of(kind, entry_of(target, 0))});
        if (rule->broken)
            builder_pass_over(job->builder, rule);
    }
}

static bool make_acceptor(struct builder *builder, const struct declaration *source,
                          struct token_rule *rule)
{
    struct determinise_options options = {.alphabet = ALL_BYTES, .empty_matches = true};
    struct budget budget = builder_budget(builder);
    struct nfa nfa = {0};
    struct overflow overflow = {0};
    bool fits = lower(&builder->lowering, source->expr, FOR_ENDS, &budget, &nfa, &overflow) &&
                determinise(&nfa, &options, &budget, &rule->acceptor, rule->entries, &overflow);
    nfa_free(&nfa);
    if (!fits)
        return builder_refuse(builder, source, overflow, false);
    dfsm_minimise_from(&rule->acceptor, rule->entries, SIDE_COUNT);

    bool empty = false;
    for (unsigned side = 0; side < SIDE_COUNT; side++)
        empty |= rule->acceptor.final[rule->entries[side]] != 0;
    if (empty)
        warning_at(builder->messages, source->expr->place,
                   "%s matches the empty input \"\", and only its longer matches count",
                   rule_title(builder->syntax, source));
    return builder_admit(builder, source, &rule->acceptor);
}

/* A comment written as in Perl would silently run on to the last one in the input. */
static void warn_if_lazy(struct lexer_job *job, const struct declaration *source)
{
    struct syntax *syntax = job->builder->syntax;
    if (!survey_traits(&job->survey, source->expr).lazy)
        return;
    warning_at(syntax->messages, source->expr->place,
               "%s has a lazy repeat, but the longest match wins all the same",
               rule_title(syntax, source));
    note_at(syntax->messages, NOWHERE,
            "to stop at the first \"*/\", write \"/*\" ~(any* \"*/\" any*) \"*/\", or use a mode");
}

static bool make_acceptors(struct lexer_job *job)
{
    struct builder *builder = job->builder;
    vec_each (mode, &job->modes)
        for (size_t i = 0; i < mode->rules.count; i++) {
            if (!builder_goes_on(builder))
                return false;
            const struct declaration *source = &mode->sources.items[i]->declaration;
            if (make_acceptor(builder, source, &mode->rules.items[i]))
                warn_if_lazy(job, source);
        }
    return builder->messages->errors == 0;
}

static bool begin_alike(const struct lexer_job *job, unsigned a, unsigned b)
{
    vec_each (mode, &job->modes)
        vec_each (rule, &mode->rules)
            if (rule->entries[a] != rule->entries[b])
                return false;
    return true;
}

static void find_contexts(struct lexer_job *job, uint8_t context_of[SIDE_COUNT])
{
    job->lexer->contexts = 1;
    for (unsigned side = 0; side < SIDE_COUNT; side++) {
        context_of[side] = 0;
        while (!begin_alike(job, context_of[side], side))
            context_of[side]++;
        if (context_of[side] != 0)
            job->lexer->contexts = SIDE_COUNT;
    }
}

/* The joined table gives every mode all classes, of which there may be 256. */
static bool make_mode(struct lexer_job *job, uint32_t number, const uint8_t *context_of,
                      struct mode_machine *made)
{
    struct builder *builder = job->builder;
    struct mode_rules *mode = &job->modes.items[number];
    struct budget budget = builder_budget(builder);
    struct overflow overflow = {0};
    if (!longest_match(mode->rules.items, mode->rules.count,
                       action_of(job->lexer->error, entry_of(number, 0)), context_of, &budget, made,
                       &overflow))
        return builder_refuse(builder, &mode->declaration, overflow, false);
    return builder_take_cells(builder, (uint64_t)made->machine.states * 256) ||
           builder_refuse(builder, &mode->declaration, (struct overflow){OVERFLOW_TOTAL, 0}, false);
}

static bool make_modes(struct lexer_job *job)
{
    uint8_t context_of[SIDE_COUNT];
    find_contexts(job, context_of);
    struct mode_machine *made = NEW(struct mode_machine, job->modes.count);
    bool fits = true;
    for (uint32_t i = 0; fits && i < job->modes.count; i++)
        fits = make_mode(job, i, context_of, &made[i]);
    if (fits)
        lexer_join(job->lexer, made);
    for (size_t i = 0; i < job->modes.count; i++)
        mode_machine_free(&made[i]);
    free(made);
    return fits;
}

static void lexer_job_free(struct lexer_job *job)
{
    vec_each (mode, &job->modes) {
        vec_each (rule, &mode->rules) {
            dfsm_free(&rule->acceptor);
            text_free(&rule->example);
        }
        vec_free(&mode->rules);
        vec_free(&mode->sources);
    }
    vec_free(&job->modes);
    map_free(&job->mode_names);
    map_free(&job->token_names);
    survey_free(&job->survey);
}

void build_lexer(struct builder *builder)
{
    struct spec *spec = builder->spec;
    if (builder->syntax->tokens.count == 0)
        return;
    spec->lexer = ARENA_NEW(&spec->arena, struct lexer, 1);
    struct lexer_job job = {.builder = builder, .lexer = spec->lexer};
    sort_rules(&job);
    if (builder->messages->errors == 0 && make_acceptors(&job) && make_modes(&job))
        warn_of_idle_rules(builder, job.modes.items, job.modes.count);
    lexer_job_free(&job);
}
