/* What a rule set's byte sets are like, and how much of the text they pass. */
#ifndef FUSM_BACKEND_ANALYSIS_SET_FACTS_H
#define FUSM_BACKEND_ANALYSIS_SET_FACTS_H

#include "automata/ruleset.h"

struct set_facts {
    float log_share;     /* of text that it passes */
    bool literal;        /* its bytes differ in bit 5 alone */
    bool exact;          /* it is all the bytes with `value` under `mask` */
    uint8_t mask, value; /* the bits on which its bytes agree */
};

/* By byte set. The caller frees it. */
struct set_facts *set_facts_of(const struct ruleset *ruleset);
/* The estimated chance that bytes of these sets, the last first, end at a given byte of text. */
double set_facts_rate(const struct set_facts *facts, const uint32_t *sets, unsigned length);

#endif
