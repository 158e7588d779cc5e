/* What the parts of a resolved expression are like, as far as captures care. */
#ifndef FUSM_FRONTEND_SURVEY_H
#define FUSM_FRONTEND_SURVEY_H

#include "frontend/syntax.h"

struct traits {
    uint32_t groups;   /* its own included, with names written out; at most MAX_GROUPS + 1 */
    bool may_be_empty; /* false only if it surely reads a byte */
    bool single;       /* but for its own group, it is just one byte of its `symbols` */
    bool lazy;         /* it holds a lazy repeat */
};

/* A zeroed one is empty and ready. */
struct survey {
    struct map exprs;
    VEC(struct traits) traits; /* by expression */
};

struct traits survey_traits(struct survey *survey, const struct expr *expr);
/* The name of each group, or null, in the order in which they open. There must be at most
 * MAX_GROUPS. The strings live as long as the syntax, and the caller frees the vector. */
string_vec survey_names(struct survey *survey, const struct expr *expr);
void survey_free(struct survey *survey);

#endif
