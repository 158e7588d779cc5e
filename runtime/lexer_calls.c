/* A matcher with tokens is laid out like a compact one: its primaries are a matcher of their own,
 * and the lexer's words and their parity follow. This is all that it does apart from lexing. */
#include "lexer_words.h"
#include "ruleset_frame.h"

enum {
    BATCH = 256 /* tokens in one feed of the primaries */
};

/* ---- Protection ---- */

/* Parity cannot tell, if there is none or if there were too many faults. */
static int words_fit(const struct fusm_lexer *lexer, const uint32_t *words)
{
    uint32_t set_words = lexer_set_words(lexer->endless_count);
    uint32_t last_bits = lexer->endless_count % LEXER_WORD_BITS;
    const uint32_t *sets = words + LEXER_DOOMED;
    return lexer_words_fit(lexer, words) && words[LEXER_MARK_STATE] <= lexer->state_count &&
           (last_bits == 0 || (sets[set_words - 1] | sets[2 * set_words - 1]) >> last_bits == 0);
}

static fusm_status check(const fusm_matcher *m, const fusm_state *states)
{
    const struct fusm_compact *c = compact_of(m);
    return words_fit(c->lexer, states + c->first_word) ? fusm_compact_check(m, states)
                                                       : FUSM_FAULTY;
}

static fusm_status recover(const fusm_matcher *m, fusm_state *states)
{
    const struct fusm_compact *c = compact_of(m);
    size_t size = m->machine_count * sizeof *states;
    fusm_state *repaired = __builtin_alloca(size);
    copy_bytes(repaired, states, size);
    if (fusm_compact_recover(m, repaired) != FUSM_OK ||
        !words_fit(c->lexer, repaired + c->first_word))
        return FUSM_UNRECOVERABLE;
    copy_bytes(states, repaired, size);
    return FUSM_OK;
}

static void forget_failures(const struct fusm_compact *c, uint32_t *words)
{
    zero_bytes(words + LEXER_STORED_WORDS, (c->words - LEXER_STORED_WORDS) * sizeof *words);
}

static void complete(const fusm_matcher *m, fusm_state *states)
{
    const struct fusm_compact *c = compact_of(m);
    forget_failures(c, states + c->first_word);
    fusm_compact_protect(m, states + c->first_word);
}

static fusm_status check_call(const fusm_matcher *m, const fusm_state *states)
{
    return m && lexer_of(m) && states ? check(m, states) : FUSM_INVALID;
}

/* ---- The lexer's place ---- */

fusm_status fusm_lex_place(const fusm_matcher *m, const fusm_state *states, fusm_place *place)
{
    fusm_status status = place ? check_call(m, states) : FUSM_INVALID;
    if (status != FUSM_OK)
        return status;
    const uint32_t *words = states + compact_of(m)->first_word;
    place->start = lexer_position(words + LEXER_START);
    place->keep = lexer_position(words + LEXER_MARK);
    place->next = lexer_position(words + LEXER_NEXT);
    place->mode = action_mode(words[LEXER_ENTRY]);
    return FUSM_OK;
}

/* What has failed at a position fails there in every mode, so a lexer that stays put keeps it. */
static void move_to(const fusm_matcher *m, uint32_t *words, uint64_t position, uint32_t entry)
{
    if (lexer_position(words + LEXER_START) != position ||
        lexer_position(words + LEXER_NEXT) != position)
        forget_failures(compact_of(m), words);
    lexer_set_position(words + LEXER_START, position);
    lexer_set_position(words + LEXER_MARK, position);
    lexer_set_position(words + LEXER_NEXT, position);
    words[LEXER_ENTRY] = entry;
    words[LEXER_STATE] = words[LEXER_ACTION] = 0;
    fusm_compact_protect(m, words);
}

fusm_status fusm_lex_after(const fusm_matcher *m, fusm_state *states, const fusm_token *token)
{
    fusm_status status = token ? check_call(m, states) : FUSM_INVALID;
    if (status != FUSM_OK)
        return status;
    const struct fusm_compact *c = compact_of(m);
    if (token->end >= LEXER_POSITIONS || token->mode >= c->lexer->mode_count ||
        token->context >= c->lexer->context_count)
        return FUSM_INVALID;
    move_to(m, states + c->first_word, token->end, entry_of(token->mode, token->context));
    return FUSM_OK;
}

fusm_status fusm_set_mode(const fusm_matcher *m, fusm_state *states, size_t mode)
{
    fusm_status status = check_call(m, states);
    if (status != FUSM_OK)
        return status;
    if (mode >= lexer_of(m)->mode_count)
        return FUSM_INVALID;
    uint32_t *words = states + compact_of(m)->first_word;
    move_to(m, words, lexer_position(words + LEXER_START),
            entry_of((uint32_t)mode, action_context(words[LEXER_ENTRY])));
    return FUSM_OK;
}

/* ---- The primaries ---- */

/* Turns a number of tokens into the end of the last of them. */
struct token_relay {
    const fusm_token *tokens;
    uint64_t fed; /* the end of the token before the first */
    fusm_on_match *on_match;
    void *user;
};

static int relay_token_match(void *user, size_t primary, uint64_t count)
{
    const struct token_relay *relay = user;
    return relay->on_match(relay->user, primary,
                           count > 0 ? relay->tokens[count - 1].end : relay->fed);
}

static fusm_status feed_kinds(const fusm_matcher *plain, fusm_state *states, size_t count,
                              struct token_relay *relay)
{
    fusm_status status = FUSM_OK;
    for (size_t done = 0; done < count && status == FUSM_OK; done += BATCH) {
        uint8_t kinds[BATCH];
        size_t size = count - done < BATCH ? count - done : BATCH;
        for (size_t i = 0; i < size; i++)
            kinds[i] = (uint8_t)relay->tokens[done + i].kind;
        status = fusm_feed(plain, states, done, kinds, size,
                           relay->on_match ? relay_token_match : NULL, relay);
    }
    return status;
}

static int tokens_fit(const struct fusm_lexer *lexer, const fusm_token *tokens, size_t count)
{
    int fit = tokens[count - 1].end < LEXER_POSITIONS;
    for (size_t i = 0; i < count; i++)
        fit &= tokens[i].kind < lexer->token_count;
    return fit;
}

fusm_status fusm_feed_tokens(const fusm_matcher *m, fusm_state *states, const fusm_token *tokens,
                             size_t count, fusm_on_match *on_match, void *user)
{
    fusm_status status = tokens || count == 0 ? check_call(m, states) : FUSM_INVALID;
    if (status != FUSM_OK || count == 0 || !compact_of(m)->plain)
        return status;
    const struct fusm_compact *c = compact_of(m);
    if (!tokens_fit(c->lexer, tokens, count))
        return FUSM_INVALID;
    uint32_t *words = states + c->first_word;
    size_t size = c->first_word * sizeof *states;
    fusm_state *moved = __builtin_alloca(size);
    copy_bytes(moved, states, size);
    struct token_relay relay = {tokens, lexer_position(words + LEXER_FED), on_match, user};
    status = feed_kinds(c->plain, moved, count, &relay);
    if (status != FUSM_OK)
        return status;
    copy_bytes(states, moved, size);
    lexer_set_position(words + LEXER_FED, tokens[count - 1].end);
    fusm_compact_protect(m, words);
    return FUSM_OK;
}

/* Text is for fusm_lex. */
/* NOLINTNEXTLINE(readability-non-const-parameter): the table of calls gives the type */
static fusm_status feed(const fusm_matcher *m, fusm_state *states, uint64_t offset,
                        const void *data, size_t size, fusm_on_match *on_match, void *user)
{
    (void)m, (void)states, (void)offset, (void)data, (void)size, (void)on_match, (void)user;
    return FUSM_INVALID;
}

static fusm_status finish(const fusm_matcher *m, fusm_state *states, uint64_t offset,
                          fusm_on_match *on_match, void *user)
{
    const struct fusm_compact *c = compact_of(m);
    fusm_status status = check(m, states);
    if (status != FUSM_OK || !c->plain)
        return status;
    (void)offset;
    return fusm_finish(c->plain, states, lexer_position(states + c->first_word + LEXER_FED),
                       on_match, user);
}

static fusm_status feed_one(const fusm_matcher *m, size_t machine, fusm_state *state,
                            uint64_t offset, const void *data, size_t size, fusm_on_match *on_match,
                            void *user)
{
    return fusm_feed_one(compact_of(m)->plain, machine, state, offset, data, size, on_match, user);
}

static fusm_status finish_one(const fusm_matcher *m, size_t machine, fusm_state *state,
                              uint64_t offset, fusm_on_match *on_match, void *user)
{
    return fusm_finish_one(compact_of(m)->plain, machine, state, offset, on_match, user);
}

const struct fusm_compact_calls FUSM_LEXER_CALLS = {check,    recover,    feed,    finish,
                                                    feed_one, finish_one, complete};
