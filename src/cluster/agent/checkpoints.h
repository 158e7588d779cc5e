/* What lets a job outlive its agent, and the input and output that go with it.
 *
 * A *record* lets a standby go on with the living workers. It holds no states, since the workers
 * can undo all batches since the last one, and so it is made ten times a second.
 *
 * The state file lets a new run go on when the workers are dead too. They show their keys for it
 * while they work, and a forked process writes it.
 *
 * A call that fails has said why, unless a signal came. */
#ifndef FUSM_CLUSTER_AGENT_CHECKPOINTS_H
#define FUSM_CLUSTER_AGENT_CHECKPOINTS_H

#include "cluster/agent/coordinator.h"

/* The caller sets the first four fields of a zeroed one. */
struct checkpoints {
    struct run *run;
    struct coordinator *coordinators;
    struct printer *printer;
    const char *path; /* of the input */

    bool ready; /* every partition has its states */
    struct state_file file;
    struct bookmark own, *bookmark; /* the file's under --resume, and otherwise its own */
    struct input_place *place;      /* in that */

    struct pace pace;
    uint64_t began_ms, collected_ms; /* the last checkpoint's start, and how long its keys took */
    uint64_t saved_batch;            /* the file is from before this one */

    bool records;
    struct text record; /* a moment that the workers have yet to confirm, or empty */
    uint64_t record_batch, record_floor, record_recovered; /* of the last moment */
    uint64_t record_due_ms;
};

/* ---- checkpoints_start.c ---- */

/* Before the transport is opened: does all that can fail and that harms no running job. The caller
 * ends with checkpoints_close whether or not this succeeds. */
bool checkpoints_prepare(struct checkpoints *checkpoints);
/* After it: opens the input and the output, where the last run stopped. */
bool checkpoints_open(struct checkpoints *checkpoints);
void checkpoints_close(struct checkpoints *checkpoints);

/* ---- checkpoints.c ---- */

/* After each batch that is printed. */
bool checkpoints_note_batch(struct checkpoints *checkpoints);
/* In each turn of the agent's loop. */
bool checkpoints_take_turn(struct checkpoints *checkpoints);
/* Saves the snapshot, and waits for that. The window is empty. */
bool checkpoints_save(struct checkpoints *checkpoints, bool input_is_done);

#endif
