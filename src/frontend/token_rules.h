/* A spec's `token` and `skip` rules, and its modes. */
#ifndef FUSM_FRONTEND_TOKEN_RULES_H
#define FUSM_FRONTEND_TOKEN_RULES_H

#include "automata/longest_match.h"
#include "frontend/builder.h"

/* Gives a spec that has such rules its `lexer`, unless there are errors. */
void build_lexer(struct builder *builder);

/* ---- Between the files that do it ---- */

struct mode_rules {
    struct declaration declaration;
    VEC(const struct rule_syntax *) sources;
    VEC(struct token_rule) rules; /* alike in number */
};

/* Warns of rules that never win and of modes that are never reached, once the modes are made. */
void warn_of_idle_rules(struct builder *builder, const struct mode_rules *modes, size_t count);
/* "token 'name'" or "this skip rule". */
const char *rule_title(struct syntax *syntax, const struct declaration *rule);

#endif
