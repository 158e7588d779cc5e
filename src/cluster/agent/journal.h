/* Tells what happens to the workers: people on standard error, and programs in the --journal. */
#ifndef FUSM_CLUSTER_AGENT_JOURNAL_H
#define FUSM_CLUSTER_AGENT_JOURNAL_H

#include "cluster/protocol/transport.h"

/* A role in a partition. */
struct role_id {
    size_t partition, role;
};

#define ROLE_UNKNOWN SIZE_MAX

struct journal {
    const struct job *job;
    struct diag *diag;
    struct rows *rows; /* flushed before each note, so that a terminal shows both in order */
    const char *path;
    FILE *file;  /* null without --journal */
    bool failed; /* a write did, and that has been said */
    uint64_t start_ms;
    uint64_t lost, wrong, recovered, refused, slowest_ms;
    struct text label;
};

/* The caller ends with journal_close whether or not this succeeds. */
bool journal_open(struct journal *journal, const struct cluster_options *options,
                  const struct job *job, struct rows *rows, struct diag *diag);
/* Fails if any write has. A zeroed journal is fine. */
bool journal_close(struct journal *journal);

/* Call it before any other message. */
void journal_make_way(struct journal *journal);
/* The role's name for people and for --inject, valid until the next call. */
const char *journal_label(struct journal *journal, struct role_id role_id);

void journal_up(struct journal *journal, struct role_id role_id, const struct identity *who);
void journal_lost(struct journal *journal, struct role_id role_id, const struct identity *who,
                  const char *why);
/* The role may be ROLE_UNKNOWN. */
void journal_wrong(struct journal *journal, struct role_id role_id, const struct identity *who);
void journal_recovered(struct journal *journal, struct role_id role_id, const struct identity *who,
                       uint64_t milliseconds);
/* `vacant` roles have no worker, and this is the first. */
void journal_waiting(struct journal *journal, struct role_id role_id, size_t vacant);
void journal_injected(struct journal *journal, struct role_id role_id, const char *kind,
                      uint64_t position);
void journal_took_over(struct journal *journal);
void journal_checkpoint(struct journal *journal, uint64_t milliseconds);
void journal_refused(struct journal *journal);
/* The summary. */
void journal_finished(struct journal *journal, const char *outcome, uint64_t bytes);

#endif
