/* Names may be used before they are declared. One depth-first walk, on a stack of its own, binds
 * them, finds cycles and works out what each expression reads. */
#include "frontend/resolve.h"

#include "frontend/bounds.h"

#include <fusm_lexer.h>
#include <string.h>

enum visit {
    UNSEEN,
    OPEN,
    DONE,
};

struct binding {
    const struct declaration *declaration;
    struct expr *meaning; /* null if the name cannot stand in an expression */
};

struct resolver {
    struct syntax *syntax;
    struct messages *messages;
    struct map names;
    VEC(struct binding) bindings; /* by name */
    const struct declaration *key;
    bool lexes; /* the spec has tokens */
    VEC(struct expr *) stack;
};

struct byteset syntax_alphabet(const struct syntax *syntax)
{
    return syntax->events > 0 ? byte_range(0, MIN(syntax->events, MAX_EVENTS) - 1) : ALL_BYTES;
}

static const struct byteset *keep_set(struct resolver *r, struct byteset set)
{
    return expr_symbols(r->syntax, set)->symbols;
}

static struct expr *next_event(struct resolver *r, const struct declaration *declaration)
{
    unsigned number = r->syntax->events++;
    if (number == MAX_EVENTS && declaration->kind == DECLARE_EVENT)
        error_at(r->messages, declaration->place, "the limit on events is %d", MAX_EVENTS);
    struct expr *event = expr_new(r->syntax, EXPR_SYMBOLS, declaration->place, NULL, NULL);
    event->symbols = keep_set(r, byte_range(number % MAX_EVENTS, number % MAX_EVENTS));
    event->reads = READS_EVENTS;
    return event;
}

static void declare(struct resolver *r, const struct declaration *declaration)
{
    const struct declaration *first = NULL;
    if (declaration->kind == DECLARE_KEY) {
        first = r->key;
        r->key = first ? first : declaration;
    } else if (declaration->name) {
        bool added = false;
        uint32_t number = map_add(&r->names, declaration->name, strlen(declaration->name), &added);
        struct expr *meaning = declaration->over || declaration->clauses ? NULL : declaration->expr;
        if (declaration->kind == DECLARE_EVENT)
            meaning = next_event(r, declaration);
        if (added)
            vec_push(&r->bindings, (struct binding){declaration, meaning});
        else
            first = r->bindings.items[number].declaration;
    }
    if (first) {
        error_at(r->messages, declaration->place, "'%s' is declared twice%s", declaration->name,
                 declaration->kind == DECLARE_IMPORT ? "; 'as NAME' renames an import" : "");
        note_at(r->messages, first->place, "it was first declared here");
    }
}

static const struct binding *find(const struct resolver *r, struct place name)
{
    uint32_t number = map_find(&r->names, place_text(name), (size_t)place_size(name));
    return number < r->bindings.count ? &r->bindings.items[number] : NULL;
}

/* Rules that share a name give the same token. */
static void declare_token(struct resolver *r, const struct declaration *rule)
{
    bool added = false;
    uint32_t number = map_add(&r->names, rule->name, strlen(rule->name), &added);
    if (added) {
        vec_push(&r->bindings, (struct binding){rule, next_event(r, rule)});
        vec_push(&r->syntax->tokens, rule->name);
        return;
    }
    const struct declaration *other = r->bindings.items[number].declaration;
    if (other->kind == DECLARE_TOKEN)
        return;
    error_at(r->messages, other->place, "'%s' is also the name of a token", rule->name);
    note_at(r->messages, rule->place,
            rule->place.source ? "it is declared here"
                               : "a byte that no rule matches is that token");
}

static void check_lexer(struct resolver *r)
{
    const struct syntax *syntax = r->syntax;
    if (syntax->tokens.count > LEXER_MAX_TOKENS)
        error_at(r->messages, syntax->end, "the limit on tokens is %d", LEXER_MAX_TOKENS);
    vec_each (declaration, &syntax->declarations) {
        if (declaration->kind == DECLARE_LET)
            continue;
        if (declaration->kind == DECLARE_EVENT || declaration->kind == DECLARE_KEY)
            error_at(r->messages, declaration->place,
                     "a spec with tokens has no events and no key: its patterns read the tokens");
        else if (syntax->tokens.count > MAX_EVENTS)
            error_at(r->messages, declaration->place,
                     "patterns and machines can read %d kinds of token, and this spec has %zu",
                     MAX_EVENTS, syntax->tokens.count);
    }
}

static void declare_tokens(struct resolver *r)
{
    static const struct declaration error = {.kind = DECLARE_TOKEN, .name = "error"};
    if (r->syntax->rules.count == 0 && r->syntax->modes.count == 0)
        return;
    vec_each (rule, &r->syntax->rules)
        if (rule->declaration.kind == DECLARE_TOKEN)
            declare_token(r, &rule->declaration);
    declare_token(r, &error);
    check_lexer(r);
    r->lexes = true;
}

/* Only a `let`, an event or a token takes over the words `any` and `other`. */
static bool is_built_in(const struct resolver *r, const struct expr *expr, const char *word)
{
    if (expr->kind != EXPR_NAME || (size_t)place_size(expr->place) != strlen(word) ||
        memcmp(place_text(expr->place), word, strlen(word)) != 0)
        return false;
    const struct binding *binding = find(r, expr->place);
    return !binding || (binding->declaration->kind != DECLARE_LET &&
                        binding->declaration->kind != DECLARE_EVENT &&
                        binding->declaration->kind != DECLARE_TOKEN);
}

static void refuse_unknown(struct resolver *r, struct place name)
{
    struct suggestion suggestion = {.wrong = syntax_string(r->syntax, name)};
    if (messages_full(r->messages))
        return;
    vec_each (binding, &r->bindings)
        if (binding->meaning)
            suggestion_offer(&suggestion, binding->declaration->name);
    suggestion_offer(&suggestion, "any");
    suggestion_offer(&suggestion, "other");
    suggestion_offer(&suggestion, "over");
    if (r->lexes && strcmp(suggestion.wrong, "skip") == 0) {
        error_at(r->messages, name, "unknown name 'skip'; is a ';' missing before this rule?");
        return;
    }
    error_at(r->messages, name, "unknown name '%s'%s", suggestion.wrong,
             suggestion_text(&suggestion, &r->syntax->arena));
}

static void bind(struct resolver *r, struct expr *name)
{
    const struct binding *binding = find(r, name->place);
    if (is_built_in(r, name, "any")) {
        name->left = expr_symbols(r->syntax, ALL_BYTES);
    } else if (is_built_in(r, name, "other")) {
        error_at(r->messages, name->place, "'other' can only stand alone, after 'on'");
    } else if (!binding) {
        refuse_unknown(r, name->place);
    } else if (!binding->meaning) {
        error_at(r->messages, name->place, "'%s' is a %s, which cannot be part of an expression",
                 binding->declaration->name,
                 binding->declaration->over   ? "pattern with 'over'"
                 : binding->declaration->expr ? "pattern with clauses"
                                              : "machine");
    } else if (binding->meaning->visit == OPEN) {
        error_at(r->messages, name->place, "'%s' is defined in terms of itself",
                 binding->declaration->name);
    } else {
        name->left = binding->meaning;
    }
    name->broken = !name->left;
}

/* Where single symbols are wanted, `~` gives the other symbols. */
static const struct byteset *choice_of_symbols(struct resolver *r, const struct expr *expr)
{
    const struct byteset *left = expr->left->symbols;
    const struct byteset *right = expr->right ? expr->right->symbols : left;
    if (!left || !right)
        return NULL;
    switch (expr->kind) {
    case EXPR_TEXT:
    case EXPR_NAME:
        return left;
    case EXPR_NOT:
        return keep_set(r, byteset_complement(*left));
    case EXPR_EITHER:
        return keep_set(r, byteset_union(*left, *right));
    case EXPR_BOTH:
        return keep_set(r, byteset_intersection(*left, *right));
    case EXPR_BUT_NOT:
        return keep_set(r, byteset_intersection(*left, byteset_complement(*right)));
    default:
        return NULL;
    }
}

static void finish(struct resolver *r, struct expr *expr)
{
    expr->visit = DONE;
    if (!expr->left)
        return;
    const struct expr *right = expr->right ? expr->right : expr->left;
    expr->broken = expr->left->broken || right->broken;
    expr->reads = expr->kind == EXPR_TEXT ? READS_TEXT : expr->left->reads | right->reads;
    expr->symbols = choice_of_symbols(r, expr);
}

static void walk(struct resolver *r, struct expr *root)
{
    vec_push(&r->stack, root);
    while (r->stack.count > 0) {
        struct expr *expr = vec_last(&r->stack);
        if (expr->visit == UNSEEN) {
            expr->visit = OPEN;
            if (expr->kind == EXPR_NAME)
                bind(r, expr);
        }
        if (expr->left && expr->left->visit == UNSEEN) {
            vec_push(&r->stack, expr->left);
        } else if (expr->right && expr->right->visit == UNSEEN) {
            vec_push(&r->stack, expr->right);
        } else {
            finish(r, expr);
            r->stack.count--;
        }
    }
}

static bool refuse_beside_tokens(struct resolver *r, struct place place, unsigned wrong)
{
    if (wrong == READS_EVENTS)
        return error_at(r->messages, place,
                        "tokens cannot stand here: a rule is matched against text, and 'let' names "
                        "a part that rules share");
    error_at(r->messages, place,
             "text cannot stand here: in a spec with tokens, patterns and machines read tokens");
    note_at(r->messages, NOWHERE, "declare it, as in 'token NAME = /regex/;', and use that name");
    return false;
}

/* `allowed` is what the expression may read. Returns whether it is sound. */
static bool check(struct resolver *r, struct expr *expr, unsigned allowed)
{
    walk(r, expr);
    unsigned wrong = expr->reads & ~allowed;
    if (expr->broken || !wrong)
        return !expr->broken;
    while (expr->kind != EXPR_TEXT && expr->kind != EXPR_NAME)
        expr = expr->left->reads & wrong ? expr->left : expr->right;
    if (r->lexes)
        return refuse_beside_tokens(r, expr->place, wrong);
    if (wrong == READS_EVENTS)
        return error_at(r->messages, expr->place,
                        "events cannot stand here: this expression is matched against a line");
    error_at(r->messages, expr->place,
             "text cannot stand here: in a spec with events, patterns and machines read events");
    note_at(r->messages, NOWHERE, "declare it, as in 'event NAME = /regex/;', and use that name");
    return false;
}

static bool check_symbols(struct resolver *r, struct expr *expr, unsigned allowed, const char *word)
{
    return check(r, expr, allowed) &&
           (expr->symbols ||
            error_at(r->messages, expr->place, "'%s' takes a choice of single %s", word,
                     r->lexes                  ? "tokens, such as a | b"
                     : allowed == READS_EVENTS ? "events, such as a | b"
                                               : "bytes, such as \"a\" | \"b\" or /[ab]/"));
}

static void check_declaration(struct resolver *r, struct declaration *declaration)
{
    unsigned input = r->syntax->events > 0 ? READS_EVENTS : READS_TEXT;
    unsigned allowed = declaration->kind == DECLARE_LET       ? READS_TEXT | READS_EVENTS
                       : declaration->kind == DECLARE_PATTERN ? input
                                                              : READS_TEXT;
    if (declaration->expr)
        declaration->broken |= !check(r, declaration->expr, allowed);
    if (declaration->over)
        declaration->broken |= !check_symbols(r, declaration->over, input, "over");
    for (struct clause *clause = declaration->clauses; clause; clause = clause->next)
        if (clause->expr)
            declaration->broken |= !check(r, clause->expr, READS_TEXT);
    vec_each (transition, &declaration->machine.transitions) {
        transition->on_other = is_built_in(r, transition->on, "other");
        if (!transition->on_other)
            declaration->broken |= !check_symbols(r, transition->on, input, "on");
    }
}

void resolve(struct syntax *syntax)
{
    struct resolver r = {.syntax = syntax, .messages = syntax->messages};
    vec_each (declaration, &syntax->declarations)
        declare(&r, declaration);
    declare_tokens(&r);
    vec_each (rule, &syntax->rules)
        check_declaration(&r, &rule->declaration);
    vec_each (declaration, &syntax->declarations)
        check_declaration(&r, declaration);
    vec_each (field, &syntax->fields)
        check_declaration(&r, field);
    if (r.key && syntax->events == 0)
        error_at(r.messages, r.key->place,
                 "a key needs events: declare some, as in 'event NAME = /regex/;'");
    map_free(&r.names);
    vec_free(&r.bindings);
    vec_free(&r.stack);
}
