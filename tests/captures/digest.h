/* One number for all the captures and spans of a matcher in some lines. It needs no C library, so
 * that foreign.c can work it out on other machines too. */
#ifndef FUSM_TESTS_CAPTURES_DIGEST_H
#define FUSM_TESTS_CAPTURES_DIGEST_H

#include <fusm.h>

struct digest {
    const fusm_matcher *matcher;
    uint32_t value;
};

static inline int digest_span(void *user, size_t primary, fusm_span span)
{
    struct digest *digest = user;
    digest->value = digest->value * 31 + (uint32_t)(primary + 97 * span.start + 8191 * span.end);
    return 0;
}

static inline int digest_captures(void *user, size_t primary, const fusm_span *groups)
{
    for (size_t i = 0; i <= fusm_groups(((struct digest *)user)->matcher, primary); i++)
        digest_span(user, primary, groups[i]);
    return 0;
}

/* Each line ends in LF, and a NUL follows the last. It is 0 if a call fails. */
static inline uint32_t digest_of(const fusm_matcher *matcher, const char *lines, void *scratch)
{
    struct digest digest = {matcher, 1};
    for (size_t size = 0; *lines; lines += size + 1) {
        for (size = 0; lines[size] != '\n';)
            size++;
        for (size_t i = 0; i < fusm_primaries(matcher); i++)
            if (fusm_each_span(matcher, i, lines, size, digest_span, &digest) != FUSM_OK ||
                fusm_each_capture(matcher, i, lines, size, scratch, fusm_scratch_size(matcher),
                                  digest_captures, &digest) != FUSM_OK)
                return 0;
    }
    return digest.value;
}

#endif
