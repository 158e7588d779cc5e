/* Compact matchers and their rule sets. It is part of the contract in fusm_object.h.
 *
 * A rule set is one position automaton for many patterns. Generated code searches for its triggers,
 * and steps only the positions that those have woken. The runtime unpacks the state into a frame on
 * the stack before that, and packs it again afterwards. */
#ifndef FUSM_FUSM_RULESET_H
#define FUSM_FUSM_RULESET_H

#include "fusm_object.h"

enum {
    RULESET_MAX_HISTORY = 255,
    /* Places number the bytes of one call, and this is the first one's. The history lies before it.
     */
    RULESET_ORIGIN = 640,
    /* The most bytes before a place that the search reads. It is a multiple of 64. */
    RULESET_MAX_MARGIN = 320,
    RULESET_WORD_BITS = 31,
    RULESET_WORD_BYTES = 3,
    /* Word 0 holds the bytes seen, counted up to one more than the history. The bits from this one
     * on hold how many of them must be scanned again to wake the positions that they imply. */
    RULESET_REPLAY_SHIFT = 16,
};

#define RULESET_NO_PLACE SIZE_MAX

/* What a live position does. An action is two words: a primary or a gap, and then these bits with a
 * slot above them. A pattern that can find one end twice has a slot, which keeps its last end. */
enum ruleset_action {
    ACTION_AFTER = 1,      /* report a match that ends after the byte */
    ACTION_BEFORE = 2,     /* or before it */
    ACTION_FINAL = 4,      /* or after it, if the stream ends */
    ACTION_MUTE = 8,       /* only note in the slot that it has been reported */
    ACTION_OPEN = 16,      /* make a gap live */
    ACTION_LAST = 32,      /* of its position */
    ACTION_SLOT_SHIFT = 6, /* slots count from 1 */
};

/* A bit's number within words of 31 bits counts 32 for each word. */
struct fusm_gap {
    uint32_t bit;                 /* among the gaps' live bits */
    uint32_t depth;               /* the age from which its age makes no difference */
    uint32_t stop;                /* the number of its stop set: the bytes that end it */
    uint32_t wait_bit, wait_mask; /* its field of the state, which holds the depth less the age */
};

/* Its field of the state holds 0, or the rank of its highest-ranking live position, from 1. */
struct fusm_chain {
    uint32_t first, count; /* of its pairs in `links`, by rank */
    uint32_t bit, mask;    /* its field */
};

/* What becomes of a live position when a call ends. A value lies above the kind. */
enum ruleset_keeping {
    KEPT_BY_HISTORY, /* the bytes that imply it, or 0 if it does not matter */
    KEPT_AS_BIT,     /* its stored bit */
    KEPT_IN_CHAIN,   /* its pair in `links` */
    KEEPING_KINDS = 4,
};

/* Every member is as wide as a pointer. A bit's number is 64 times its word's, plus its own. */
struct fusm_frame {
    fusm_on_match *on_match; /* null while the history is scanned again; no gap opens then either */
    void *user;
    const uint64_t *offset; /* in the stream, of place 0 */
    size_t floor;           /* the first place that holds a byte of the stream */
    size_t anchor;          /* the place of the stream's first byte, or 0 if that is not at hand */
    size_t end;             /* of the bytes that are being scanned */
    /* The live positions, as they are before the byte at `cursor`. */
    size_t cursor, count;
    size_t zeroed;     /* `bits` is not touched until a position wakes */
    uint64_t *bits;    /* by word */
    uint32_t *list;    /* the `count` words that are not zero, and room for one more */
    uint64_t *pending; /* room for a pair of cells for each of those */
    uint64_t *parking; /* the generated code's own, during one scan */
    /* Gaps. A live one may have ended since it was last looked at. */
    uint32_t *live, *young; /* a bit for each */
    size_t *births;         /* by gap, if it is young: the place of the first byte in it */
    size_t *clean; /* by stop set: none of it lies before this place; RULESET_NO_PLACE if no gap is
                      live */
    /* Slots. */
    uint32_t *used; /* a bit for each */
    size_t *ends;   /* by slot, if it is used */
};

/* Scans the places from `from` to `to`. `bytes` is at `from`, and the margin before it may be read.
 * Returns FUSM_OK or FUSM_STOPPED. */
typedef int fusm_ruleset_code(struct fusm_frame *frame, const uint8_t *bytes, size_t from,
                              size_t to);

/* The state's words are word 0, the history, the gaps' live bits, their waits, the chains and the
 * stored bits.
 */
struct fusm_ruleset {
    fusm_ruleset_code *scan;
    const struct fusm_gap *gaps;
    const uint32_t *first_waiting; /* by word of waits, and one more: its first gap */
    const uint32_t *stop_first;    /* by stop set, and one more: its first pair in `stop_gaps` */
    const uint32_t *stop_gaps;     /* pairs of a word of live bits and a mask */
    const struct fusm_chain *chains;
    const uint32_t *first_chain; /* by word of chains, and one more */
    const uint32_t *links;       /* pairs of a position's bit and its chain */
    const uint32_t *stored;      /* by stored bit: a position's bit, and how long ago it was live */
    const uint32_t *keeping;     /* by bit */
    const uint32_t *first_action; /* by bit; 0 if it has none */
    const uint32_t *actions;
    uint32_t history, margin;
    uint32_t live_at, waits_at, chains_at, stored_at, state_words; /* in words */
    uint32_t gap_count, stop_count, stored_count, slot_count, word_count;
    uint32_t resident; /* 1 if bit 0 is the floating root, which is always live */
    uint32_t mixed;    /* 1 if a slot may be needed from one call to the next */
};

/* These act as fusm_feed and fusm_finish do, on one copy of the words. `on_match` is not null. */
fusm_status fusm_ruleset_feed(const struct fusm_ruleset *r, uint32_t *words, uint64_t offset,
                              const uint8_t *data, size_t size, fusm_on_match *on_match,
                              void *user);
fusm_status fusm_ruleset_finish(const struct fusm_ruleset *r, const uint32_t *words,
                                uint64_t offset, fusm_on_match *on_match, void *user);

/* What fusm.h does for a compact matcher. Only such objects refer to it, so that a small image does
 * without the code. */
struct fusm_compact_calls {
    fusm_status (*check)(const fusm_matcher *m, const fusm_state *states);
    fusm_status (*recover)(const fusm_matcher *m, fusm_state *states);
    fusm_status (*feed)(const fusm_matcher *m, fusm_state *states, uint64_t offset,
                        const void *data, size_t size, fusm_on_match *on_match, void *user);
    fusm_status (*finish)(const fusm_matcher *m, fusm_state *states, uint64_t offset,
                          fusm_on_match *on_match, void *user);
    fusm_status (*feed_one)(const fusm_matcher *m, size_t machine, fusm_state *state,
                            uint64_t offset, const void *data, size_t size, fusm_on_match *on_match,
                            void *user);
    fusm_status (*finish_one)(const fusm_matcher *m, size_t machine, fusm_state *state,
                              uint64_t offset, fusm_on_match *on_match, void *user);
    /* Fills in all other words, once the rule set's first have been loaded. */
    void (*complete)(const fusm_matcher *m, fusm_state *states);
};

#define FUSM_COMPACT_CALLS fusm_abi_2_compact
#define FUSM_COMPACT_CALLS_NAME "fusm_abi_2_compact"
extern const struct fusm_compact_calls FUSM_COMPACT_CALLS;

/* states[] holds the machines of `plain`, the rule set's words, and then either f parity words or,
 * if `copied`, f copies of those words. The matcher's own `machines`, `index` and code are null. */
struct fusm_compact {
    const struct fusm_compact_calls *calls;
    const fusm_matcher *plain;     /* the primaries that are DFSMs, with their backups; or null */
    const uint32_t *plain_numbers; /* by primary of `plain`: its number in the whole */
    const struct fusm_ruleset *ruleset;
    const struct fusm_lexer *lexer; /* if not null, it takes the place of the rule set */
    const char *names;
    const uint32_t *name_starts; /* by primary */
    uint32_t first_word, words;  /* of the rule set */
    uint32_t copied;
};

/* Null for a matcher with one state for each primary. */
static inline const struct fusm_compact *compact_of(const fusm_matcher *m)
{
    return m->feed_scope == FUSM_FEEDS_COMPACT ? ((const struct fusm_extended_matcher *)m)->compact
                                               : NULL;
}

/* The bytes of stack that the arrays of a frame take. */
static inline size_t ruleset_frame_size(const struct fusm_ruleset *r, size_t size_of_size)
{
    size_t words = (size_t)r->word_count + 1;
    return words * (3 * sizeof(uint64_t) + sizeof(uint32_t)) +
           ((size_t)r->gap_count + r->stop_count + r->slot_count + 1) * size_of_size +
           (2 * (size_t)(r->waits_at - r->live_at) + r->slot_count / 32 + 1) * sizeof(uint32_t);
}

#endif
