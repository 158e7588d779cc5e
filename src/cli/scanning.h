/* What the commands that read input, `scan` and `run`, both need to know of a spec. */
#ifndef FUSM_CLI_SCANNING_H
#define FUSM_CLI_SCANNING_H

#include "frontend/spec.h"
#include "scan/scan.h"

/* Its context is the `struct spec`. */
scan_looks_ahead scanning_looks_ahead;

/* Fails for a spec with events of which no line can be one. */
bool scanning_check_events(const struct spec *spec, struct diag *diag);

int scanning_exit_status(enum scan_result result);

#endif
