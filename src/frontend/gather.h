/* Every kind of source becomes declarations, so that the later passes know only those. */
#ifndef FUSM_FRONTEND_GATHER_H
#define FUSM_FRONTEND_GATHER_H

#include "frontend/source.h"
#include "frontend/syntax.h"

/* Errors are counted in the syntax's messages. */
void gather(struct syntax *syntax, struct loader *loader);

#endif
