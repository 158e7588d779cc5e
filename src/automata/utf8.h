/* Ranges of code points as paths of bytes. */
#ifndef FUSM_AUTOMATA_UTF8_H
#define FUSM_AUTOMATA_UTF8_H

#include "automata/nfa.h"

#define LAST_CODE_POINT 0x10ffffu

struct code_range {
    uint32_t low, high; /* both included */
};

/* Adds paths between two states for just the well-formed UTF-8 of the range: no surrogates, and no
 * overlong forms. */
void nfa_add_utf8(struct nfa *nfa, uint32_t from, uint32_t to, struct code_range range,
                  bool backwards, uint32_t origin);

#endif
