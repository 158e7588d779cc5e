/* "Did you mean": the known name that is nearest to a wrong one. */
#ifndef FUSM_FRONTEND_SUGGEST_H
#define FUSM_FRONTEND_SUGGEST_H

#include "support/arena.h"

/* Set `wrong` in a zeroed one, and offer it each known name. The strings are borrowed. */
struct suggestion {
    const char *wrong;
    const char *best; /* null while none is near enough */
    size_t distance;
};

void suggestion_offer(struct suggestion *suggestion, const char *name);
/* The end of a message: "; did you mean 'NAME'?", or nothing. */
const char *suggestion_text(const struct suggestion *suggestion, struct arena *arena);

#endif
