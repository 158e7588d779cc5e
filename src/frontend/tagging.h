/* From expressions to the graphs of tagged automata. */
#ifndef FUSM_FRONTEND_TAGGING_H
#define FUSM_FRONTEND_TAGGING_H

#include "automata/tagged_graph.h"
#include "frontend/builder.h"
#include "frontend/survey.h"

struct tagging_request {
    const struct expr *expr; /* resolved, and with at most MAX_GROUPS groups */
    struct byteset alphabet; /* no other byte is read */
    struct survey *survey;
};

/* Fills a new graph, which is then still to be settled. Groups count from 1, in the order in which
 * they open. Returns false, and fills `overflow`, past a limit. */
bool tagging_make(struct builder *builder, struct tagging_request request,
                  struct tagged_graph *graph, struct overflow *overflow);

#endif
