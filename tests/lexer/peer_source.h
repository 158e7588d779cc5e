/* The rules of a spec, as sources for flex and re2c. It shares nothing with fusm's own front end,
 * and knows just what the tests and the benchmark write: one rule a line, with strings, and regexes
 * without shorthand classes or anchors. Other lines are passed over. */
#ifndef FUSM_TESTS_PEER_SOURCE_H
#define FUSM_TESTS_PEER_SOURCE_H

#include "support/text.h"

#include <fusm.h>

/* What either source defines, under these names. The text is followed by two NULs, and flex writes
 * to it. `spec` says which of the specs to lex it by. */
typedef void peer_begin(char *text, size_t size, int spec);
/* Gives the next tokens: `capacity` of them, unless the text ends first. */
typedef size_t peer_tokens(fusm_token *tokens, size_t capacity);

void write_flex_source(const char *const *specs, size_t count, struct text *out);
/* For one spec. */
void write_re2c_source(const char *spec, struct text *out);

#endif
