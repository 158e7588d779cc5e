/* Reading a spec: what the actions of grammar/spec.l and grammar/spec.y call. The parse goes on
 * after an error, with a broken expression in the place of what was wrong. */
#ifndef FUSM_FRONTEND_SPEC_READER_H
#define FUSM_FRONTEND_SPEC_READER_H

#include "frontend/syntax.h"

/* Adds a spec's declarations to the syntax. Errors are counted in its messages. */
void spec_parse(struct syntax *syntax, const struct source *source);

struct spec_reader {
    struct syntax *syntax;
    struct messages *messages;
    struct place whole;
    char *buffer;                   /* the lexer's copy of the text */
    struct place last, before_last; /* the newest two tokens */
    unsigned depth;                 /* of parentheses */
    unsigned errors_before_machine;
    struct place mode; /* the name of the one that is open, if any */
};

/* Defined with the lexer. */
void spec_run_parser(struct spec_reader *reader);

bool spec_check_word(struct spec_reader *reader, struct place word);
bool spec_open_group(struct spec_reader *reader, struct place opening);
void spec_refuse_character(struct spec_reader *reader, struct place character);
/* `expected` names the tokens that could have come, as the grammar spells them. */
void spec_syntax_error(struct spec_reader *reader, struct place found, const char *const *expected,
                       size_t count);

void spec_set(struct spec_reader *reader, struct setting *setting, struct place keyword,
              struct place number);
void spec_declare(struct spec_reader *reader, enum declaration_kind kind, struct place name,
                  struct expr *expr, struct expr *over);
/* `name` may be NOWHERE. */
void spec_import(struct spec_reader *reader, struct place path, struct place name);

/* A `token` or a `skip` rule, whose `target` may be NOWHERE. */
void spec_rule(struct spec_reader *reader, enum declaration_kind kind, struct place name,
               struct expr *expr, struct place target);

/* `name` is NOWHERE if the machine's head was wrong. The next four serve that machine. */
void spec_begin_machine(struct spec_reader *reader, struct place name);
void spec_end_machine(struct spec_reader *reader);
struct machine_syntax *spec_machine(struct spec_reader *reader);
void spec_start(struct spec_reader *reader, struct place state);
void spec_transition(struct spec_reader *reader, struct place from, struct place to,
                     struct expr *on);

/* A string token that is not empty and holds no NUL. Otherwise null, after the error that it is no
 * `what`. */
const char *spec_text(struct spec_reader *reader, struct place token, const char *what);

/* These are in clause_reader.c. */
struct clause *spec_clause(struct spec_reader *reader, enum clause_kind kind, struct place keyword,
                           uint64_t number, struct field_name *fields);
void spec_add_clause(struct spec_reader *reader, struct clause **list, struct clause *clause);
struct field_name *spec_field_name(struct spec_reader *reader, struct place name,
                                   struct field_name *rest);
uint64_t spec_count(struct spec_reader *reader, struct place number);
/* In milliseconds. `unit`, and `format` below, may be NOWHERE. */
uint64_t spec_duration(struct spec_reader *reader, struct place number, struct place unit);
void spec_time(struct spec_reader *reader, struct place keyword, struct place field,
               struct place format);
/* By an expression or, if that is null, by a JSON path. */
void spec_field(struct spec_reader *reader, struct place name, struct expr *expr,
                struct place path);

struct expr *spec_regex(struct spec_reader *reader, struct place token);
struct expr *spec_string(struct spec_reader *reader, struct place token);
struct expr *spec_anchor(struct spec_reader *reader, struct place token, uint32_t assertion);
struct expr *spec_repeat(struct spec_reader *reader, struct place place, struct expr *body,
                         struct place count);

#endif
