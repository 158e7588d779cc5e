/* What the commands that read input, `scan` and `run`, both need to know of a spec. */
#ifndef FUSM_CLI_SCANNING_H
#define FUSM_CLI_SCANNING_H

#include "cli/source_flags.h"
#include "fusion/fusion.h"
#include "scan/scan.h"

/* A state file that exists overrules the flags: the matcher must be laid out like the one that
 * wrote it. The path may be null. */
void scanning_choose_layout(struct source_flags *source, const char *state_path);

/* Its context is the `struct spec`. */
scan_count_sure scanning_count_sure;

/* Fails for a spec with events of which no line can be one. */
bool scanning_check_events(const struct spec *spec, struct diag *diag);

/* Whether some regex that reads the text tells UTF-8 characters beyond ASCII from other bytes. */
bool scanning_wants_utf8(const struct spec *spec);

/* The `segments` of a `struct guard`, which the caller frees. Null without events, or with
 * parity words. */
uint32_t *scanning_segments(const struct spec *spec, const struct fusion *fusion);

int scanning_exit_status(enum scan_result result);

#endif
