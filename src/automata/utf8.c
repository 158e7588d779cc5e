/* A range is cut, from its low end, into the longest runs in which each byte varies on its own. */
#include "automata/utf8.h"

#include <unistr.h>

/* The code points whose encodings have one length, without the surrogates. */
static const struct code_range stretches[] = {
    {0, 0x7f}, {0x80, 0x7ff}, {0x800, 0xd7ff}, {0xe000, 0xffff}, {0x10000, LAST_CODE_POINT}};

/* The end of the run from `low`, in which some last bytes take all values and one more takes some.
 */
static uint32_t run_end(uint32_t low, uint32_t high)
{
    if (high < 0x80)
        return high;
    uint32_t block = 1;
    while (low % (block * 64) == 0 && low + block * 64 - 1 <= high)
        block *= 64;
    uint32_t end = MIN(high, low | (block * 64 - 1));
    return (end + 1) / block * block - 1;
}

static void add_run(struct nfa *nfa, uint32_t from, uint32_t to, struct code_range run,
                    bool backwards, uint32_t origin)
{
    uint8_t low[4] = {0}, high[4] = {0};
    int size = u8_uctomb(low, run.low, sizeof low);
    if (u8_uctomb(high, run.high, sizeof high) != size)
        abort();
    for (int i = 0; i < size; i++) {
        int at = backwards ? size - 1 - i : i;
        struct byteset set = byte_range(low[at], high[at]);
        uint32_t next = i == size - 1 ? to : nfa_add_state(nfa, origin);
        nfa_add_bytes(nfa, from, next, &set);
        from = next;
    }
}

void nfa_add_utf8(struct nfa *nfa, uint32_t from, uint32_t to, struct code_range range,
                  bool backwards, uint32_t origin)
{
    for (size_t i = 0; i < COUNT_OF(stretches); i++) {
        uint32_t low = MAX(range.low, stretches[i].low), high = MIN(range.high, stretches[i].high);
        while (low <= high) {
            struct code_range run = {low, run_end(low, high)};
            add_run(nfa, from, to, run, backwards, origin);
            low = run.high + 1;
        }
    }
}
