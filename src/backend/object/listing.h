/* A module as text for people to read. It is still IR, and assembles to the same code and data. */
#ifndef FUSM_BACKEND_OBJECT_LISTING_H
#define FUSM_BACKEND_OBJECT_LISTING_H

#include "backend/llvm/ir_notes.h"
#include "backend/object/matcher_plan.h"

void listing_write(LLVMModuleRef module, const struct backend_plan *plan,
                   const struct ir_notes *notes, struct text *out);

/* What a function does, or a table holds, by the name that the builder was given. Null for a name
 * that listing_words.c lacks. */
const char *listing_words(const char *role, bool function);

#endif
