/* The agent's dealings with the workers of one partition.
 *
 * Every order is answered by every worker, and the answers are judged in the sequence of the
 * orders. A batch is settled once its answers pass the audit. Any fault opens a new epoch: all
 * workers go back to the first batch that is not settled, the lost and wrong states are recovered
 * from the others, and the window is sent again. What belongs to an older epoch is ignored, so a
 * fault during a recovery is no special case.
 *
 * coordinator.c gives the orders, coordinator_answers.c judges the answers, and
 * coordinator_members.c keeps a worker in each role. A call that fails has said why, unless a
 * signal came. */
#ifndef FUSM_CLUSTER_AGENT_COORDINATOR_H
#define FUSM_CLUSTER_AGENT_COORDINATOR_H

#include "cluster/agent/injection.h"
#include "cluster/agent/printer.h"
#include "cluster/agent/snapshot.h"

/* What the agent shares with its coordinators. */
struct run {
    const struct job *job;
    const struct cluster_options *options;
    struct transport *transport;
    struct diag *diag;
    struct window window;
    struct journal journal;
    /* In milliseconds. It stands still while the agent or the transport does, so that no worker is
     * blamed for that. */
    uint64_t clock;
    bool defeated; /* there were more faults than can be corrected */
    bool stopped;  /* a signal has cut the input short, and the states are to be saved */

    /* With a state file. While it `collects`, the snapshot gets each key that is shown and each
     * that a batch changes. So it is whole once all are shown, and the batches need not stop for
     * that. */
    struct snapshot snapshot;
    bool loads, collects;
    /* A standby would go back to this batch, and to this floor of the clock. UINT64_MAX without
     * one. */
    uint64_t kept, kept_floor;
};

/* The worker that holds a role. Its times are by the run's clock, but for `failed_ms`. */
struct member {
    struct identity who;
    bool up;              /* this worker has answered */
    const char *accused;  /* why it is to be dismissed; null if it is not */
    bool recovering;      /* it was lost or wrong, and is not yet recovered */
    uint64_t failed_ms;   /* since when */
    uint64_t whole_from;  /* the first batch that it can go back to */
    uint64_t replies;     /* in this epoch */
    size_t answered;      /* how many of the open orders */
    uint64_t quiet_since; /* while it owes an answer */
    bool lapsed;          /* its lease has run out */
    uint64_t lapsed_since;
};

/* An order whose answers have not been judged. */
struct open_order {
    enum message_kind kind;
    struct text *answers; /* by role */
    size_t missing;
};

enum phase {
    PHASE_REWINDING,
    PHASE_LOADING,   /* the workers get the snapshot */
    PHASE_REPAIRING, /* all keys are shown and repaired */
    PHASE_RUNNING,
    PHASE_FINISHING, /* all keys are shown and checked, and give the last reports */
    PHASE_DONE,
};

struct coordinator {
    struct run *run;
    size_t partition;
    struct member *members; /* by role */
    bool *blank;            /* by role: its states are lost */
    bool started;           /* each role has had a worker at once, so there are states to lose */
    bool told_waiting;
    uint64_t full_at; /* when a role was last seen filled, or all of them */

    enum phase phase;
    bool must_rewind, must_repair;
    bool must_show; /* all keys, to the snapshot */
    struct snapshot_walk walk;
    unsigned retries; /* faults since the last progress */
    uint64_t epoch, serial;
    VEC(struct open_order) orders; /* oldest first */
    uint64_t settled, sent;        /* numbers of batches */
    uint64_t confirmed;  /* every worker has the states that the batches before this one left */
    uint64_t ordered_at; /* the time of the last order */

    uint64_t keys;      /* the most that any worker holds */
    size_t shown;       /* the shards that this round has asked for */
    size_t showing;     /* open ORDER_SHOWs */
    uint64_t audit_due; /* for the next shards of the periodic audit */
    struct audit audit;
    /* For timed monitors. The rows of the last settled batch are stored anew in each epoch. */
    struct column_audit columns;
    struct text settled_rows;
    struct reports last_reports; /* that the end of the stream gives */
    struct text body, message;
};

/* ---- coordinator.c ---- */

void coordinator_init(struct coordinator *coordinator, struct run *run, size_t partition);
void coordinator_free(struct coordinator *coordinator);

/* For a standby, once the window is at the record: goes on with the last agent's workers. */
void coordinator_take_over(struct coordinator *coordinator, uint64_t keys);
/* Gives the orders that are due. */
bool coordinator_direct(struct coordinator *coordinator);
bool coordinator_order(struct coordinator *coordinator, enum message_kind kind, size_t role,
                       struct cursor body);
/* An order of column_orders.h, in as many pieces as it takes. */
bool coordinator_order_long(struct coordinator *coordinator, enum message_kind kind,
                            const struct text *body);
/* Entries for one role, likewise. */
bool coordinator_restore(struct coordinator *coordinator, size_t role, const struct text *entries);
bool coordinator_inject(struct coordinator *coordinator, const struct injection *injection);
void coordinator_drop_oldest_order(struct coordinator *coordinator);

static inline struct event_range coordinator_events(const struct coordinator *coordinator,
                                                    const struct batch *batch)
{
    const u32_vec *chosen = &batch->shares[coordinator->partition].events;
    return (struct event_range){&batch->source->events, chosen->items, 0, chosen->count};
}

static inline void coordinator_request_show(struct coordinator *coordinator)
{
    coordinator->must_show = true;
    if (coordinator->phase == PHASE_RUNNING)
        coordinator->shown = 0;
}

/* Asks for a rewind because of a fault. */
static inline void coordinator_request_rewind(struct coordinator *coordinator)
{
    coordinator->retries += !coordinator->must_rewind;
    coordinator->must_rewind = true;
}

/* Ends the run, and returns false. */
__attribute__((format(printf, 2, 3))) bool coordinator_give_up(struct coordinator *coordinator,
                                                               const char *format, ...);

/* ---- coordinator_answers.c ---- */

/* Files a reply whose role is in range. Fails if the worker cannot go on. */
bool coordinator_hear(struct coordinator *coordinator, const struct message *reply);
/* Judges the orders that all have answered. */
bool coordinator_judge(struct coordinator *coordinator);

/* ---- coordinator_members.c ---- */

/* Null if the worker is not in this partition. */
struct member *coordinator_find_member(struct coordinator *coordinator, uint64_t worker);
/* For a standby. A role that the record gives to nobody is lost. */
void coordinator_adopt(struct coordinator *coordinator, size_t role, const struct identity *who);
/* Dismisses the workers that have failed, and fills the vacant roles. */
bool coordinator_replace_failed(struct coordinator *coordinator);
void member_start_recovery(struct member *member);

#endif
