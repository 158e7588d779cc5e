/* Sets of code points, or of bytes, as ranges. A zeroed set is empty and ready. */
#ifndef FUSM_FRONTEND_CHARSET_H
#define FUSM_FRONTEND_CHARSET_H

#include "automata/utf8.h"
#include "support/vec.h"

/* A tidy set's ranges are in order, and neither overlap nor touch. */
typedef VEC(struct code_range) charset;

/* These two leave the set untidy. */
void charset_add(charset *set, uint32_t low, uint32_t high);
void charset_add_all(charset *set, const charset *other);

void charset_tidy(charset *set);
/* Within 0 to `highest`. The result is tidy. */
void charset_negate(charset *set, uint32_t highest);
/* Adds the other case of each ASCII letter. The result is tidy. */
void charset_fold_ascii(charset *set);
/* The set must be tidy. */
bool charset_has(const charset *set, uint32_t code);

#endif
