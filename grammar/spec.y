/* The spec language. After a syntax error the parser goes on at the next statement or, in a
 * machine or a mode, behind the next semicolon. */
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
#define CLAUSE(kind, place, number, fields) spec_clause(reader, kind, place, number, fields)
#define DECLARED (vec_last(&reader->syntax->declarations))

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
       BY "'by'" COUNT "'count'" DISTINCT "'distinct'" EXPIRE "'expire'" FIELD "'field'"
       IDLE "'idle'" IS "'is'" JSON "'json'" REPEATS "'repeat'" THROTTLE "'throttle'" TIME "'time'"
       WHERE "'where'" WITHIN "'within'" MODE "'mode'" SKIP "'skip'" TOKEN "'token'"
       WORD "a name" NUMBER "a number" STRING "a string" REGEX "a regex" REPEAT "a repeat"
%nterm <struct expr *> definition choice filter sequence negation repetition atom
%nterm <struct clause *> by pattern_clauses pattern_clause event_clauses event_clause
%nterm <struct field_name *> field fields
%nterm <uint64_t> count duration
%nterm <struct place> target

/* In a field, `json "..."` is a path, and not the name json before a string. */
%precedence JSON
%precedence STRING

%%

spec:
    %empty
  | spec statement

statement:
    FAULTS NUMBER ';'               { spec_set(reader, &reader->syntax->faults, @1, @2); }
  | COPIES NUMBER ';'               { spec_set(reader, &reader->syntax->copies, @1, @2); }
  | LET name definition             { spec_declare(reader, DECLARE_LET, @2, $3, NULL); }
  | PATTERN name definition         { spec_declare(reader, DECLARE_PATTERN, @2, $3, NULL); }
  | PATTERN name '=' choice ',' pattern_clauses ';'
        { spec_declare(reader, DECLARE_PATTERN, @2, $4, NULL); DECLARED.clauses = $6; }
  | PATTERN name '=' choice OVER choice ';'
                                    { spec_declare(reader, DECLARE_PATTERN, @2, $4, $6); }
  | PATTERN name '=' choice OVER choice ',' pattern_clauses ';'
        { spec_declare(reader, DECLARE_PATTERN, @2, $4, $6); DECLARED.clauses = $8; }
  | EVENT name definition           { spec_declare(reader, DECLARE_EVENT, @2, $3, NULL); }
  | EVENT name ';'                  { spec_declare(reader, DECLARE_EVENT, @2, NULL, NULL); }
  | EVENT name '=' choice ',' event_clauses ';'
        { spec_declare(reader, DECLARE_EVENT, @2, $4, NULL); DECLARED.clauses = $6; }
  | EVENT name ',' event_clauses ';'
        { spec_declare(reader, DECLARE_EVENT, @2, NULL, NULL); DECLARED.clauses = $4; }
  | FIELD name definition           { spec_field(reader, @2, $3, NOWHERE); }
  | FIELD name '=' JSON STRING ';'  { spec_field(reader, @2, NULL, @5); }
  | TIME name ';'                   { spec_time(reader, @1, @2, NOWHERE); }
  | TIME name STRING ';'            { spec_time(reader, @1, @2, @3); }
  | by ';'                          { spec_add_clause(reader, &reader->syntax->clauses, $1); }
  | EXPIRE duration ';'
        { spec_add_clause(reader, &reader->syntax->clauses, CLAUSE(CLAUSE_EXPIRE, @1, $2, NULL)); }
  | KEY choice ';'                  { spec_declare(reader, DECLARE_KEY, @1, $2, NULL); }
  | IMPORT STRING ';'               { spec_import(reader, @2, NOWHERE); }
  | IMPORT STRING AS name ';'       { spec_import(reader, @2, @4); }
  | machine_head clauses '}'        { spec_end_machine(reader); }
  | machine_head clauses error '}'  { yyerrok; }
  | rule
  | mode_head rules '}'             { reader->mode = NOWHERE; }
  | mode_head rules error '}'       { reader->mode = NOWHERE; yyerrok; }
  | ';'                             { yyerrok; }
  | error

rule:
    TOKEN name '=' choice target ';'    { spec_rule(reader, DECLARE_TOKEN, @2, $4, $5); }
  | TOKEN name error
        { spec_rule(reader, DECLARE_TOKEN, @2, expr_broken(reader->syntax, @3), NOWHERE); }
  | SKIP choice target ';'          { spec_rule(reader, DECLARE_SKIP, @1, $2, $3); }

target:
    %empty                          { $$ = NOWHERE; }
  | ARROW name                      { $$ = @2; }

mode_head: MODE name '{'            { reader->mode = @2; vec_push(&reader->syntax->modes, @2); }

rules:
    %empty
  | rules rule
  | rules ';'                       { yyerrok; }
  | rules error ';'                 { yyerrok; }

definition:
    '=' choice ';'                  { $$ = $2; }
  | error                           { $$ = expr_broken(reader->syntax, @1); }

pattern_clauses:
    pattern_clause
  | pattern_clauses ',' pattern_clause  { $$ = $1; spec_add_clause(reader, &$$, $3); }

pattern_clause:
    by
  | WITHIN duration                 { $$ = CLAUSE(CLAUSE_WITHIN, @1, $2, NULL); }
  | COUNT count                     { $$ = CLAUSE(CLAUSE_COUNT, @1, $2, NULL); }
  | DISTINCT count field            { $$ = CLAUSE(CLAUSE_DISTINCT, @1, $2, $3); }
  | THROTTLE duration               { $$ = CLAUSE(CLAUSE_THROTTLE, @1, $2, NULL); }
  | IDLE duration                   { $$ = CLAUSE(CLAUSE_IDLE, @1, $2, NULL); }

event_clauses:
    event_clause
  | event_clauses ',' event_clause  { $$ = $1; spec_add_clause(reader, &$$, $3); }

event_clause:
    REPEATS field                   { $$ = CLAUSE(CLAUSE_REPEAT, @1, 0, $2); }
  | WHERE field IS choice           { $$ = CLAUSE(CLAUSE_WHERE, @1, 0, $2); $$->expr = $4; }

by: BY fields                       { $$ = CLAUSE(CLAUSE_BY, @1, 0, $2); }
field: name                         { $$ = spec_field_name(reader, @1, NULL); }
count: NUMBER                       { $$ = spec_count(reader, @1); }

fields:
    name                            { $$ = spec_field_name(reader, @1, NULL); }
  | name fields                     { $$ = spec_field_name(reader, @1, $2); }

duration:
    NUMBER                          { $$ = spec_duration(reader, @1, NOWHERE); }
  | NUMBER WORD                     { $$ = spec_duration(reader, @1, @2); }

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
  | pattern_clause ';'              { spec_add_clause(reader, &DECLARED.clauses, $1); }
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
  | BY | COUNT | DISTINCT | EXPIRE | FIELD | IDLE | IS | JSON | REPEATS | THROTTLE | TIME | WHERE
  | WITHIN | MODE | SKIP | TOKEN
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
