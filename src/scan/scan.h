/* A whole scan: a matcher and files in, rows on standard output. */
#ifndef FUSM_SCAN_SCAN_H
#define FUSM_SCAN_SCAN_H

#include "automata/nfa.h"
#include "frontend/schema.h"
#include "scan/service.h"
#include "support/vec.h"

/* How many of the first primaries can no longer report a match that ends where the stream is now. A
 * matcher does not tell that, so the caller answers from the spec's tables. */
typedef size_t scan_count_sure(const void *context, const fusm_state *states);

/* How much of each input is of interest. */
enum scan_extent {
    SCAN_ALL,
    SCAN_NAMES,        /* only whether it has a row; if so, its name is printed */
    SCAN_TO_FIRST_ROW, /* likewise, but nothing is printed, and the first row ends the scan */
};

struct scan_options {
    struct rows_format format;
    bool lines;         /* the primaries are line machines; not with events */
    bool only_matching; /* and their spans are the rows */
    bool captures;      /* or else their captures */
    bool explain;       /* with a schema: the rows say how each line is read */
    bool words;         /* the primaries' matches must be whole words, beyond ASCII too */
    bool name_files;    /* even if there is only one */
    enum scan_extent extent;
    const struct nfa *const *backward; /* as in `struct line_search`; may be null */
    uint64_t chunk; /* the most bytes that the matcher gets at once; 0 for any number */
    struct service_options service;
    uint64_t max_keys;
    const struct schema *schema; /* may be null */
    const uint32_t *segments;    /* as in `struct guard`; they make many monitors faster */
    bool wants_utf8;             /* warn of text that is not UTF-8 */
    scan_count_sure *count_sure;
    const void *context;
};

enum scan_result {
    SCAN_MATCHED,
    SCAN_NOT_MATCHED,
    SCAN_FAILED,
    SCAN_UNRECOVERABLE,
};

/* If a signal ended a live input, interrupt_signal gives it after. */
enum scan_result scan_files(const fusm_matcher *matcher, const struct scan_options *options,
                            const string_vec *paths, struct diag *diag);

#endif
