/* Compiling a lexer in memory, and running it as its callers would. */
#ifndef FUSM_TESTS_LEXING_H
#define FUSM_TESTS_LEXING_H

#include "cli/compile.h"
#include "common/testing.h"
#include "support/random.h"

typedef VEC(fusm_token) token_vec;

struct lexing {
    struct compilation compilation;
    const fusm_matcher *matcher;
    fusm_state *states; /* reset */
};

/* `cpu` is null for this machine's. Warnings are ignored. */
struct lexing lexing_new(const char *spec, const char *cpu);
struct lexing lexing_of_file(const char *relative, const char *cpu);
void lexing_free(struct lexing *lexing);

struct cutting {
    size_t chunk;    /* new bytes in each piece */
    size_t capacity; /* of the token array */
    bool reload;     /* the states are saved, wiped and loaded after every call */
    bool forget;     /* no bytes are kept, and the lexer must ask for those that it goes back to */
};

/* The tokens of a whole stream. Each piece lies against an unmapped page. */
token_vec lex_text(struct lexing *lexing, const char *text, size_t size, struct cutting cutting);
/* Compares all but the tokens' contexts. The spec is for the message. */
void expect_tokens(struct lexing *lexing, const struct text *text, struct cutting cutting,
                   const token_vec *expected, const char *spec);

/* Random rules with modes, over a few bytes. The atoms are regexes. */
struct text random_rules(struct random *random, const char *const *atoms, size_t atom_count);
/* Runs of the same bytes, some of them long. Two NULs follow it. */
struct text random_input(struct random *random, size_t size);

#endif
