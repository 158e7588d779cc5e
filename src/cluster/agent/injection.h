/* The faults that --inject asks for. */
#ifndef FUSM_CLUSTER_AGENT_INJECTION_H
#define FUSM_CLUSTER_AGENT_INJECTION_H

#include "cluster/agent/journal.h"
#include "cluster/protocol/wire.h"

struct injection {
    enum fault_kind kind;
    struct role_id role_id;
    uint64_t position; /* the line, or the offset of the byte, that is read next */
    const char *text;  /* as it was given */
};

typedef VEC(struct injection) injection_vec;

extern const char *const fault_names[FAULT_KINDS];

/* Reads each KIND:ROLE[/PARTITION]@POSITION, and sorts them by position. The texts are borrowed. */
bool injections_parse(injection_vec *injections, const string_vec *texts, const struct job *job,
                      struct diag *diag);

#endif
