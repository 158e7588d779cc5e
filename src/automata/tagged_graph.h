/* A tagged automaton while it is made: its nodes are in any order, a run is one node, and until it
 * is settled its first node may be of any kind. */
#ifndef FUSM_AUTOMATA_TAGGED_GRAPH_H
#define FUSM_AUTOMATA_TAGGED_GRAPH_H

#include "automata/nfa.h"
#include "automata/tagged.h"
#include "support/arena.h"

#define TAGGED_NO_GROUP UINT32_MAX

/* What the graphs of one expression share. A function that returns false has run out of parts. */
struct tagged_store {
    struct map *sets; /* of struct byteset */
    uint64_t parts;   /* counts up, with each node that is made or passed over */
    uint64_t max_parts;
};

struct tagged_graph {
    struct tagged_store *store;
    VEC(struct tagged_node) nodes;
};

struct tagged_graph tagged_graph_new(struct tagged_store *store);
void tagged_graph_free(struct tagged_graph *graph);

uint32_t tagged_add(struct tagged_graph *graph, struct tagged_node node);
/* A node whose contents come later. */
uint32_t tagged_reserve(struct tagged_graph *graph);
uint32_t tagged_set_number(struct tagged_store *store, struct byteset set);
struct byteset tagged_set(const struct map *sets, uint32_t number);

static inline bool tagged_fits(const struct tagged_store *store)
{
    return store->parts <= store->max_parts;
}

static inline struct tagged_node tagged_jump(uint32_t next)
{
    return (struct tagged_node){.kind = TAGGED_JUMP, .next = next};
}

static inline struct tagged_node tagged_choice(uint32_t preferred, uint32_t other)
{
    return (struct tagged_node){.kind = TAGGED_CHOICE, .next = preferred, .other = other};
}

/* Each copies an automaton in, to go on to `next` where it would accept, and returns its entry. An
 * NFA prefers reading on to accepting, and must have no cycle that reads nothing. */
uint32_t tagged_embed(struct tagged_graph *graph, const struct tagged_graph *part, uint32_t next);
uint32_t tagged_embed_nfa(struct tagged_graph *graph, const struct nfa *nfa, uint32_t next);

/* Rewrites a graph without jumps, unreachable nodes, TAGGED_ENTER and TAGGED_LEAVE. With
 * `must_read` it loses its empty matches. Unless `renumbered` is null, group g becomes group
 * renumbered[g], or is dropped for TAGGED_NO_GROUP. */
bool tagged_settle(struct tagged_graph *graph, bool must_read, const uint32_t *renumbered);

/* Restricts a graph to what another also matches, and adds that one's tags. Both are settled, as
 * the result is, and have no runs. At each position the first one's choices are made first. */
bool tagged_intersect(struct tagged_graph *graph, const struct tagged_graph *other);

/* Gives `automaton` the nodes of a settled graph, in `arena`. */
bool tagged_lay_out(const struct tagged_graph *graph, struct arena *arena,
                    struct tagged *automaton);

#endif
