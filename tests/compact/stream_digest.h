/* A hash of all that a compact matcher reports and saves for a text. It needs no C library. */
#ifndef FUSM_TESTS_COMPACT_STREAM_DIGEST_H
#define FUSM_TESTS_COMPACT_STREAM_DIGEST_H

#include "backend/digest.h"

#include <fusm.h>

enum {
    DIGEST_MOST_WORDS = 4096
};

/* The reports of one call come in no fixed order. */
static inline int add_report(void *user, size_t primary, uint64_t end)
{
    uint64_t one = primary;
    digest_add(&one, end << 20);
    *(uint64_t *)user += one;
    return 0;
}

/* A word is lost before each piece. 0 if a call fails. */
static inline uint64_t stream_digest(const fusm_matcher *m, const char *text, size_t size)
{
    static fusm_state states[DIGEST_MOST_WORDS];
    static unsigned char saved[sizeof states + 64];
    uint64_t digest = 0;
    fusm_reset(m, states);
    for (size_t at = 0, piece = 1; at < size; at += piece) {
        piece = piece * 7 % 1009 < size - at ? piece * 7 % 1009 : size - at;
        states[at % fusm_machines(m)] = FUSM_LOST;
        if (fusm_recover(m, states) != FUSM_OK ||
            fusm_feed(m, states, at, text + at, piece, add_report, &digest) != FUSM_OK ||
            fusm_save(m, states, at + piece, saved, sizeof saved) != FUSM_OK)
            return 0;
        for (size_t i = fusm_save_size(m) - 4; i < fusm_save_size(m); i++)
            digest_add(&digest, saved[i]);
    }
    return digest;
}

#endif
