/* From the rules of one mode to its minimal machine. */
#ifndef FUSM_AUTOMATA_LONGEST_MATCH_H
#define FUSM_AUTOMATA_LONGEST_MATCH_H

#include "automata/budget.h"
#include "automata/lexer.h"
#include "support/map.h"
#include "support/text.h"

/* Owns its acceptor and its example. */
struct token_rule {
    struct dfsm acceptor; /* minimal; see determinise.h. Its empty matches are never taken. */
    uint32_t entries[SIDE_COUNT];
    uint32_t action; /* with context 0 */
    /* What longest_match finds out. */
    bool wins;           /* on some input */
    struct text example; /* a shortest match; empty if there is none */
    size_t rival;        /* the rule that wins on the example */
};

/* `error` is the action, with context 0, for a byte that no rule takes. `context_of` gives by side
 * the first side after which every rule of the lexer begins alike. Returns false, and fills
 * `overflow`, past the budget. */
bool longest_match(struct token_rule *rules, size_t count, uint32_t error,
                   const uint8_t context_of[SIDE_COUNT], struct budget *budget,
                   struct mode_machine *mode, struct overflow *overflow);

/* Afterwards each class lies within one of the machine's. `seen` spares repeated work. */
void split_classes_like(struct byte_classes *classes, const struct dfsm *machine, struct map *seen);
void split_classes_by_side(struct byte_classes *classes);

#endif
