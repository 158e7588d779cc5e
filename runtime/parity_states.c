/* Parity words in place of backups: the primaries' states are the data, and f words follow them. */
#include "fusm_linear.h"
#include "parity.h"

static int in_range(const fusm_matcher *m, const fusm_state *states)
{
    int all = 1;
    for (uint32_t i = 0; i < m->primary_count; i++)
        all &= states[i] < m->machines[i].states;
    return all;
}

static fusm_status check(const fusm_matcher *m, const fusm_state *states)
{
    size_t count = m->primary_count;
    return in_range(m, states) && fusm_parity_agrees(states, count, states + count, m->faults)
               ? FUSM_OK
               : FUSM_FAULTY;
}

static int encode(const fusm_matcher *m, fusm_state *states)
{
    return fusm_parity_encode(states, m->primary_count, states + m->primary_count, m->faults);
}

/* The decoder knows nothing of the machines, so it works on a copy in which lost states are marked,
 * and what it finds must be in range. */
static int recover(const fusm_matcher *m, fusm_state *states)
{
    if (check(m, states) == FUSM_OK)
        return 1;
    size_t count = m->primary_count;
    fusm_state *words = __builtin_alloca(m->machine_count * sizeof *words);
    for (uint32_t i = 0; i < m->machine_count; i++)
        words[i] = states[i] < m->machines[i].states ? states[i] : FUSM_LOST;
    struct parity_repair repair;
    if (!fusm_parity_decode(words, count, words + count, m->faults, &repair))
        return 0;
    fusm_parity_apply(&repair, words, words + count, m->faults);
    if (!in_range(m, words))
        return 0;
    fusm_parity_apply(&repair, states, states + count, m->faults);
    return 1;
}

const struct fusm_linear_calls FUSM_PARITY_CALLS = {check, encode, recover};
