/* fusm_lex. Generated code gives the tokens that need little backing up, many at a time. Here the
 * others are taken one by one: the lexer walks on until no longer match can follow, gives the
 * longest, and goes back to its end.
 *
 * That alone is quadratic for rules such as `a` and `a*b`. So, as in Reps, "Maximal-munch
 * tokenization in linear time", the lexer remembers where it has failed. It has no room for his
 * table of states by position, and needs none: the states that failed at one position lead to those
 * that failed at the next. It keeps that set of doomed states for the mark and for the next byte,
 * and ends a token as soon as it is in one of them. */
#include "lexer_words.h"

enum {
    FEW_TOKENS = 4, /* are quicker one by one, */
    FEW_BYTES = 16, /* as are these */
    LEAST_TRUST = 128,
    LONGEST_PAUSE = 4096,
    MOST_ROOM = 1 << 30,
};

#define NO_MARK SIZE_MAX
#define NOT_ENDLESS UINT32_MAX

struct lexing {
    const struct fusm_lexer *lexer;
    const uint8_t *data;
    size_t size;
    uint64_t offset;
    int last;
    fusm_token *tokens;
    size_t count, capacity;

    uint64_t start, mark, next;
    uint32_t entry, state, action, mark_state; /* as in the words, but `state` is always true */
    uint32_t *doomed_at_mark, *doomed_at_next, *spare;
    uint32_t set_words;
    int any_at_mark, any_at_next;

    /* Where the code for many tokens keeps stopping, it is left alone for ever longer. */
    uint64_t paused_until;
    size_t pause, trusted;
};

/* ---- Doomed states ---- */

static uint32_t endless_number(const struct fusm_lexer *lexer, uint32_t state)
{
    uint32_t low = 0, high = lexer->endless_count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (lexer->endless[middle] == state)
            return middle;
        if (lexer->endless[middle] < state)
            low = middle + 1;
        else
            high = middle;
    }
    return NOT_ENDLESS;
}

/* Returns 0 for a state that is not endless: it fails soon enough by itself. */
static int doom(const struct fusm_lexer *lexer, uint32_t *set, uint32_t state)
{
    uint32_t number = endless_number(lexer, state);
    if (number != NOT_ENDLESS)
        set[number / LEXER_WORD_BITS] |= UINT32_C(1) << number % LEXER_WORD_BITS;
    return number != NOT_ENDLESS;
}

static int any_of(const uint32_t *set, uint32_t words)
{
    uint32_t bits = 0;
    for (uint32_t i = 0; i < words; i++)
        bits |= set[i];
    return bits != 0;
}

static void copy_set(const struct lexing *l, uint32_t *to, const uint32_t *from)
{
    for (uint32_t i = 0; i < l->set_words; i++)
        to[i] = from[i];
}

static void remember_at_mark(struct lexing *l)
{
    copy_set(l, l->doomed_at_mark, l->doomed_at_next);
    l->any_at_mark = l->any_at_next;
}

/* Moves the doomed states over one byte. Returns whether `state` was one of them. */
static int step_doomed(struct lexing *l, size_t at, uint32_t state)
{
    int met = 0;
    l->any_at_next = 0;
    for (uint32_t i = 0; i < l->set_words; i++) {
        l->spare[i] = l->doomed_at_next[i];
        l->doomed_at_next[i] = 0;
    }
    for (uint32_t i = 0; i < l->set_words; i++)
        for (uint32_t bits = l->spare[i], bit = 0; bits != 0; bits >>= 1, bit++) {
            if (!(bits & 1))
                continue;
            struct fusm_munch munch;
            munch.at = at;
            munch.state = l->lexer->endless[i * LEXER_WORD_BITS + bit];
            met |= munch.state == state;
            if (!l->lexer->munch(&munch, l->data, at + 1, 0))
                l->any_at_next |= doom(l->lexer, l->doomed_at_next, munch.state);
        }
    return met;
}

/* What has failed for want of bytes may yet match, should the caller go on with more. */
static void forget_doomed(struct lexing *l)
{
    for (uint32_t i = 0; i < l->set_words; i++)
        l->doomed_at_mark[i] = l->doomed_at_next[i] = 0;
    l->any_at_mark = l->any_at_next = 0;
}

/* ---- One token ---- */

/* Walks on to `end` at most. Returns whether the token is complete. */
static int walk(struct lexing *l, size_t end, int last)
{
    struct fusm_munch munch;
    munch.at = (size_t)(l->next - l->offset);
    munch.mark = NO_MARK;
    munch.state = l->state;
    int complete = l->lexer->munch(&munch, l->data, end, last);
    l->next = l->offset + munch.at;
    l->state = munch.state;
    if (munch.mark != NO_MARK) {
        l->mark = l->offset + munch.mark;
        l->mark_state = munch.mark_state + 1;
        l->action = munch.action;
    }
    return complete;
}

/* A match that had to see this byte ends before it, and any other after it. */
static int walk_beside_doomed(struct lexing *l)
{
    uint64_t before = l->next;
    uint32_t state = l->state;
    size_t at = (size_t)(before - l->offset);
    int complete = walk(l, at + 1, 0);
    if (l->mark == before)
        remember_at_mark(l);
    complete |= step_doomed(l, at, state);
    if (l->mark > before)
        remember_at_mark(l);
    return complete;
}

static int walk_token(struct lexing *l)
{
    while (l->any_at_next && l->next - l->offset < l->size)
        if (walk_beside_doomed(l))
            return 1;
    if (l->next == l->start && l->next - l->offset == l->size)
        return 0;
    uint64_t mark = l->mark;
    int complete = walk(l, l->size, l->last);
    if (l->any_at_mark && l->mark != mark)
        remember_at_mark(l);
    return complete;
}

static void begin_token(struct lexing *l, uint64_t start, uint32_t action)
{
    l->start = l->mark = l->next = start;
    l->entry = action_entry(action);
    l->state = lexer_entry_state(l->lexer, l->entry);
    l->action = l->mark_state = 0;
}

static void end_token(struct lexing *l)
{
    if (action_kind(l->action) != UINT32_MAX) {
        fusm_token *token = &l->tokens[l->count++];
        token->start = l->start;
        token->end = l->mark;
        token->kind = action_kind(l->action);
        token->mode = (uint16_t)action_mode(l->action);
        token->context = (uint16_t)action_context(l->action);
    }
    if (l->next - l->mark > LEXER_SHORT_WAY_BACK && l->mark_state != 0)
        l->any_at_mark |= doom(l->lexer, l->doomed_at_mark, l->mark_state - 1);
    if (l->any_at_mark || l->any_at_next)
        copy_set(l, l->doomed_at_next, l->doomed_at_mark);
    l->any_at_next = l->any_at_mark;
    begin_token(l, l->mark, l->action);
}

/* ---- Many tokens ---- */

static int may_take_many(const struct lexing *l)
{
    return l->lexer->tokens && l->next == l->start && l->next >= l->paused_until &&
           !l->any_at_next && l->capacity - l->count >= FEW_TOKENS &&
           l->size - (size_t)(l->next - l->offset) >= FEW_BYTES;
}

static void take_many(struct lexing *l)
{
    size_t from = (size_t)(l->next - l->offset), room = l->capacity - l->count;
    struct fusm_munch munch;
    munch.at = from;
    munch.state = l->state;
    munch.action = l->entry;
    l->count += l->lexer->tokens(&munch, l->data, l->size, l->offset, l->tokens + l->count,
                                 room < MOST_ROOM ? room : MOST_ROOM, l->trusted);
    begin_token(l, l->offset + munch.at, munch.action);
    size_t progress = munch.at - from;
    l->trusted = LEAST_TRUST + progress;
    l->pause = progress >= LEAST_TRUST / 4 ? 0
               : l->pause < LONGEST_PAUSE  ? 2 * l->pause + 8
                                           : l->pause;
    l->paused_until = l->offset + munch.mark + l->pause + 1;
}

static fusm_status take_tokens(struct lexing *l)
{
    while (l->count < l->capacity) {
        if (l->next < l->offset)
            return FUSM_STOPPED;
        if (l->next - l->offset > l->size)
            break;
        if (may_take_many(l)) {
            take_many(l);
            continue;
        }
        if (!walk_token(l))
            break;
        if (l->action == 0)
            return FUSM_FAULTY;
        end_token(l);
    }
    return FUSM_OK;
}

/* ---- The call ---- */

static void unpack(struct lexing *l, uint32_t *words)
{
    l->start = lexer_position(words + LEXER_START);
    l->mark = lexer_position(words + LEXER_MARK);
    l->next = lexer_position(words + LEXER_NEXT);
    l->entry = words[LEXER_ENTRY];
    l->state = l->next == l->start ? lexer_entry_state(l->lexer, l->entry) : words[LEXER_STATE];
    l->action = words[LEXER_ACTION];
    l->mark_state = words[LEXER_MARK_STATE];
    l->set_words = lexer_set_words(l->lexer->endless_count);
    l->doomed_at_mark = words + LEXER_DOOMED;
    l->doomed_at_next = l->doomed_at_mark + l->set_words;
    l->any_at_mark = any_of(l->doomed_at_mark, l->set_words);
    l->any_at_next = any_of(l->doomed_at_next, l->set_words);
    l->paused_until = 0;
    l->pause = 0;
    l->trusted = SIZE_MAX / 2;
}

static void pack(const struct lexing *l, uint32_t *words)
{
    lexer_set_position(words + LEXER_START, l->start);
    lexer_set_position(words + LEXER_MARK, l->mark);
    lexer_set_position(words + LEXER_NEXT, l->next);
    words[LEXER_ENTRY] = l->entry;
    words[LEXER_STATE] = l->next == l->start ? 0 : l->state;
    words[LEXER_ACTION] = l->action;
    words[LEXER_MARK_STATE] = l->mark_state;
}

fusm_status fusm_lex(const fusm_matcher *m, fusm_state *states, uint64_t offset, const void *data,
                     size_t size, int last, fusm_token *tokens, size_t capacity, size_t *count)
{
    if (count)
        *count = 0;
    if (!m || !lexer_of(m) || !states || (!data && size > 0) || !tokens || capacity == 0 ||
        !count || offset >= LEXER_POSITIONS || size >= LEXER_POSITIONS - offset)
        return FUSM_INVALID;
    if (fusm_check(m, states) != FUSM_OK)
        return FUSM_FAULTY;
    uint32_t *words = states + compact_of(m)->first_word;
    struct lexing l;
    l.lexer = lexer_of(m);
    l.data = data;
    l.size = size;
    l.offset = offset;
    l.last = last;
    l.tokens = tokens;
    l.count = 0;
    l.capacity = capacity;
    unpack(&l, words);
    l.spare = __builtin_alloca(l.set_words * sizeof *l.spare + 1);
    fusm_status status = take_tokens(&l);
    if (last && l.start == offset + size)
        forget_doomed(&l);
    pack(&l, words);
    fusm_compact_protect(m, words);
    *count = l.count;
    return status;
}
