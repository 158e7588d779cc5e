/* Which spare gets a role: one on the host that has the fewest of that partition's roles. */
#ifndef FUSM_CLUSTER_TRANSPORT_PLACEMENT_H
#define FUSM_CLUSTER_TRANSPORT_PLACEMENT_H

#include "cluster/protocol/transport.h"

/* A spare on a host that has f roles already must have been known so long: another may be about to
 * say hello. */
#define PLACEMENT_WAIT_MS 300

struct peer {
    struct identity who;
    uint64_t since_ms; /* of its hello */
    size_t partition, role;
    bool lapsed;
    bool adopted; /* from an agent before this one */
};

typedef VEC(struct peer) peer_vec;

/* The caller sets the first two fields of a zeroed one, and adds the spares. */
struct placement {
    const struct job *job;
    struct diag *diag;
    peer_vec assigned, spares;
    bool told[CLUSTER_MAX_PARTITIONS]; /* of a host with too many roles, which is still so */
};

void placement_free(struct placement *placement);

/* Moves a spare to the assigned, and returns it; null if there is none to be had now. Once a
 * partition is full, it warns if one host's death would be more than the backups cover. */
const struct peer *placement_hire(struct placement *placement, size_t partition, size_t role,
                                  uint64_t now_ms);

void peers_remove(peer_vec *peers, uint64_t worker);

#endif
