/* The fusion pass's one entry: primaries in, backups and the runtime's recovery index out. */
#ifndef FUSM_FUSION_FUSION_H
#define FUSM_FUSION_FUSION_H

#include "automata/dfsm.h"
#include "support/arena.h"
#include "support/diag.h"
#include "support/text.h"
#include "support/vec.h"

/* Zero in any field but the first two means its default. */
struct fusion_options {
    unsigned faults, copies;
};

/* A machine that follows the primaries in states[]: a plain copy or a fused backup. */
struct backup {
    const char *name;
    /* Owned by the fusion or, for a copy, by the caller. Identical backups share the pointer.
     * A backup's reports are never delivered. */
    const struct dfsm *machine;
    /* Who runs it. Primary i is worker i; the j-th backups of all groups share one. */
    uint32_t worker;
    /* The primaries whose states together determine this one's, in rising order; none if they do
     * not determine it. */
    const uint32_t *sources;
    size_t source_count;
};

/* Owns all that it points to, and borrows the primaries. */
struct fusion {
    struct arena arena;
    unsigned faults;
    VEC(struct backup) backups;
};

/* Fills a fusion, which the caller frees whether or not this succeeds. */
bool fusion_build(struct fusion *fusion, const struct dfsm *const *primaries,
                  const char *const *names, size_t count, const struct fusion_options *options,
                  struct diag *diag);

/* Appends the bytes that `fusm_matcher.index` points to, for a target of the given byte order.
 * They hold no pointers and are placed on a 64-byte boundary. */
void fusion_write_index(const struct fusion *fusion, bool big_endian, struct text *out);

void fusion_free(struct fusion *fusion);

#endif
