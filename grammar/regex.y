/* Regexes in RE2's syntax. The lexer pairs parentheses and brackets, and the first error ends the
 * parse. */
%require "3.6"
%define api.prefix {regex_yy}
%define api.pure full
%define api.value.type union
%define api.location.type {struct place}
%locations
%param {void *scanner}
%parse-param {struct regex_reader *reader}
%initial-action { @$ = place_within(reader->body, 0, 0); }
%expect 0

%code requires {
#include "frontend/regex_reader.h"
}

%code provides {
int regex_yylex(REGEX_YYSTYPE *value, struct place *place, void *scanner);
}

%code {
#define YYLLOC_DEFAULT(whole, parts, count)                                                        \
    ((whole) = YYRHSLOC(parts, count),                                                             \
     (whole).begin = (count) ? YYRHSLOC(parts, 1).begin : (whole).end)
#define NEED(result) do { if (!(result)) YYABORT; } while (0)
#define REFUSE(place, refusal) do { regex_refuse(reader, place, refusal); YYABORT; } while (0)

static void yyerror(const struct place *place, void *scanner, struct regex_reader *reader,
                    const char *message)
{
    (void)scanner;
    error_at(reader->messages, *place, "%s", message);
}
}

%token <struct expr *> ATOM
%token <struct regex_character> CHARACTER
%token <struct repeat_count> REPEAT
%token <bool> CLASS_OPEN                    /* negated */
%token <unsigned> CLASS_CLOSE NAMED_CLASS   /* the flags in force */
%nterm <struct expr *> choice branch sequence piece atom

%%

regex:
    choice                      { reader->result = $1; }

choice:
    branch
  | choice '|' branch           { $$ = expr_new(reader->syntax, EXPR_EITHER, @$, $1, $3); }

branch:
    %empty                      { $$ = expr_assert(reader->syntax, ASSERT_NOTHING); }
  | sequence
  | REPEAT                      { $$ = NULL; REFUSE(@1, REFUSE_NOTHING_TO_REPEAT); }

sequence:
    piece
  | sequence piece              { regex_check_neighbours(reader, @2, $1, $2);
                                  $$ = expr_new(reader->syntax, EXPR_SEQUENCE, @$, $1, $2); }

piece:
    atom
  | atom REPEAT                 { $$ = expr_repeat(reader->syntax, @$, $1, $2); }
  | atom REPEAT REPEAT          { $$ = $1; REFUSE(@3, REFUSE_SECOND_REPEAT); }

atom:
    ATOM
  | CHARACTER                   { NEED($$ = regex_literal(reader, @1, $1)); }
  | NAMED_CLASS                 { NEED(regex_add_named(reader, @1, $1));
                                  NEED($$ = regex_class(reader, @1, $1, false)); }
  | CLASS_OPEN members CLASS_CLOSE
                                { regex_check_class(reader, @$);
                                  NEED($$ = regex_class(reader, @$, $3, $1)); }
  | '(' choice ')'              { $$ = regex_group(reader, @1, $2); }

members:
    member
  | members member

member:
    CHARACTER                   { NEED(regex_add_range(reader, @1, $1, $1)); }
  | CHARACTER '-' CHARACTER     { NEED(regex_add_range(reader, @$, $1, $3)); }
  | CHARACTER '-' NAMED_CLASS   { REFUSE(@$, REFUSE_CLASS_IN_RANGE); }
  | NAMED_CLASS                 { NEED(regex_add_named(reader, @1, $1)); }
