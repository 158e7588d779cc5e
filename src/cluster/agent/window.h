/* The input that has been read and whose rows are not printed yet, cut into numbered batches. No
 * more is read while the window is full, and nothing before it is kept. */
#ifndef FUSM_CLUSTER_AGENT_WINDOW_H
#define FUSM_CLUSTER_AGENT_WINDOW_H

#include "cluster/protocol/job.h"
#include "cluster/protocol/settings.h"
#include "monitor/report_list.h"
#include "scan/event_reader.h"
#include "scan/lines.h"

#define WINDOW_BATCHES 32

/* Where the input stands between two blocks. */
struct boundary {
    struct input_place place; /* but for its lines, only with a source */
    uint64_t offset;          /* over bytes */
    struct clock clock;
};

/* A copy of a block of the input. Its last batch owns it. */
struct held_block {
    struct block block;
    struct line_events events;
    struct boundary after;
};

/* What one partition gets of a batch. */
struct share {
    struct text order;            /* the body of its ORDER_BATCH */
    u32_vec events;               /* which of the block's events it holds */
    struct text *reports;         /* by role, once settled: see batch_reports.h */
    struct reports timed_reports; /* serve instead, for timed monitors */
};

struct batch {
    struct held_block *source;
    size_t from, to;      /* in the block */
    struct share *shares; /* by partition */
    /* Over bytes, once settled: the primaries below this one cannot report at `to` any more. */
    size_t sure;
};

struct window {
    const struct job *job;
    struct diag *diag;
    struct input input;
    bool by_line; /* positions are line numbers, and not offsets */
    bool broken;  /* the input failed, with a message, and counts as ended */

    bool paused; /* no more is read for now */
    /* With events and a state file: a last line without LF is no batch, but is put here. */
    bool keeps_open_line;
    struct text open_line;

    struct boundary passed; /* the last before the oldest batch */
    bool at_boundary;       /* that batch begins a block */
    uint64_t first, next;   /* the numbers of the oldest batch and of the one to come */
    struct batch batches[WINDOW_BATCHES];
    size_t read_size;
    size_t most_bytes, most_events; /* in a batch */
    const uint8_t *stand_ins;       /* as in the options */

    struct held_block *uncut; /* the block that is being cut, or null */
    size_t at, event;         /* how far */
    struct line_counter counter;
    struct event_reader reader;
    struct clock clock;
};

/* The caller then opens the input in this form, moves `passed` to where it begins, and calls
 * window_start. */
void window_init(struct window *window, const struct job *job,
                 const struct cluster_options *options, struct diag *diag);

static inline enum input_form window_form(const struct window *window)
{
    return window->by_line ? INPUT_LINES : INPUT_BYTES;
}

void window_start(struct window *window);
void window_close(struct window *window);

static inline bool window_wants_input(const struct window *window)
{
    return !window->uncut && !window->input.ended && !window->broken && !window->paused;
}

/* Reads once, if window_wants_input. */
void window_read(struct window *window);
/* Instead: ends the input where it is. Under --resume, half a line is left for the next run. */
void window_stop(struct window *window, bool resumes);

static inline bool window_can_cut(const struct window *window)
{
    return window->uncut && window->next - window->first < WINDOW_BATCHES;
}

/* If window_can_cut: the position at which the next batch starts. */
uint64_t window_position(struct window *window);
/* Adds a batch that ends before position `stop`, which is past window_position. */
void window_cut(struct window *window, uint64_t stop);

/* Whether there will be no more batches. */
static inline bool window_is_complete(const struct window *window)
{
    return !window->uncut && (window->input.ended || window->broken);
}

static inline bool window_is_empty(const struct window *window)
{
    return !window->uncut && window->first == window->next;
}

static inline struct batch *window_batch(struct window *window, uint64_t number)
{
    return &window->batches[number % WINDOW_BATCHES];
}

/* Forgets the oldest batch. */
void window_pop(struct window *window);

#endif
