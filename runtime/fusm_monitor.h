/* Timed monitors: the contract between their table in an object, the runtime, and src/monitor. It
 * is not installed.
 *
 * A key's `states` are one *column* of words for each worker: the monitors, their copies, and then
 * the parity columns. Word j of every column makes *stripe* j, a codeword of parity.h. A column
 * fills from its start, so most stripes are zero, and the functions here take `stripes`, a number
 * from which on they all are. To take a step, the columns are unpacked into an *open row*. */
#ifndef FUSM_MONITOR_H
#define FUSM_MONITOR_H

#include "fusm_object.h"

#define FUSM_NO_FIELD UINT32_MAX

enum {
    FUSM_MAX_MONITORS = 1024,
    FUSM_MAX_RUN_STATES = 16384, /* of a machine with FUSM_TRACKS_STARTS */
    FUSM_MOST_UNINDEXED = 16,
    FUSM_DAY_MS = 24 * 60 * 60 * 1000,
};

/* What a monitor remembers of the past. */
enum fusm_list {
    FUSM_STARTS, /* by state of the machine: when the latest run that is in it began */
    FUSM_ENDS,   /* when matches ended, and how many */
    FUSM_VALUES, /* by hash of a field's value: when a match last ended with it */
    FUSM_LISTS,
};

/* ---- The table. It holds no pointers; an offset counts bytes from its start. ---- */

enum fusm_monitor_flag {
    /* The machine matches from one start, and is run from every event on. */
    FUSM_TRACKS_STARTS = 1,
};

/* A transition is its target, shifted past these. */
enum {
    FUSM_EDGE_REPORTS = 1,
    FUSM_EDGE_DIES = 2, /* no match can end after the target */
    FUSM_EDGE_SHIFT = 2,
};

/* An event's class, shifted past this. */
enum {
    FUSM_CLASS_SEEN = 1, /* `over` does not hide the event */
    FUSM_CLASS_SHIFT = 1,
};

struct fusm_monitor {
    uint64_t within;         /* FUSM_NEVER if there is none */
    uint64_t throttle, idle; /* 0 if there is none */
    uint32_t key, flags;
    uint32_t states, classes;
    uint32_t later_start;      /* where runs begin, after a key's first event */
    uint32_t class_of, edges;  /* offsets: by event; by state and then class */
    uint32_t final;            /* offset: by state, 1 if a match ends there at the stream's end */
    uint32_t most[FUSM_LISTS]; /* entries; `count` and `distinct` are the last two */
    uint32_t first_entry[FUSM_LISTS]; /* in an open row */
    uint32_t distinct_field;
    uint32_t first_word, words; /* its column */
    uint32_t padding;
};

struct fusm_monitor_table {
    uint64_t expire; /* 0 if there is none */
    uint32_t keys;
    uint32_t copies, parities;
    uint32_t monitor_words; /* of all monitors' columns, without their copies */
    uint32_t stripes;       /* the longest column, and so each parity column */
    uint32_t row_size;      /* of an open row, in bytes */
    uint32_t repeat_field;  /* offset: by event */
    uint32_t padding;
    struct fusm_monitor monitors[]; /* by primary */
};

/* What the rest of the runtime asks of a key's words. It gets here through the object, so a program
 * without timed monitors links none of their code. */
struct fusm_monitor_calls {
    fusm_status (*check)(const fusm_matcher *m, const fusm_state *states);
    fusm_status (*recover)(const fusm_matcher *m, fusm_state *states);
    void (*encode)(const fusm_matcher *m, fusm_state *states, size_t stripes);
    size_t (*worker)(const fusm_matcher *m, size_t word);
};

#define FUSM_MONITOR_CALLS fusm_abi_2_monitors
#define FUSM_MONITOR_CALLS_NAME "fusm_abi_2_monitors"
extern const struct fusm_monitor_calls FUSM_MONITOR_CALLS;

struct fusm_monitors {
    const struct fusm_monitor_calls *calls;
    const struct fusm_monitor_table *table;
};

/* Both are null unless the matcher's monitors are timed. */

static inline const struct fusm_monitor_calls *fusm_monitor_calls(const fusm_matcher *m)
{
    const struct fusm_monitors *monitors = FUSM_EXTENSION(m, monitors);
    return monitors ? monitors->calls : NULL;
}

static inline const struct fusm_monitor_table *fusm_monitor_table(const fusm_matcher *m)
{
    const struct fusm_monitors *monitors = FUSM_EXTENSION(m, monitors);
    return monitors ? monitors->table : NULL;
}

static inline const uint32_t *fusm_table_at(const struct fusm_monitor_table *table, uint32_t offset)
{
    return (const uint32_t *)(const void *)((const char *)table + offset);
}

/* An open row, wherever the caller's memory begins. */
static inline size_t fusm_step_scratch(const struct fusm_monitor_table *table)
{
    return table->row_size + sizeof(uint64_t);
}

/* ---- Columns: column_parity.c ---- */

struct fusm_column {
    size_t first, words;
};

static inline struct fusm_column fusm_column_of(const fusm_matcher *m, size_t worker)
{
    const struct fusm_monitor_table *table = fusm_monitor_table(m);
    size_t first = 0;
    for (size_t copy = 0; copy <= table->copies; copy++, first += table->monitor_words) {
        if (worker < m->primary_count)
            return (struct fusm_column){first + table->monitors[worker].first_word,
                                        table->monitors[worker].words};
        worker -= m->primary_count;
    }
    while (worker-- > 0)
        first += table->stripes;
    return (struct fusm_column){first, table->stripes};
}

/* The least `stripes` for any words. */
size_t fusm_columns_stripes(const fusm_matcher *m, const fusm_state *states);
/* Works the copies and the parity out from the monitors' columns. */
void fusm_columns_encode(const fusm_matcher *m, fusm_state *states, size_t stripes);
int fusm_columns_agree(const fusm_matcher *m, const fusm_state *states, size_t stripes);
/* Returns 0 if there are too many faults; some stripes may then have changed. */
int fusm_columns_recover(const fusm_matcher *m, fusm_state *states, size_t stripes);

/* ---- Open rows ---- */

struct fusm_entry {
    uint64_t time, value;
};

/* The value of an entry of FUSM_VALUES that a later one has replaced. */
#define FUSM_GONE UINT64_MAX

/* Oldest first. It slides along its room, so that a step costs the same however long it is. */
struct fusm_queue {
    struct fusm_entry *items;
    uint32_t first, end;
};

/* An open row is one of these for each monitor, and then the room for their lists. */
struct fusm_monitor_state {
    uint64_t last;        /* the time of the key's last event */
    uint64_t quiet_until; /* of `throttle`; 0 if it does not hold */
    uint64_t idle_at;     /* 0 if that timer does not run */
    uint32_t state;       /* with FUSM_TRACKS_STARTS: 1 once `^` is past, if that matters */
    uint32_t ended;       /* the sum of FUSM_ENDS, which is kept at `count` or below */
    uint32_t different;   /* the entries of FUSM_VALUES that are not gone */
    uint32_t slots;       /* of their index, a power of two; 0 while there is none */
    struct fusm_queue lists[FUSM_LISTS];
};

static inline uint32_t fusm_list_room(uint32_t most)
{
    return most > 0 ? 2 * most + 1 : 0;
}

/* For the index of FUSM_VALUES, in entries of four slots each. A short list needs none. */
static inline uint32_t fusm_index_room(uint32_t most)
{
    return most > FUSM_MOST_UNINDEXED ? fusm_list_room(most) : 0;
}

static inline int fusm_at_start(const struct fusm_monitor_state *state)
{
    int start = (state->quiet_until | state->idle_at | state->state) == 0;
    for (unsigned list = 0; list < FUSM_LISTS; list++)
        start &= state->lists[list].first == state->lists[list].end;
    return start;
}

/* row_packing.c. Any words unpack to some valid row; `row` has `row_size` bytes. Packing encodes
 * too, and returns the new number of stripes. */
void fusm_row_unpack(const fusm_matcher *m, const fusm_state *states,
                     struct fusm_monitor_state *row);
size_t fusm_row_pack(const fusm_matcher *m, const struct fusm_monitor_state *row,
                     fusm_state *states, size_t stripes);
/* The most words that a monitor's column can need. Only its clauses and `states` are read. */
uint32_t fusm_column_words(const struct fusm_monitor *monitor);

/* row_step.c. Both return non-zero if the callback did. */

/* Lets time pass, and reports each `idle` that runs out with its deadline as `end`. */
int fusm_row_advance(const fusm_matcher *m, struct fusm_monitor_state *row, uint64_t now,
                     fusm_on_match *on_idle, void *user);
/* Takes an event, or FUSM_END, after fusm_row_advance to its time. */
int fusm_row_step(const fusm_matcher *m, struct fusm_monitor_state *row, const fusm_event *event,
                  fusm_on_match *on_match, void *user);

/* When time alone next matters to a row: an `idle` runs out or, failing that, all of it is back at
 * the start. The time is 0 for a row that is there already, and may be FUSM_NEVER. */
struct fusm_due {
    uint64_t time;
    int idle;
};

struct fusm_due fusm_row_due(const fusm_matcher *m, const struct fusm_monitor_state *row);

/* SipHash-2-4 under the key 0, 1, ..., 15: whoever writes to a log must not be able to make many
 * values count as one. */
uint64_t fusm_siphash(const void *bytes, size_t size);

/* The bits of it that a list keeps. */
#define FUSM_VALUE_BITS 62

#endif
