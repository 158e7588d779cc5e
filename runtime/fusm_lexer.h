/* What an object holds for a lexer, and what its generated code does. Like fusm_object.h, it is not
 * installed. */
#ifndef FUSM_LEXER_H
#define FUSM_LEXER_H

#include "fusm_ruleset.h"

/* An action is one word that says what a match gives, and how the next token begins. 0 is none. Its
 * low bits are an entry: a mode, and the context, which is what the rules can tell of the byte
 * before. Stored states hold actions. */
enum {
    ACTION_CONTEXT_BITS = 3,
    ACTION_ENTRY_BITS = 15,
    ACTION_SKIP = 1,        /* above the entry */
    ACTION_FIRST_TOKEN = 2, /* likewise, plus the token's kind */
    LEXER_MAX_MODES = 1 << (ACTION_ENTRY_BITS - ACTION_CONTEXT_BITS),
    LEXER_MAX_TOKENS = 65000,
};

enum {
    LEXER_SHORT_WAY_BACK = 16 /* bytes that are cheaper to read again than to remember */
};

static inline uint32_t entry_of(uint32_t mode, uint32_t context)
{
    return mode << ACTION_CONTEXT_BITS | context;
}

static inline uint32_t action_entry(uint32_t action)
{
    return action & ((1 << ACTION_ENTRY_BITS) - 1);
}

static inline uint32_t action_mode(uint32_t action)
{
    return action_entry(action) >> ACTION_CONTEXT_BITS;
}

static inline uint32_t action_context(uint32_t action)
{
    return action & ((1 << ACTION_CONTEXT_BITS) - 1);
}

/* UINT32_MAX for a skip. */
static inline uint32_t action_kind(uint32_t action)
{
    return (action >> ACTION_ENTRY_BITS) - ACTION_FIRST_TOKEN;
}

static inline uint32_t action_of(uint32_t kind, uint32_t entry)
{
    return (kind + ACTION_FIRST_TOKEN) << ACTION_ENTRY_BITS | entry;
}

/* The lexer's words in states[]. A position takes two, low half first. */
enum {
    LEXER_START = 0, /* of the token under way */
    LEXER_MARK = 2,  /* the end of its longest match so far, or else its start */
    LEXER_NEXT = 4,  /* the byte to read next */
    LEXER_FED = 6,   /* the end of the last token that the primaries have had */
    LEXER_ENTRY = 8,
    LEXER_STATE,  /* 0 until the token has a byte */
    LEXER_ACTION, /* of the match that ends at the mark */
    /* The rest only saves time, and is not stored. */
    LEXER_STORED_WORDS,
    LEXER_MARK_STATE = LEXER_STORED_WORDS, /* the state at the mark plus one, or 0 if unknown */
    LEXER_DOOMED,                          /* two sets of endless states; see lex.c */
    LEXER_WORD_BITS = 31,
};

static inline uint32_t lexer_set_words(uint32_t endless_states)
{
    return (endless_states + LEXER_WORD_BITS - 1) / LEXER_WORD_BITS;
}

/* What the generated code reads and updates. Its positions count from the start of the bytes. */
struct fusm_munch {
    size_t at, mark;
    uint32_t state, mark_state, action;
};

/* Walks one token on from `at` and `state`. Each match sets the other three members. Returns
 * non-zero once no longer match can follow, which is always so at the end of the `last` bytes. */
typedef int fusm_munch_code(struct fusm_munch *munch, const void *data, size_t size, int last);

/* From a token that begins at `at` in `state`, gives at most `room` tokens, and returns how many.
 * It stops before a token that meets the end of the bytes, and may before one that backs up. That
 * one begins at `at`, has been read as far as `mark`, and has its entry in `action`, which the
 * caller sets for the first. The code reads little more than `trusted` bytes ahead in vain. */
typedef uint32_t fusm_tokens_code(struct fusm_munch *munch, const void *data, size_t size,
                                  uint64_t offset, fusm_token *tokens, size_t room, size_t trusted);

/* Its words lie where a compact matcher has those of a rule set. */
struct fusm_lexer {
    fusm_munch_code *munch;
    fusm_tokens_code *tokens; /* may be null */
    const uint32_t *entries;  /* the states, by mode and then by context */
    /* In rising order: the states from which the lexer may read on for ever without a match. */
    const uint32_t *endless;
    const struct fusm_names *names; /* two lists, of the tokens and of the modes; may be null */
    uint32_t token_count, mode_count, context_count, state_count, endless_count;
};

#define FUSM_LEXER_CALLS fusm_abi_2_lexer
#define FUSM_LEXER_CALLS_NAME "fusm_abi_2_lexer"
extern const struct fusm_compact_calls FUSM_LEXER_CALLS;

/* Null for a matcher without tokens. */
static inline const struct fusm_lexer *lexer_of(const fusm_matcher *m)
{
    return compact_of(m) ? compact_of(m)->lexer : NULL;
}

#endif
