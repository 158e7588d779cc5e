/* A host is known by the name that its workers give. */
#include "cluster/transport/placement.h"

#include "support/map.h"

#include <string.h>

/* One partition's roles on each host. */
struct tally {
    struct map hosts;
    u32_vec roles; /* by host */
    size_t total;
};

void placement_free(struct placement *placement)
{
    vec_free(&placement->assigned);
    vec_free(&placement->spares);
}

void peers_remove(peer_vec *peers, uint64_t worker)
{
    for (size_t i = peers->count; i-- > 0;)
        if (peers->items[i].who.worker == worker)
            peers->items[i] = vec_pop(peers);
}

static uint32_t *roles_beside(struct tally *tally, const struct peer *peer)
{
    bool added = false;
    uint32_t host = map_add(&tally->hosts, peer->who.host, strlen(peer->who.host), &added);
    if (added)
        vec_push(&tally->roles, 0);
    return &tally->roles.items[host];
}

static void add_role(struct tally *tally, const struct peer *peer)
{
    ++*roles_beside(tally, peer);
    tally->total++;
}

static void judge_hosts(struct placement *placement, struct tally *tally, size_t partition)
{
    unsigned faults = placement->job->faults;
    uint32_t most = 0;
    for (uint32_t host = 0; host < tally->roles.count; host++)
        if (tally->roles.items[host] > tally->roles.items[most])
            most = host;
    size_t size = 0;
    const char *name = map_key(&tally->hosts, most, &size);
    bool too_many = faults > 0 && tally->roles.items[most] > faults;
    if (too_many && !memchr(placement->told, true, sizeof placement->told))
        diag_warning(placement->diag,
                     "host %.*s runs %u of a set of %zu workers, so its death would be more than "
                     "the %u faults that the backups cover; start workers on at least %zu hosts",
                     (int)size, name, tally->roles.items[most], tally->total, faults,
                     (tally->total + faults - 1) / faults);
    placement->told[partition] = too_many;
}

/* Of those on the emptiest hosts, the one that has been known longest. */
static struct peer *choose_spare(struct placement *placement, struct tally *tally, uint64_t now_ms)
{
    struct peer *best = NULL;
    uint32_t fewest = UINT32_MAX;
    vec_each (spare, &placement->spares) {
        uint32_t roles = *roles_beside(tally, spare);
        if (!best || roles < fewest || (roles == fewest && spare->since_ms < best->since_ms)) {
            best = spare;
            fewest = roles;
        }
    }
    bool crowds = fewest >= MAX(placement->job->faults, 1);
    return best && crowds && now_ms - best->since_ms < PLACEMENT_WAIT_MS ? NULL : best;
}

const struct peer *placement_hire(struct placement *placement, size_t partition, size_t role,
                                  uint64_t now_ms)
{
    if (placement->spares.count == 0)
        return NULL;
    struct tally tally = {0};
    vec_each (peer, &placement->assigned)
        if (peer->partition == partition)
            add_role(&tally, peer);
    struct peer *spare = choose_spare(placement, &tally, now_ms);
    if (spare) {
        spare->partition = partition;
        spare->role = role;
        add_role(&tally, spare);
        vec_push(&placement->assigned, *spare);
        peers_remove(&placement->spares, spare->who.worker);
    }
    if (spare && tally.total == placement->job->role_count)
        judge_hosts(placement, &tally, partition);
    map_free(&tally.hosts);
    vec_free(&tally.roles);
    return spare ? &vec_last(&placement->assigned) : NULL;
}
