/* What `scan` and `run` share for going on where a run stopped. */
#ifndef FUSM_SCAN_SERVICE_H
#define FUSM_SCAN_SERVICE_H

#include "scan/order.h"
#include "scan/rows.h"
#include "scan/state_file.h"

struct service_options {
    const char *state_path;  /* null without --state */
    const char *output_path; /* likewise */
    bool finish;             /* with a state file: the stream ends with the last input */
    bool resume, follow;
    bool decompress; /* bytes are unpacked too, as lines always are */
};

static inline enum state_access service_access(const struct service_options *options)
{
    return options->resume ? STATE_EXCLUSIVE : STATE_SHARED;
}

/* Whether a path can be read from a mark: it is a regular file, or nothing yet. */
bool service_can_mark(const char *path);

/* Makes the log at `path` the bookmark's unfinished input, however the path is spelt, and returns
 * its place. */
struct input_place *service_begin_log(struct bookmark *bookmark, const char *path);
/* The same for any input, by its exact name. It ends the counts of another. */
struct input_place *service_begin_input(struct bookmark *bookmark, const char *name);
/* Gives the unfinished input that path, which it has on another host. */
void service_move_unfinished(struct bookmark *bookmark, const char *path);
/* Whether the bookmark's unfinished input is that log. */
bool service_is_unfinished(const struct bookmark *bookmark, const char *path);

/* Whether a run that is made again from the bookmark would begin at this place and with this sink,
 * which may be null. If not, a checkpoint must come before any input. */
bool service_knows_start(const struct input_place *place, const struct sink *sink,
                         const struct bookmark *bookmark);

/* Moves the rows that are held back, and the counts, between a bookmark and a run. The rows must
 * have been flushed before they are marked. */
void service_restore_rows(struct bookmark *bookmark, bool counts, struct rows *rows,
                          struct order *held);
void service_mark_rows(struct bookmark *bookmark, const struct rows *rows,
                       const struct order *held);

/* Once the bookmark is at an input's end. Says so if a line or rows are left for the next run. */
void service_end_input(struct bookmark *bookmark, const struct input *input, struct diag *diag);

/* At the end of a run that has failed, or that a signal has ended: says what the state file holds.
 */
void service_tell_of_state(const struct service_options *options, bool saved, struct diag *diag);

/* When checkpoints are due: soon at first, and then each second or, if they are slow, so seldom
 * that they take a small share of the time. A zeroed one is ready. */
struct pace {
    uint64_t since_ms, gap_ms;
};

bool pace_is_due(struct pace *pace);
/* After each checkpoint. */
void pace_end(struct pace *pace, uint64_t cost_ms);

#endif
