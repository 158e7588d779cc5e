/* Regexes in RE2's syntax, read into expressions. */
#ifndef FUSM_FRONTEND_REGEX_H
#define FUSM_FRONTEND_REGEX_H

#include "frontend/spec.h"
#include "frontend/syntax.h"

/* Reads the regex at `body` under the flag letters at `flags`, which is NOWHERE outside a spec.
 * After an error the result is a broken expression. */
struct expr *regex_parse(struct syntax *syntax, struct place body, struct place flags);
/* The same for a regex of -e or -f. */
struct expr *regex_parse_in_style(struct syntax *syntax, struct place body,
                                  struct regex_style style);

/* Reads the `*`, `+`, `?` or `{m,n}` at a place. False after an error. */
bool regex_read_count(struct messages *messages, struct place place, struct repeat_count *count);

#endif
