/* What `fusm plan` reports of a spec with counts, times or several keys. */
#ifndef FUSM_CLI_PLAN_COLUMNS_H
#define FUSM_CLI_PLAN_COLUMNS_H

#include "cli/compile.h"

void plan_write_columns(const struct compilation *compilation, bool json, struct text *out);

#endif
