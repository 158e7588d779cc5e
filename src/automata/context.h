/* What assertions such as `^` and `\b` can see: the kind of neighbour on each side of a position.
 */
#ifndef FUSM_AUTOMATA_CONTEXT_H
#define FUSM_AUTOMATA_CONTEXT_H

#include <stdbool.h>
#include <stdint.h>

enum side {
    SIDE_EDGE, /* no byte: the start or the end */
    SIDE_LF,
    SIDE_CR,
    SIDE_WORD,
    SIDE_OTHER,
    SIDE_COUNT,
};

/* A set of sides has one bit for each. An assertion is a set of (before, after) pairs: for each
 * side before, the set of sides after. */
enum {
    ANY_SIDE = (1 << SIDE_COUNT) - 1,
    ASSERT_NOTHING = (1 << (SIDE_COUNT * SIDE_COUNT)) - 1, /* holds everywhere */
};

static inline enum side side_of(unsigned byte)
{
    if (byte == '\n')
        return SIDE_LF;
    if (byte == '\r')
        return SIDE_CR;
    return (byte | 32) - 'a' < 26 || byte - '0' < 10 || byte == '_' ? SIDE_WORD : SIDE_OTHER;
}

/* Holds where the side before is in one set and the side after is in the other. */
static inline uint32_t assertion_between(unsigned before, unsigned after)
{
    uint32_t assertion = 0;
    for (unsigned side = 0; side < SIDE_COUNT; side++)
        if ((before >> side) & 1)
            assertion |= after << (side * SIDE_COUNT);
    return assertion;
}

#define ASSERT_START assertion_between(1 << SIDE_EDGE, ANY_SIDE)
#define ASSERT_END assertion_between(ANY_SIDE, 1 << SIDE_EDGE)

static inline bool assertion_holds(uint32_t assertion, unsigned before, unsigned after)
{
    return (assertion >> (before * SIDE_COUNT + after)) & 1;
}

/* The same assertion for text that is read backwards. */
static inline uint32_t assertion_mirrored(uint32_t assertion)
{
    uint32_t mirrored = 0;
    for (unsigned before = 0; before < SIDE_COUNT; before++)
        for (unsigned after = 0; after < SIDE_COUNT; after++)
            if (assertion_holds(assertion, before, after))
                mirrored |= UINT32_C(1) << (after * SIDE_COUNT + before);
    return mirrored;
}

#endif
