/* General categories, scripts and simple case folding, from libunistring. */
#ifndef FUSM_FRONTEND_UNICODE_H
#define FUSM_FRONTEND_UNICODE_H

#include "frontend/charset.h"
#include "frontend/suggest.h"
#include "support/map.h"

struct case_pair {
    uint32_t code, folded;
};

/* What has been looked up so far. A zeroed one is ready. */
struct unicode {
    struct map names;
    VEC(charset) properties; /* by name */
    VEC(struct case_pair) pairs;
};

/* The members of `Any`, a category or a script; null for another name. Valid until the next call.
 */
const charset *unicode_property(struct unicode *unicode, const char *name);
void unicode_offer_properties(struct suggestion *suggestion);

/* Adds each character that folds to the same as a member does. The result is tidy. */
void unicode_fold(struct unicode *unicode, charset *set);

void unicode_free(struct unicode *unicode);

#endif
