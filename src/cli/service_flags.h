/* The options of `scan` and `run` for going on where a run stopped. */
#ifndef FUSM_CLI_SERVICE_FLAGS_H
#define FUSM_CLI_SERVICE_FLAGS_H

#include "cli/compile.h"
#include "scan/service.h"

/* Its target is a `struct service_options`. */
extern const struct cli_option service_flag_table[];

/* Sets what other flags imply, adds "-" if there is no input, and checks them against the inputs,
 * which are null if they are no files. */
bool service_flags_check(struct service_options *options, struct rows_format format,
                         string_vec *inputs, struct diag *diag);
/* Once the spec is known. `lines` is false for one with events. */
bool service_flags_fit(const struct service_options *options, bool lines, const string_vec *inputs,
                       const struct compilation *compilation, struct diag *diag);

/* Whether the run reads the regular file at `path`, which may be null, as an input or a source. */
bool run_reads(const char *path, const string_vec *inputs, const struct compilation *compilation);

/* Whether it is the state file or the output. */
bool service_keeps(const struct service_options *options, const char *path);

#endif
