/* The tokens of a regex. The text is valid UTF-8 without NULs. */
%option reentrant bison-bridge bison-locations prefix="regex_yy" extra-type="struct regex_reader *"
%option 8bit nodefault noinput nounput noyywrap never-interactive warn

%{
#include "regex.tab.h"

#include <string.h>

#define YYSTYPE REGEX_YYSTYPE
#define YYLTYPE REGEX_YYLTYPE
#define YY_USER_ACTION *yylloc = place_within(yyextra->body, yytext - yyextra->buffer, yyleng);

#define TOKEN_IF(succeeded, token) ((succeeded) ? (token) : REGEX_YYerror)
#define REFUSE(refusal) (regex_refuse(yyextra, *yylloc, (refusal)), REGEX_YYerror)
#define AN_ATOM(made) (yylval->ATOM = (made), ATOM)
#define LETTERS place_within(*yylloc, 2, yyleng - 3)
#define A_CHARACTER(escape)                                                                        \
    (yyextra->range_step = yyextra->range_step == 2 ? 0 : 1,                                       \
     TOKEN_IF(regex_read_character(yyextra, *yylloc, (escape), &yylval->CHARACTER), CHARACTER))
#define A_NAMED_CLASS                                                                              \
    (yyextra->range_step = 0, yylval->NAMED_CLASS = yyextra->flags, NAMED_CLASS)
%}

%x CLASS CLASS_FIRST QUOTED COMMENT FIXED

WIDE    [\xc2-\xf4][\x80-\xbf]+
ANY     {WIDE}|.|\n
HEX     [0-9A-Fa-f]
ESCAPE  \\([aefnrtv]|c[ -~]|x{HEX}{2}|x\{{HEX}+\}|0[0-7]{0,2}|[1-7][0-7]{1,2}|[^0-9A-Za-z\x80-\xff])
NAMED   \\([dDhHsSwW]|[pP][A-Za-z]|[pP]\{[^{}\\]{0,64}\})
COUNT   [*+?]|\{[0-9]+(,[0-9]*)?\}|\{,[0-9]+\}
NAME    ([0-9A-Za-z_]|{WIDE})+

%%

%{
    if (yyextra->fixed)
        BEGIN(FIXED);
%}

"|"                     return '|';
{COUNT}"?"?             {
                            bool read = regex_read_repeat(yyextra, *yylloc, &yylval->REPEAT);
                            return TOKEN_IF(read, REPEAT);
                        }
"."                     return AN_ATOM(regex_dot(yyextra));
\\C                     return AN_ATOM(expr_symbols(yyextra->syntax, ALL_BYTES));
\\R                     return AN_ATOM(regex_line_break(yyextra, *yylloc));
[$^]|\\[AzbB]           return AN_ATOM(regex_assertion(yyextra, yytext[yyleng - 1]));
\\[bB]/"{"[a-z][a-z-]{0,15}"}" {
                            regex_warn_of_braces(yyextra, *yylloc);
                            return AN_ATOM(regex_assertion(yyextra, yytext[1]));
                        }
\\[<>]                  regex_warn_of_angle(yyextra, *yylloc); return A_CHARACTER(true);

"("|"(?"P?"<"{NAME}">"  return TOKEN_IF(regex_open_group(yyextra, *yylloc), '(');
"(?"[A-Za-z-]*":"       {
                            bool opened = regex_open_group(yyextra, *yylloc);
                            return TOKEN_IF(opened && regex_set_flags(yyextra, LETTERS), '(');
                        }
"(?"[A-Za-z-]+")"       if (!regex_set_flags(yyextra, LETTERS)) return REGEX_YYerror;
")"                     return TOKEN_IF(regex_close_group(yyextra, *yylloc), ')');

\\[1-9gk]|"(?P="        return REFUSE(REFUSE_BACK_REFERENCE);
"(?"[=!]                return REFUSE(REFUSE_LOOK_AHEAD);
"(?<"[=!]               return REFUSE(REFUSE_LOOK_BEHIND);
"(?>"                   return REFUSE(REFUSE_ATOMIC_GROUP);
"(?"([0-9&(]|"P>")      return REFUSE(REFUSE_RECURSION);
"(?"                    return REFUSE(REFUSE_GROUP);

"[""^"?                 {
                            regex_warn_of_word_class(yyextra, *yylloc);
                            BEGIN(CLASS_FIRST);
                            yyextra->class_opening = *yylloc;
                            yyextra->range_step = 0;
                            yylval->CLASS_OPEN = yyleng == 2;
                            return CLASS_OPEN;
                        }
<CLASS_FIRST>"]"        BEGIN(CLASS); return A_CHARACTER(false);
<CLASS_FIRST>.|\n       BEGIN(CLASS); yyless(0);
<CLASS>"]"              BEGIN(INITIAL); yylval->CLASS_CLOSE = yyextra->flags; return CLASS_CLOSE;
<CLASS>"[:""^"?[A-Za-z]+":]" return A_NAMED_CLASS;
<CLASS>"-"/[^\]]        {
                            if (yyextra->range_step != 1)
                                return A_CHARACTER(false);
                            yyextra->range_step = 2;
                            return '-';
                        }
<CLASS,CLASS_FIRST><<EOF>> *yylloc = yyextra->class_opening; return REFUSE(REFUSE_OPEN_CLASS);

\\Q                     BEGIN(QUOTED);
<QUOTED>\\E             BEGIN(INITIAL);
<QUOTED>\\/"/"          if (!yyextra->between_slashes) return A_CHARACTER(false);

[ \t-\r]                if (!(yyextra->flags & FLAG_SPACED)) return A_CHARACTER(false);
"#"                     {
                            if (!(yyextra->flags & FLAG_SPACED))
                                return A_CHARACTER(false);
                            BEGIN(COMMENT);
                        }
<COMMENT>.+
<COMMENT>\n             BEGIN(INITIAL);

<INITIAL,CLASS>{NAMED}  return A_NAMED_CLASS;
<INITIAL,CLASS>{ESCAPE} return A_CHARACTER(true);
<INITIAL,CLASS>\\{ANY}? return REFUSE(REFUSE_ESCAPE);
<INITIAL,CLASS,QUOTED,FIXED>{ANY} return A_CHARACTER(false);
<INITIAL,QUOTED,COMMENT,FIXED><<EOF>> return TOKEN_IF(regex_end(yyextra), REGEX_YYEOF);

%%

bool regex_run_parser(struct regex_reader *reader)
{
    size_t size = place_size(reader->body);
    reader->buffer = NEW(char, size + 2);
    memcpy(reader->buffer, place_text(reader->body), size);
    yyscan_t scanner = NULL;
    if (yylex_init_extra(reader, &scanner) != 0) {
        free(reader->buffer);
        return error_at(reader->messages, NOWHERE, "out of memory");
    }
    yy_scan_buffer(reader->buffer, size + 2, scanner);
    bool parsed = regex_yyparse(scanner, reader) == 0;
    yylex_destroy(scanner);
    free(reader->buffer);
    return parsed;
}
