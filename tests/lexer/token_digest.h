/* A digest of a text's tokens, for programs without a C library. */
#ifndef FUSM_TESTS_TOKEN_DIGEST_H
#define FUSM_TESTS_TOKEN_DIGEST_H

#include <fusm.h>

/* The text comes in pieces, and a word is lost and repaired after each call. 0 on failure. */
static inline uint32_t token_digest(const fusm_matcher *m, const char *text, size_t size)
{
    static fusm_state states[64];
    static fusm_token tokens[2000];
    uint32_t digest = 1;
    fusm_reset(m, states);
    for (size_t end = 0, piece = 1, count = 0; end < size || count == 2000; piece *= 2) {
        end = size - end < piece ? size : end + piece;
        if (fusm_lex(m, states, 0, text, end, end == size, tokens, 2000, &count) != FUSM_OK)
            return 0;
        for (const fusm_token *token = tokens; token < tokens + count; token++)
            digest = digest * 31 + (uint32_t)(token->start + 3 * token->end) + 7 * token->kind +
                     11u * token->mode + 13u * token->context;
        states[end % 8] = FUSM_LOST;
        if (fusm_recover(m, states) != FUSM_OK)
            return 0;
    }
    return digest;
}

#endif
