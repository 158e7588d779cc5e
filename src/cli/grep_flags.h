/* The options that `fusm scan` has from grep. */
#ifndef FUSM_CLI_GREP_FLAGS_H
#define FUSM_CLI_GREP_FLAGS_H

#include "cli/source_flags.h"
#include "scan/scan.h"

struct grep_flags {
    struct regex_style style;
    bool invert, list, quiet, recursive;
    struct {
        bool only_matching, count, list, quiet;
    } letters; /* these say more than their long forms do */
    enum when color;
    struct arena arena; /* for the paths that -r finds, and the automata's list */
    bool unreadable;    /* -r has met a folder that it could not read */
};

extern const struct cli_option grep_flag_table[];

/* What to do for want of one of grep's other letters; null if there is nothing to say. */
const char *grep_flags_advice(char letter);

/* These are called in this order. The first fills in the source's and the scan's options, once all
 * are parsed, and refuses what does not go together. */
bool grep_flags_apply(struct grep_flags *flags, struct source_flags *source,
                      struct scan_options *options, struct diag *diag);
/* With -r, replaces each folder by the files in and below it; `given` is false if the user named
 * none. */
void grep_flags_find_files(struct grep_flags *flags, bool given, string_vec *paths,
                           struct scan_options *options, struct diag *diag);
/* If the source could not be compiled: grep takes its regex where fusm takes a spec. */
void grep_flags_explain_source(const struct spec_source *source, struct diag *diag);
/* Once the source is compiled. */
bool grep_flags_fit(struct grep_flags *flags, const struct spec *spec, struct scan_options *options,
                    struct diag *diag);

#endif
