/* A lexer's words in states[]. fusm_lexer.h has their order. */
#ifndef FUSM_LEXER_WORDS_H
#define FUSM_LEXER_WORDS_H

#include "compact_parity.h"
#include "fusm_lexer.h"

/* Every position is below this. */
#define LEXER_POSITIONS (UINT64_C(1) << 2 * LEXER_WORD_BITS)

static inline uint64_t lexer_position(const uint32_t *words)
{
    return (uint64_t)words[1] << LEXER_WORD_BITS | words[0];
}

static inline void lexer_set_position(uint32_t *words, uint64_t position)
{
    words[0] = (uint32_t)position & (UINT32_MAX >> (32 - LEXER_WORD_BITS));
    words[1] = (uint32_t)(position >> LEXER_WORD_BITS);
}

static inline int lexer_has_entry(const struct fusm_lexer *lexer, uint32_t action)
{
    return action_mode(action) < lexer->mode_count && action_context(action) < lexer->context_count;
}

static inline uint32_t lexer_entry_state(const struct fusm_lexer *lexer, uint32_t entry)
{
    return lexer->entries[action_mode(entry) * lexer->context_count + action_context(entry)];
}

/* Whether the words that are stored are safe to run. Each must be known to be in range. */
static inline int lexer_words_fit(const struct fusm_lexer *lexer, const uint32_t *words)
{
    uint64_t start = lexer_position(words + LEXER_START), mark = lexer_position(words + LEXER_MARK);
    uint32_t entry = words[LEXER_ENTRY], action = words[LEXER_ACTION];
    return start <= mark && mark <= lexer_position(words + LEXER_NEXT) &&
           entry == action_entry(entry) && lexer_has_entry(lexer, entry) &&
           words[LEXER_STATE] < lexer->state_count &&
           (action == 0 ? mark == start
                        : mark > start && action_kind(action) + 1 <= lexer->token_count &&
                              lexer_has_entry(lexer, action));
}

#endif
