/* A set of byte values. A zeroed one is empty. */
#ifndef FUSM_SUPPORT_BYTESET_H
#define FUSM_SUPPORT_BYTESET_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

struct byteset {
    uint64_t words[4];
};

static inline void byteset_add(struct byteset *set, unsigned byte)
{
    set->words[byte / 64] |= UINT64_C(1) << (byte % 64);
}

static inline bool byteset_has(const struct byteset *set, unsigned byte)
{
    return (set->words[byte / 64] >> (byte % 64)) & 1;
}

static inline unsigned byteset_count(const struct byteset *set)
{
    unsigned count = 0;
    for (unsigned i = 0; i < 4; i++)
        count += (unsigned)__builtin_popcountll(set->words[i]);
    return count;
}

/* The least member that is `from` or more; 256 if there is none. */
static inline unsigned byteset_next(const struct byteset *set, unsigned from)
{
    for (; from < 256; from = (from | 63) + 1) {
        uint64_t rest = set->words[from / 64] >> (from % 64);
        if (rest != 0)
            return from + (unsigned)__builtin_ctzll(rest);
    }
    return 256;
}

static inline struct byteset byteset_union(struct byteset a, struct byteset b)
{
    for (unsigned i = 0; i < 4; i++)
        a.words[i] |= b.words[i];
    return a;
}

static inline struct byteset byteset_intersection(struct byteset a, struct byteset b)
{
    for (unsigned i = 0; i < 4; i++)
        a.words[i] &= b.words[i];
    return a;
}

static inline struct byteset byteset_complement(struct byteset set)
{
    for (unsigned i = 0; i < 4; i++)
        set.words[i] = ~set.words[i];
    return set;
}

static inline bool byteset_within(const struct byteset *part, const struct byteset *whole)
{
    uint64_t outside = 0;
    for (unsigned i = 0; i < 4; i++)
        outside |= part->words[i] & ~whole->words[i];
    return outside == 0;
}

static inline bool byteset_is_empty(const struct byteset *set)
{
    return (set->words[0] | set->words[1] | set->words[2] | set->words[3]) == 0;
}

/* The bytes from `low` to `high`, both included. */
static inline struct byteset byte_range(unsigned low, unsigned high)
{
    struct byteset set = {{0}};
    for (unsigned byte = low; byte <= high; byte++)
        byteset_add(&set, byte);
    return set;
}

/* Writes it as a regex's class. */
void byteset_dump(const struct byteset *set, FILE *stream);

#define ALL_BYTES byteset_complement((struct byteset){{0}})

#endif
