/* One scan, as scan.c and scan_checkpoints.c share it. */
#ifndef FUSM_SCAN_SCAN_RUN_H
#define FUSM_SCAN_SCAN_RUN_H

#include "scan/events.h"
#include "scan/feeder.h"
#include "scan/scan.h"
#include "scan/text_checks.h"

struct scan {
    const struct scan_options *options;
    struct diag *diag;
    struct guard guard;
    struct stream stream;
    struct rows rows;
    struct line_matches matches;
    struct line_search search;
    struct event_rows events;
    bool matched; /* an earlier input had a row */
    bool name_files;
    struct progress progress;
    uint64_t bytes_done, bytes_in_all; /* the second is 0 if unknown */
    struct state_file file;            /* zeroed without --state */
    struct pace pace;
    uint64_t bytes_saved; /* `bytes_done` at the last checkpoint */
    bool stopped;         /* a signal has cut an input short */
                          /* For the current input. */
    struct input input;
    struct input_place *place; /* in the file's bookmark, under --resume */
    struct feeder feeder;
    struct utf8_watch watch;
};

/* These are for --resume, between two blocks. A call that fails has said why. */

/* Once the input and the feeder are ready: takes them to the bookmark. With a sink, it saves the
 * file first where the rows of a run made again could not be told from others without that. */
bool checkpoint_enter_input(struct scan *scan, bool first);
/* Saves the file in the background, if that is due. */
bool checkpoint_after_block(struct scan *scan, const struct block *block);
/* Brings the bookmark up to date. */
bool checkpoint_leave_input(struct scan *scan);

#endif
