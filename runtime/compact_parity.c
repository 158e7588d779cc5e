/* The DFSMs and the other words each bear f faults by themselves. */
#include "compact_parity.h"

#include "parity.h"
#include "ruleset_frame.h"

static int copies_agree(const uint32_t *words, size_t count, unsigned copies)
{
    uint32_t wrong = 0;
    for (size_t copy = 0; copy <= copies; copy++)
        for (size_t i = 0; i < count; i++)
            wrong |= (words[copy * count + i] ^ words[i]) | (words[i] & PARITY_DATA_LIMIT);
    return wrong == 0;
}

/* The value of a word that its copies leave no doubt of, or FUSM_LOST. */
static uint32_t vote(const uint32_t *word, size_t count, unsigned copies)
{
    for (size_t candidate = 0; candidate <= copies; candidate++) {
        uint32_t value = word[candidate * count], cost = 0;
        for (size_t copy = 0; copy <= copies; copy++)
            cost += word[copy * count] >= PARITY_DATA_LIMIT ? 1
                    : word[copy * count] != value           ? 2
                                                            : 0;
        if (value < PARITY_DATA_LIMIT && cost <= copies)
            return value;
    }
    return FUSM_LOST;
}

int fusm_compact_words_agree(const fusm_matcher *m, const uint32_t *words)
{
    const struct fusm_compact *c = compact_of(m);
    size_t count = c->words;
    return c->copied ? copies_agree(words, count, m->faults)
                     : fusm_parity_agrees(words, count, words + count, m->faults);
}

void fusm_compact_protect(const fusm_matcher *m, uint32_t *words)
{
    const struct fusm_compact *c = compact_of(m);
    size_t count = c->words;
    for (size_t copy = 1; c->copied && copy <= m->faults; copy++)
        copy_bytes(words + copy * count, words, count * sizeof *words);
    if (!c->copied && m->faults > 0)
        fusm_parity_encode(words, count, words + count, m->faults);
}

fusm_status fusm_compact_check(const fusm_matcher *m, const fusm_state *states)
{
    const struct fusm_compact *c = compact_of(m);
    if (!fusm_compact_words_agree(m, states + c->first_word))
        return FUSM_FAULTY;
    return c->plain ? fusm_check(c->plain, states) : FUSM_OK;
}

fusm_status fusm_compact_recover(const fusm_matcher *m, fusm_state *states)
{
    const struct fusm_compact *c = compact_of(m);
    uint32_t *words = states + c->first_word;
    size_t count = c->words;
    struct parity_repair repair;
    repair.count = 0;
    int sound = fusm_compact_words_agree(m, words);
    if (!sound && !c->copied &&
        !fusm_parity_decode(words, count, words + count, m->faults, &repair))
        return FUSM_UNRECOVERABLE;
    for (size_t i = 0; !sound && c->copied && i < count; i++)
        if (vote(words + i, count, m->faults) == FUSM_LOST)
            return FUSM_UNRECOVERABLE;
    if (c->plain && fusm_recover(c->plain, states) != FUSM_OK)
        return FUSM_UNRECOVERABLE;
    fusm_parity_apply(&repair, words, words + count, m->faults);
    for (size_t i = 0; !sound && c->copied && i < count; i++)
        words[i] = vote(words + i, count, m->faults);
    if (!sound)
        fusm_compact_protect(m, words);
    return FUSM_OK;
}
