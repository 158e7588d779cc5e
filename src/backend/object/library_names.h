/* Symbols that a matcher may have, but should not. */
#ifndef FUSM_BACKEND_OBJECT_LIBRARY_NAMES_H
#define FUSM_BACKEND_OBJECT_LIBRARY_NAMES_H

#include "support/diag.h"

void warn_of_library_name(const char *symbol, struct diag *diag);

#endif
