/* Where a pattern's matches lie in a line that is known to hold some, for what the generated code
 * does not see: which neighbours are letters beyond ASCII, for -w, and what to colour. */
#ifndef FUSM_SCAN_LINE_SEARCH_H
#define FUSM_SCAN_LINE_SEARCH_H

#include "automata/nfa.h"

struct line_span {
    uint32_t start, end;
};

/* Set the first three members in a zeroed one. */
struct line_search {
    const struct nfa *const *backward; /* by primary: for text that is read backwards; or null */
    size_t primaries;
    bool words; /* a match has no letter, digit or underscore beside it */

    VEC(struct line_span) spans;
    struct search_graph *graphs; /* by primary, each made when it is first needed */
};

/* Whether the primary, which has an automaton, matches in the line. With `all` it also leaves the
 * non-empty leftmost-longest matches in `spans`. Time is linear in the line's size. */
bool line_search_run(struct line_search *search, size_t primary, const char *text, size_t size,
                     bool all);
/* Whether the matcher, which knows only ASCII's letters, may be wrong of this line. */
bool line_search_must_confirm(const struct line_search *search, const char *text, size_t size);
void line_search_free(struct line_search *search);

#endif
