/* Needs: a position in a counted repeat can do nothing until so many more bytes of one set have
 * passed. A look at the text ahead often shows that they will not, and it is then not woken at all.
 */
#ifndef FUSM_BACKEND_ANALYSIS_NEEDS_H
#define FUSM_BACKEND_ANALYSIS_NEEDS_H

#include "automata/ruleset.h"

/* A need is a number of bytes, and above that an index into `sets`. */
enum {
    NEED_SET_SHIFT = 20
};

struct needs {
    uint32_t *of; /* by position; 0 where a look is not worth it */
    u32_vec sets;
};

struct needs needs_of(const struct ruleset *ruleset);
void needs_free(struct needs *needs);

static inline uint32_t need_bytes(uint32_t need)
{
    return need % (1 << NEED_SET_SHIFT);
}

#endif
