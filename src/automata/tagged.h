/* Tagged automata: nondeterministic ones whose choices are ordered, and whose tags note where
 * groups begin and end. Among the paths that accept from one start, the match is the one that takes
 * the preferred way at the first choice where they part or, if `longest`, any that reads most. */
#ifndef FUSM_AUTOMATA_TAGGED_H
#define FUSM_AUTOMATA_TAGGED_H

#include <stdbool.h>
#include <stdint.h>

#define TAGGED_ENDLESS UINT32_MAX
#define TAGGED_NO_SET UINT32_MAX

/* Each kind but the last two goes on to `next`. */
enum tagged_kind {
    TAGGED_READ,   /* a byte of set `value` */
    TAGGED_RUN,    /* up to `other` bytes of set `value`: many are preferred, unless `lazy` */
    TAGGED_CHOICE, /* prefers `next` to `other` */
    TAGGED_SAVE,   /* notes the position in slot `value`; group g has slots 2g and 2g + 1 */
    TAGGED_ASSERT, /* nothing, where assertion `value` holds */
    TAGGED_JUMP,
    /* These two enclose the body of a loop if it may be empty, and only while a graph is made. A
     * round that has read nothing is the last: it goes to `other`. */
    TAGGED_ENTER,
    TAGGED_LEAVE,
    TAGGED_ACCEPT,
    TAGGED_FAIL,
};

struct tagged_node {
    uint8_t kind;
    bool lazy;
    bool firm; /* of a tag: every path that accepts passes it just once */
    uint32_t value, next, other;
};

/* The nodes that every automaton has. No edge enters the first, which is a jump. */
enum {
    TAGGED_START,
    TAGGED_MATCH,
    TAGGED_DEAD,
    TAGGED_FIXED_NODES,
};

/* No cycle reads nothing, and a node that reads a byte then comes to the node after it, so that a
 * set of nodes moves over a byte with one shift. For that a run is written out: a node for each
 * byte that it may take, or one if it is endless, and then a jump out of it or back into it. Byte
 * sets are numbered by a map that the automata of a spec share. */
struct tagged {
    const struct tagged_node *nodes;
    uint32_t node_count;
    uint32_t groups;          /* they count from 1 */
    const char *const *names; /* of group g at g - 1; null if it has none */
    uint32_t hidden;          /* the set of bytes that it does not see, or TAGGED_NO_SET */
    bool longest;
};

static inline bool tagged_reads(const struct tagged_node *node)
{
    return node->kind == TAGGED_READ || node->kind == TAGGED_RUN;
}

/* The nodes that a node leads to without reading, the preferred first. Returns how many. */
static inline unsigned tagged_moves(const struct tagged_node *node, uint32_t targets[2])
{
    targets[0] = node->next;
    targets[1] = node->other;
    if (node->kind == TAGGED_READ || node->kind >= TAGGED_ACCEPT)
        return 0;
    return node->kind == TAGGED_CHOICE ? 2 : 1;
}

#endif
