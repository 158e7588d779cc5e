/* A compact matcher: some DFSMs, which are a matcher of their own, and a rule set with its parity
 * words or its copies. Each half bears f faults by itself. */
#include "compact_parity.h"
#include "ruleset_frame.h"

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
    if (!fusm_compact_words_agree(m, words))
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
    fusm_compact_protect(m, words);
    return FUSM_OK;
}

static fusm_status finish(const fusm_matcher *m, fusm_state *states, uint64_t offset,
                          fusm_on_match *on_match, void *user)
{
    const struct fusm_compact *c = compact_of(m);
    struct relay relay = {c->plain_numbers, on_match, user};
    fusm_status status = fusm_compact_check(m, states);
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
    fusm_compact_protect(m, words);
}

const struct fusm_compact_calls FUSM_COMPACT_CALLS = {
    fusm_compact_check, fusm_compact_recover, feed, finish, feed_one, finish_one, complete};
