/* The definitions of the paper, computed in the most obvious way. It shares no code with the fusion
 * pass, and sees nothing of its result but the machines and who runs them. */
#ifndef FUSM_TESTS_BRUTE_H
#define FUSM_TESTS_BRUTE_H

#include "support/map.h"
#include "system.h"

/* Every combination of states that some machines reach together, as the keys of a map. */
struct map brute_reach(const struct dfsm *const *machines, size_t count);

static inline const uint32_t *brute_row(const struct map *rows, uint32_t row)
{
    return map_key(rows, row, NULL);
}

/* The fewest workers that tell apart two rows whose primaries differ; UINT_MAX if none differ. */
unsigned brute_distance(const struct system *system, const struct map *rows);

/* Whether, in these rows, the listed machines determine another. */
bool brute_determines(const struct map *rows, const uint32_t *sources, size_t count,
                      size_t machine);

/* Whether some smaller machine that this one determines would keep the distance above f. */
bool brute_can_shrink(const struct system *system, const struct map *rows, size_t machine);

/* All closed partitions of a machine, as the keys of a map: by state, the least of its block. */
struct map brute_lattice(const struct dfsm *machine);
uint32_t brute_blocks(const struct dfsm *machine, const uint32_t *partition);
unsigned brute_events(const struct dfsm *machine, const uint32_t *partition);

/* The machine whose states are the rows, over the bytes below RANDOM_EVENTS. */
struct dfsm brute_product(const struct dfsm *const *machines, size_t count, const struct map *rows);

#endif
