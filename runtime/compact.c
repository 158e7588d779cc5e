/* A compact matcher: some DFSMs, which are a matcher of their own, and a rule set with its parity
 * words or its copies. Each half bears f faults by itself. */
#include "parity.h"
#include "ruleset_frame.h"

/* ---- Protection ---- */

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

static int words_agree(const fusm_matcher *m, const uint32_t *words)
{
    const struct fusm_compact *c = compact_of(m);
    size_t count = c->ruleset->state_words;
    return c->copied ? copies_agree(words, count, m->faults)
                     : fusm_parity_agrees(words, count, words + count, m->faults);
}

static void protect(const fusm_matcher *m, uint32_t *words)
{
    const struct fusm_compact *c = compact_of(m);
    size_t count = c->ruleset->state_words;
    for (size_t copy = 1; c->copied && copy <= m->faults; copy++)
        copy_bytes(words + copy * count, words, count * sizeof *words);
    if (!c->copied && m->faults > 0)
        fusm_parity_encode(words, count, words + count, m->faults);
}

static fusm_status check(const fusm_matcher *m, const fusm_state *states)
{
    const struct fusm_compact *c = compact_of(m);
    if (!words_agree(m, states + c->first_word))
        return FUSM_FAULTY;
    return c->plain ? fusm_check(c->plain, states) : FUSM_OK;
}

static fusm_status recover(const fusm_matcher *m, fusm_state *states)
{
    const struct fusm_compact *c = compact_of(m);
    uint32_t *words = states + c->first_word;
    size_t count = c->ruleset->state_words;
    struct parity_repair repair;
    repair.count = 0;
    int sound = words_agree(m, words);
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
        protect(m, words);
    return FUSM_OK;
}

/* ---- Feeding ---- */

/* Passes the reports of the DFSMs on, under their numbers in the whole. */
struct relay {
    const uint32_t *numbers;
    fusm_on_match *on_match; /* may be null */
    void *user;
};

static int relay_match(void *user, size_t primary, uint64_t end)
{
    const struct relay *relay = user;
    return relay->on_match ? relay->on_match(relay->user, relay->numbers[primary], end) : 0;
}

static int ignore_match(void *user, size_t primary, uint64_t end)
{
    (void)user, (void)primary, (void)end;
    return 0;
}

/* The DFSMs go first, on a copy of their states, since the rule set may yet be told to stop. */
static fusm_status feed(const fusm_matcher *m, fusm_state *states, uint64_t offset,
                        const void *data, size_t size, fusm_on_match *on_match, void *user)
{
    const struct fusm_compact *c = compact_of(m);
    uint32_t *words = states + c->first_word;
    if (!words_agree(m, words))
        return FUSM_FAULTY;
    size_t plain_size = c->first_word * sizeof *states;
    fusm_state *plain = __builtin_alloca(plain_size + 1);
    copy_bytes(plain, states, plain_size);
    struct relay relay = {c->plain_numbers, on_match, user};
    fusm_status status =
        c->plain ? fusm_feed(c->plain, plain, offset, data, size, relay_match, &relay) : FUSM_OK;
    if (status == FUSM_OK)
        status = fusm_ruleset_feed(c->ruleset, words, offset, data, size,
                                   on_match ? on_match : ignore_match, user);
    if (status != FUSM_OK)
        return status;
    copy_bytes(states, plain, plain_size);
    protect(m, words);
    return FUSM_OK;
}

static fusm_status finish(const fusm_matcher *m, fusm_state *states, uint64_t offset,
                          fusm_on_match *on_match, void *user)
{
    const struct fusm_compact *c = compact_of(m);
    struct relay relay = {c->plain_numbers, on_match, user};
    fusm_status status = check(m, states);
    if (status == FUSM_OK && c->plain)
        status = fusm_finish(c->plain, states, offset, relay_match, &relay);
    if (status != FUSM_OK || !on_match)
        return status;
    return fusm_ruleset_finish(c->ruleset, states + c->first_word, offset, on_match, user);
}

static fusm_status feed_one(const fusm_matcher *m, size_t machine, fusm_state *state,
                            uint64_t offset, const void *data, size_t size, fusm_on_match *on_match,
                            void *user)
{
    const struct fusm_compact *c = compact_of(m);
    struct relay relay = {c->plain_numbers, on_match, user};
    return fusm_feed_one(c->plain, machine, state, offset, data, size, relay_match, &relay);
}

static fusm_status finish_one(const fusm_matcher *m, size_t machine, fusm_state *state,
                              uint64_t offset, fusm_on_match *on_match, void *user)
{
    const struct fusm_compact *c = compact_of(m);
    struct relay relay = {c->plain_numbers, on_match, user};
    return fusm_finish_one(c->plain, machine, state, offset, relay_match, &relay);
}

/* How much history must be scanned again depends on the scan plan, so it is found by trying all. */
static void complete(const fusm_matcher *m, fusm_state *states)
{
    const struct fusm_compact *c = compact_of(m);
    uint32_t *words = states + c->first_word;
    words[0] |= RULESET_MAX_HISTORY << RULESET_REPLAY_SHIFT;
    fusm_ruleset_feed(c->ruleset, words, 0, NULL, 0, ignore_match, NULL);
    protect(m, words);
}

const struct fusm_compact_calls FUSM_COMPACT_CALLS = {check,    recover,    feed,    finish,
                                                      feed_one, finish_one, complete};
