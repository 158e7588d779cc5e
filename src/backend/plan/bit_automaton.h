/* The positions that triggers wake, and all that follow them, as bits of 64-bit words. Most arcs
 * lead to the next bit or to the same one, and a step takes those for a whole word at once. The
 * others are jumps. Only words with a live position are stepped. */
#ifndef FUSM_BACKEND_PLAN_BIT_AUTOMATON_H
#define FUSM_BACKEND_PLAN_BIT_AUTOMATON_H

#include "automata/byte_classes.h"
#include "backend/analysis/needs.h"
#include "backend/analysis/nibble_set.h"
#include "backend/analysis/triggers.h"

/* A word's row. Then come two cells for each byte class. */
enum word_cell {
    WORD_SHIFTS, /* bits with an arc to the next */
    WORD_LOOPS,
    WORD_ACTS, /* none of those that linger, which act only when they wake */
    WORD_SPARE,
    WORD_CLASSES,
};

enum class_cell {
    CLASS_TAKERS,  /* the bits whose sets hold it */
    CLASS_JUMPERS, /* those with a jump to one that does */
    CLASS_CELLS,
};

/* A jump is the bits of one word that have the same targets. */
enum jump_cell {
    JUMP_SOURCES,
    JUMP_SPREAD, /* all ones if it has a first target for each class, and 0 if one serves all */
    JUMP_FIRSTS, /* where each starts */
};

/* The targets in one word. A list of them ends with the one that is marked. */
enum target_cell {
    TARGET_WORD, /* twice its number, plus one for the mark; above 32 bits, a need that they share
                  */
    TARGET_BITS,
    TARGET_CELLS,
};

struct bit_automaton {
    uint32_t *bit_of;  /* by position, or RULESET_NONE */
    u32_vec positions; /* by bit */
    uint32_t words;
    uint32_t front_words, lingering_words; /* see bit_order.h */
    /* The arcs within the front: by each of its eight bytes, and that byte's value, the successors.
     */
    u64_vec front;
    VEC(struct nibble_set) stirs; /* by lingering position: what ends it or leads on from it */
    struct byte_classes classes;
    uint64_t *rows;    /* by word */
    uint32_t *jump_of; /* by bit: where its jump starts */
    u64_vec jumps;
};

struct bit_automaton bit_automaton_of(const struct ruleset *ruleset,
                                      const struct triggers *triggers, const struct needs *needs);
void bit_automaton_free(struct bit_automaton *automaton);

static inline size_t bit_automaton_pitch(const struct bit_automaton *automaton)
{
    return WORD_CLASSES + (size_t)CLASS_CELLS * automaton->classes.count;
}

#endif
