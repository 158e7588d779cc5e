/* The tagged automata of an object, and the generated code that runs them. It is part of the
 * contract in fusm_object.h.
 *
 * A *walk* follows one path at a time, and is all that most lines need. Where it has to go back too
 * often it gives up. Then a *sweep* reads the line backwards and finds, for each position, the
 * nodes that are *live*: from which the rest of the line leads to a match. To *follow* the
 * automaton forwards through those never takes a wrong turn. */
#ifndef FUSM_CAPTURES_H
#define FUSM_CAPTURES_H

#include "fusm_object.h"

/* The head of an automaton among the table's cells. Those after it are the generated code's own.
 * A set of nodes has bit n % 32 of word n / 32 for node n, and every path starts at node 0. */
struct fusm_tagged {
    uint32_t walker; /* its place in `walkers`, or FUSM_NO_WALKER */
    uint32_t words;  /* of a set of nodes */
    uint32_t groups;
    uint32_t names; /* the first of `groups` cells: each a place in `names`, or 0 for none */
};

#define FUSM_NO_WALKER UINT32_MAX

enum fusm_walk_result {
    FUSM_WALK_NO_MATCH,
    FUSM_WALK_MATCH,
    FUSM_WALK_GAVE_UP,
};

enum {
    FUSM_LEAST_ROOM = 24 << 10, /* bytes to work in */
    FUSM_STACK_SETS = 96,       /* the sets that the room holds at least, if it is on the stack */
    FUSM_SCRATCH_SETS = 256,    /* and if it is the caller's */
};

/* Finds the first match that starts at `from` or later, and fills `groups`. Each byte that it goes
 * back over costs a unit of `fuel`. `room` has FUSM_LEAST_ROOM bytes. */
typedef int fusm_walk_code(const struct fusm_tagged *automaton, const uint8_t *line, size_t size,
                           size_t from, fusm_span *groups, size_t *fuel, void *room);

/* Given the live set of position `to` at `live`, works out those of `to` - 1 down to `from`. Each
 * goes `stride` words before the last. Position `size` + 1 has none. `spare` is one more set. */
typedef int fusm_sweep_code(const struct fusm_tagged *automaton, const uint8_t *line, size_t size,
                            size_t from, size_t to, uint32_t *live, size_t stride, uint32_t *spare);

/* Goes on with a match from position `from`, whose live set is at `live`, with those up to `to`
 * after it. `sets` are three, of which the first holds the nodes that the match has come to.
 * Returns where it ends, or FUSM_UNSET if that is at `to` or beyond. */
typedef size_t fusm_follow_code(const struct fusm_tagged *automaton, const uint8_t *line,
                                size_t size, size_t from, size_t to, const uint32_t *live,
                                uint32_t *sets, fusm_span *groups);

/* An automaton is named by its place in `cells`, and 0 is none. */
struct fusm_capture_table {
    const uint32_t *cells;
    const char *names;
    fusm_walk_code *const *walkers;
    fusm_sweep_code *sweep;
    fusm_follow_code *follow;
    const uint32_t *captures; /* by primary; null if none has any */
    const uint32_t *spans;    /* likewise, for those that have no span scanners */
    const uint32_t *searches;
    uint32_t key;          /* if it has no span scanners */
    uint32_t scratch_size; /* the most that any automaton needs */
};

/* The bytes that an automaton works in, if they are to hold so many sets. */
static inline size_t fusm_room_for(size_t words, size_t sets)
{
    size_t size = sets * words * sizeof(uint32_t);
    return size < FUSM_LEAST_ROOM ? FUSM_LEAST_ROOM : size;
}

/* Finds the first match of one of the spec's searches in a line without its terminator. Returns 0
 * if there is none, and otherwise fills `groups`: the match, and then fusm_search_groups more.
 * `scratch` has fusm_scratch_size bytes; if it is null, the stack serves. */
int fusm_search(const fusm_matcher *m, size_t search, const void *text, size_t size,
                fusm_span *groups, void *scratch);
size_t fusm_search_groups(const fusm_matcher *m, size_t search);

/* Leftmost-longest matches, for a pattern or a key that has no span scanners. The first is
 * fusm_each_span. The second returns 0 if the line lacks the key, and leaves `key` as it is if the
 * spec has none. */
fusm_status fusm_tagged_spans(const fusm_matcher *m, size_t primary, const uint8_t *line,
                              size_t size, fusm_on_span *on_span, void *user);
int fusm_tagged_key(const fusm_matcher *m, const uint8_t *line, size_t size, fusm_span *key);

#endif
