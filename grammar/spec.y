/* The spec language. After a syntax error the parser goes on at the next statement or, in a
 * machine, behind the next semicolon. */
%require "3.6"
%define api.prefix {spec_yy}
%define api.pure full
%define api.value.type union
%define api.location.type {struct place}
%define parse.error custom
%define parse.lac full
%locations
%param {void *scanner}
%parse-param {struct spec_reader *reader}
%initial-action { @$ = place_within(reader->whole, 0, 0); }
%expect 0

%code requires {
#include "frontend/spec_reader.h"
}

%code provides {
int spec_yylex(SPEC_YYSTYPE *value, struct place *place, void *scanner);
}

%code {
#include "frontend/bounds.h"

#define YYLLOC_DEFAULT(whole, parts, count)                                                        \
    ((whole) = YYRHSLOC(parts, count),                                                             \
     (whole).begin = (count) ? YYRHSLOC(parts, 1).begin : (whole).end)
#define NODE(kind, place, left, right) expr_new(reader->syntax, kind, place, left, right)

/* Syntax errors go to yyreport_syntax_error, so this one is a full stack. */
static void yyerror(const struct place *place, void *scanner, struct spec_reader *reader,
                    const char *message)
{
    (void)scanner, (void)message;
    error_at(reader->messages, *place, "the limit on nesting is %d", MAX_NESTING);
}
}

%token ACCEPT "'accept'" AS "'as'" COPIES "'copies'" EVENT "'event'" FAULTS "'faults'"
       IMPORT "'import'" KEEP "'keep'" KEY "'key'" LET "'let'" MACHINE "'machine'" ON "'on'"
       OVER "'over'" PATTERN "'pattern'" START "'start'" ARROW "'->'"
       WORD "a name" NUMBER "a number" STRING "a string" REGEX "a regex" REPEAT "a repeat"
%nterm <struct expr *> definition choice filter sequence negation repetition atom

%%

spec:
    %empty
  | spec statement

statement:
    FAULTS NUMBER ';'               { spec_set(reader, &reader->syntax->faults, @1, @2); }
  | COPIES NUMBER ';'               { spec_set(reader, &reader->syntax->copies, @1, @2); }
  | LET name definition             { spec_declare(reader, DECLARE_LET, @2, $3, NULL); }
  | PATTERN name definition         { spec_declare(reader, DECLARE_PATTERN, @2, $3, NULL); }
  | PATTERN name '=' choice OVER choice ';'
                                    { spec_declare(reader, DECLARE_PATTERN, @2, $4, $6); }
  | EVENT name definition           { spec_declare(reader, DECLARE_EVENT, @2, $3, NULL); }
  | EVENT name ';'                  { spec_declare(reader, DECLARE_EVENT, @2, NULL, NULL); }
  | KEY choice ';'                  { spec_declare(reader, DECLARE_KEY, @1, $2, NULL); }
  | IMPORT STRING ';'               { spec_import(reader, @2, NOWHERE); }
  | IMPORT STRING AS name ';'       { spec_import(reader, @2, @4); }
  | machine_head clauses '}'        { spec_end_machine(reader); }
  | machine_head clauses error '}'  { yyerrok; }
  | ';'                             { yyerrok; }
  | error

definition:
    '=' choice ';'                  { $$ = $2; }
  | error                           { $$ = expr_broken(reader->syntax, @1); }

machine_head:
    MACHINE name '{'                { spec_begin_machine(reader, @2); }
  | error '{'                       { spec_begin_machine(reader, NOWHERE); }

clauses:
    %empty
  | clauses clause

clause:
    START state ';'                 { spec_start(reader, @2); }
  | ACCEPT accepting ';'
  | KEEP ';'                        { spec_machine(reader)->keep = true; }
  | state ARROW state ON choice ';' { spec_transition(reader, @1, @3, $5); }
  | error ';'                       { yyerrok; }

accepting:
    state                           { vec_push(&spec_machine(reader)->accepting, @1); }
  | accepting state                 { vec_push(&spec_machine(reader)->accepting, @2); }
  | accepting ',' state             { vec_push(&spec_machine(reader)->accepting, @3); }

choice:
    filter
  | choice '|' filter               { $$ = NODE(EXPR_EITHER, @$, $1, $3); }

filter:
    sequence
  | filter '&' sequence             { $$ = NODE(EXPR_BOTH, @$, $1, $3); }
  | filter '-' sequence             { $$ = NODE(EXPR_BUT_NOT, @$, $1, $3); }

sequence:
    negation
  | sequence negation               { $$ = NODE(EXPR_SEQUENCE, @$, $1, $2); }

negation:
    repetition
  | '~' negation                    { $$ = NODE(EXPR_NOT, @$, $2, NULL); }

repetition:
    atom
  | repetition REPEAT               { $$ = spec_repeat(reader, @$, $1, @2); }

atom:
    REGEX                           { $$ = spec_regex(reader, @1); }
  | STRING                          { $$ = spec_string(reader, @1); }
  | reference                       { $$ = NODE(EXPR_NAME, @1, NULL, NULL); }
  | '^'                             { $$ = spec_anchor(reader, @1, ASSERT_START); }
  | '$'                             { $$ = spec_anchor(reader, @1, ASSERT_END); }
  | '(' choice ')'                  { $$ = $2; }

/* Keywords are names too. Five stay out of expressions, so that a lost semicolon shows at once. */
reference: WORD | ACCEPT | AS | COPIES | FAULTS | IMPORT | KEEP | KEY | ON | START
name: reference | EVENT | LET | MACHINE | OVER | PATTERN
state: name | NUMBER

%%

static int yyreport_syntax_error(const yypcontext_t *context, void *scanner,
                                 struct spec_reader *reader)
{
    (void)scanner;
    yysymbol_kind_t kinds[YYNTOKENS];
    const char *expected[YYNTOKENS];
    int count = yypcontext_expected_tokens(context, kinds, YYNTOKENS);
    for (int i = 0; i < count; i++)
        expected[i] = yysymbol_name(kinds[i]);
    spec_syntax_error(reader, *yypcontext_location(context), expected, (size_t)MAX(count, 0));
    return 0;
}
