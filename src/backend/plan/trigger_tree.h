/* Trigger trees: from a place that a filter proposes to the triggers that end there. A fork looks
 * at one earlier byte, and a leaf lists triggers to compare. All trees lie in one array of 64-bit
 * cells, and a node is the index of its first cell. Node 0 is empty. */
#ifndef FUSM_BACKEND_PLAN_TRIGGER_TREE_H
#define FUSM_BACKEND_PLAN_TRIGGER_TREE_H

#include "backend/plan/actions.h"
#include "backend/plan/bit_automaton.h"

/* A node's first cell. */
enum {
    NODE_FORK = 1,
    NODE_MORE = 2, /* another trigger follows this one */
    NODE_WAKES = 4,
    /* Fields of NODE_FIELD_BITS. */
    NODE_REACH_SHIFT = 4, /* a trigger's length, or how far back a fork looks */
    NODE_PAIRS_SHIFT = 13,
    NODE_SETS_SHIFT = 22,
    NODE_FIELD_BITS = 9,
    NODE_NEED_SHIFT = 32, /* of the position that it wakes */
};

/* A fork's other cells. The triggers that it cannot tell apart go to its `rest`, and the others to
 * one child for each key that occurs, in rising order. */
enum fork_cell {
    FORK_REST = 1,
    FORK_KEYS,
    FORK_CHILDREN,
};

/* A trigger's other cells. It has a mask and a value for each eight bytes from its end back, and
 * then a cell for each byte that those do not settle: its set, and above 32 bits how far back it
 * is. */
enum trigger_cell {
    TRIGGER_EFFECT = 1, /* the bit to wake or the first action; above 32 bits, its gap plus one */
    TRIGGER_PAIRS,
};

/* Six bits that tell letters and digits apart, but not case. */
static inline unsigned fork_key(unsigned byte)
{
    return (byte & 31) | (byte >> 1 & 32);
}

struct trigger_forest {
    const struct ruleset *ruleset;
    const struct triggers *triggers;
    const struct actions *actions;
    const struct bit_automaton *automaton;
    const struct needs *needs;
    u64_vec cells;
};

/* Adds a tree for each of `count` buckets, and returns their roots, which the caller frees. The
 * arcs lead from buckets to triggers, and are freed. */
uint32_t *trigger_trees(struct trigger_forest *forest, arc_vec *members, size_t count);

#endif
