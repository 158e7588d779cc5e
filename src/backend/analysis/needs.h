/* Needs: a position in a counted repeat can do nothing until so many more bytes of one set have
 * passed. A look at the text ahead often shows that they will not, and it is then not woken at all.
 * A *later* need is that of a position some way before such a repeat, as after the word in
 * `key.{0,40}[0-9a-f]{32}`: the run must begin within so many bytes. */
#ifndef FUSM_BACKEND_ANALYSIS_NEEDS_H
#define FUSM_BACKEND_ANALYSIS_NEEDS_H

#include "automata/ruleset.h"

/* A need is a number of bytes, and above that an index into `sets`. A later one has few bytes, and
 * between those and its flag the most that may lie before them. */
enum {
    NEED_DELAY_SHIFT = 6,
    NEED_LATER = 1 << 19,
    NEED_SET_SHIFT = 20,
    MOST_LATER_BYTES = 32,
};

/* Each array is by position, and holds 0 where a look is not worth it. */
struct needs {
    uint32_t *of;
    uint32_t *on_waking; /* a later one, or else the same */
    u32_vec sets;
};

struct needs needs_of(const struct ruleset *ruleset);
void needs_free(struct needs *needs);

static inline uint32_t need_bytes(uint32_t need)
{
    return need % NEED_LATER;
}

#endif
