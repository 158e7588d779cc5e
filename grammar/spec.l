/* The tokens of a spec. The text is valid UTF-8 with LF line ends and without NULs. A token's value
 * is its place. */
%option reentrant bison-bridge bison-locations prefix="spec_yy" extra-type="struct spec_reader *"
%option 8bit nodefault noinput nounput noyywrap never-interactive warn

%{
#include "spec.tab.h"

#include <string.h>

#define YYSTYPE SPEC_YYSTYPE
#define YYLTYPE SPEC_YYLTYPE
#define YY_DECL static int next_token(YYSTYPE *yylval_param, YYLTYPE *yylloc_param, void *yyscanner)
#define YY_USER_ACTION *yylloc = place_within(yyextra->whole, yytext - yyextra->buffer, yyleng);

#define TOKEN_IF(succeeded, token) ((succeeded) ? (token) : SPEC_YYerror)
#define REFUSE(message) (error_at(yyextra->messages, *yylloc, message), SPEC_YYerror)
#define GO_ON(condition) do { yymore(); BEGIN(condition); } while (0)
/* An open string or regex runs to the end of its line, but for a last semicolon. */
#define LEAVE_SEMICOLON yyless(yyleng - (yyleng > 1 && yytext[yyleng - 1] == ';'))
%}

%x IN_REGEX IN_CLASS IN_QUOTE ODD_REGEX

WORD    [A-Za-z_][0-9A-Za-z_]*
FLAGS   [A-Za-z]*
DIGITS  " "*[0-9]+" "*

%%

[ \t-\r]+|#.*

accept      return ACCEPT;
as          return AS;
by          return BY;
copies      return COPIES;
count       return COUNT;
distinct    return DISTINCT;
event       return EVENT;
expire      return EXPIRE;
faults      return FAULTS;
field       return FIELD;
idle        return IDLE;
import      return IMPORT;
is          return IS;
json        return JSON;
keep        return KEEP;
key         return KEY;
let         return LET;
machine     return MACHINE;
mode        return MODE;
on          return ON;
over        return OVER;
pattern     return PATTERN;
repeat      return REPEATS;
skip        return SKIP;
start       return START;
throttle    return THROTTLE;
time        return TIME;
token       return TOKEN;
where       return WHERE;
within      return WITHIN;
{WORD}      return TOKEN_IF(spec_check_word(yyextra, *yylloc), WORD);
[0-9]+      return TOKEN_IF(spec_check_word(yyextra, *yylloc), NUMBER);
"->"        return ARROW;

[*+?]|\{({DIGITS}(,({DIGITS}|" "*))?|" "*,{DIGITS})\} return REPEAT;
"("         return TOKEN_IF(spec_open_group(yyextra, *yylloc), '(');
")"         yyextra->depth -= yyextra->depth > 0; return ')';
[;{}]       yyextra->depth = 0; return yytext[0];
[=,|&~^$-]  return yytext[0];

\"([^"\\\n]|\\.)*\"     return STRING;
\"([^"\\\n]|\\.)*\\?    LEAVE_SEMICOLON; return REFUSE("this string is not closed on its line");

    /* A slash within a class does not end a regex. If that leaves it open, the first slash does. */
\/                                  GO_ON(IN_REGEX);
<IN_REGEX,IN_QUOTE>\/{FLAGS}        BEGIN(INITIAL); return REGEX;
<IN_REGEX>\[\^?\]?                  GO_ON(IN_CLASS);
<IN_CLASS>\[:\^?[A-Za-z]+:\]        yymore();
<IN_CLASS>\]                        GO_ON(IN_REGEX);
<IN_REGEX>\\Q                       GO_ON(IN_QUOTE);
<IN_QUOTE>\\E                       GO_ON(IN_REGEX);
<IN_QUOTE>\\\/|.                    yymore();
<IN_REGEX,IN_CLASS>\\?.             yymore();
<IN_REGEX,IN_CLASS,IN_QUOTE>\n      BEGIN(ODD_REGEX); yyless(0);

<ODD_REGEX>{
\/([^/\\\n]|\\.)*\/{FLAGS}                  |
\/([^/\\]|\\.|\\\n)*\/[imsuR]*x[imsuR]*     BEGIN(INITIAL); return REGEX;
\/([^/\\\n]|\\.)*\\?|.|\n {
    BEGIN(INITIAL);
    LEAVE_SEMICOLON;
    return REFUSE("this regex is not closed on its line; only with flag x may it go on");
    }
}

'[^'\n]*'                   return REFUSE("a string stands between double quotes");
[\xc2-\xf4][\x80-\xbf]+|.   spec_refuse_character(yyextra, *yylloc); return SPEC_YYerror;
<<EOF>> {
    *yylloc = place_within(yyextra->last, place_size(yyextra->last), 0);
    return SPEC_YYEOF;
    }

%%

int spec_yylex(YYSTYPE *value, YYLTYPE *place, void *scanner)
{
    struct spec_reader *reader = yyget_extra(scanner);
    int token = next_token(value, place, scanner);
    reader->before_last = reader->last;
    reader->last = *place;
    return messages_full(reader->messages) ? SPEC_YYEOF : token;
}

void spec_run_parser(struct spec_reader *reader)
{
    size_t size = place_size(reader->whole);
    reader->buffer = NEW(char, size + 3);
    memcpy(reader->buffer, place_text(reader->whole), size);
    reader->buffer[size++] = '\n'; /* so that no token meets the end */
    yyscan_t scanner = NULL;
    if (yylex_init_extra(reader, &scanner) == 0) {
        yy_scan_buffer(reader->buffer, size + 2, scanner);
        spec_yyparse(scanner, reader);
        yylex_destroy(scanner);
    } else {
        error_at(reader->messages, NOWHERE, "out of memory");
    }
    free(reader->buffer);
}
