/* The tagged automata of a spec, which find where matches and their groups lie in a line. Each is
 * made from an expression alone, and lives in the spec's arena. */
#ifndef FUSM_FRONTEND_CAPTURES_H
#define FUSM_FRONTEND_CAPTURES_H

#include "frontend/builder.h"

enum search_kind {
    SEARCH_FIELDS,   /* the leftmost-first match, even if empty, with a group for each name */
    SEARCH_WHOLE,    /* whether the whole text matches */
    SEARCH_CAPTURES, /* non-empty leftmost-first matches, with all groups */
    SEARCH_SPANS,    /* non-empty leftmost-longest matches */
};

/* Appends an automaton to the spec's `searches`, and gives its number. Returns false after a
 * message that blames the declaration. */
bool build_search(struct builder *builder, const struct declaration *declaration,
                  const struct expr *expr, enum search_kind kind, uint32_t *number);

/* Gives a pattern its `captures` if the options ask for them. Returns false after a message. */
bool build_captures(struct builder *builder, const struct declaration *pattern,
                    struct primary *primary);

/* The SEARCH_SPANS automaton of a pattern or the key. Past a limit it says nothing, and returns
 * null. */
const struct tagged *try_longest(struct builder *builder, const struct declaration *declaration);

/* The distinct names of a resolved expression's groups, in the order that SEARCH_FIELDS gives them;
 * none if it has too many groups. They live as long as the syntax; the caller frees the vector. */
string_vec expr_group_names(const struct expr *expr);

#endif
