/* Tagged automata as the 32-bit cells that the generated code reads. An automaton is its head, a
 * step for each node, a pair of masks for each word of a set, lists of sources, and its names. */
#ifndef FUSM_BACKEND_CAPTURES_CAPTURE_TABLE_H
#define FUSM_BACKEND_CAPTURES_CAPTURE_TABLE_H

#include "automata/tagged.h"
#include "backend/captures/symbol_sets.h"
#include "support/text.h"

#include <fusm_captures.h>
#include <stddef.h>

enum {
    WORD_BITS = 32,
    LEAST_BLOCK = 8, /* fewer bytes of one set are quicker one by one */
    EMPTY_SET = 0,   /* its number */
};

struct head {
    struct fusm_tagged shown; /* to the runtime */
    uint32_t masks;           /* their first cell, counted from the head */
    uint32_t hidden;          /* a set */
    /* If a match fails from a byte of this set, it fails from all the rest of their run. */
    uint32_t lead;
    uint32_t anchored; /* 1 if a match can start only at the line's start */
    uint32_t longest;
    /* The pivot's two sets, of which the first is empty if there is none, and the bytes that no
     * match holds before it. */
    uint32_t pivot, partner, distance, fence;
};

/* What a walk does at a node. The first five read a byte of set `value`. */
enum step_kind {
    STEP_READ,  /* as the first of `count` such nodes in a row */
    STEP_BLOCK, /* likewise, and all have the same set */
    /* Runs of at most `count` bytes, or of any number for 0. The first kind never gives any back,
     * since what follows cannot begin with one. */
    STEP_WHOLE_RUN,
    /* The jump that ends this kind says where giving back may stop: `count` bytes before a symbol
     * of set `value`. */
    STEP_GREEDY_RUN,
    STEP_LAZY_RUN,
    STEP_CHOICE, /* prefers `next` to `value` */
    STEP_FIRM_SAVE,
    STEP_SAVE,
    STEP_ASSERT,
    STEP_JUMP,
    STEP_ACCEPT,
    STEP_FAIL,
    STEP_KINDS
};

struct step {
    uint32_t kind, count, value, next;
    uint32_t guard; /* the set of symbols at which a path from here may lead to a match */
    uint32_t peers; /* the nodes in its word that read the same set */
    /* If a sweep can have it pending: the first cell, counted from the head, of its sources. */
    uint32_t sources;
};

/* The nodes in one word that lead to some node without reading. A list of them ends in a 0. */
struct sources {
    uint32_t nodes, word;
    uint32_t unfinished; /* those that assert something, or whose own sources the list lacks */
};

/* Of the nodes in one word. */
struct masks {
    uint32_t reading;
    uint32_t entered; /* those that have sources, or assert something */
};

#define CELL_OF(type, member) (offsetof(struct type, member) / sizeof(uint32_t))
#define CELLS_IN(type) (sizeof(struct type) / sizeof(uint32_t))

/* All the automata of a module. */
struct capture_table {
    const struct map *byte_sets; /* the automata's own */
    u32_vec cells;
    struct symbol_sets sets;
    struct text names;
};

struct capture_table capture_table_new(const struct map *byte_sets);
/* Returns the automaton's first cell. Its `walker` is for the caller to set. */
uint32_t capture_table_add(struct capture_table *table, const struct tagged *automaton);
void capture_table_free(struct capture_table *table);

/* Both are good until the next automaton is added. */
static inline struct head *head_at(const struct capture_table *table, uint32_t cell)
{
    return (struct head *)&table->cells.items[cell];
}

static inline struct step *steps_of(struct head *head)
{
    return (struct step *)(head + 1);
}

static inline uint32_t node_count_of(const struct head *head)
{
    return (uint32_t)((head->masks - CELLS_IN(head)) / CELLS_IN(step));
}

#endif
