/* The generated scanners that find spans, and how the runtime uses them. It is part of the contract
 * in fusm_object.h. */
#ifndef FUSM_SPAN_H
#define FUSM_SPAN_H

#include "fusm_object.h"

/* A scanner's states are its own, save that each machine starts a line in state 0. */
#define FUSM_SPAN_DEAD UINT32_MAX /* no match can follow */
#define FUSM_SPAN_ENTER (UINT32_MAX - 1)
#define FUSM_SPAN_NONE SIZE_MAX

/* Runs the reverse machine from byte `to` - 1 down to byte `from`, and on over the line's start if
 * `from` is 0. Returns the least place at which it saw a match start, or FUSM_SPAN_NONE. Unless
 * `starts` is null, it sets bit (p - from) % 8 of byte (p - from) / 8 there for each such place p,
 * which is from `from` to `to`. A start that needs the byte before it is seen with that byte. */
typedef size_t fusm_span_reverse_code(const void *tables, const uint8_t *line, size_t from,
                                      size_t to, fusm_state *state, uint8_t *starts);

/* Runs the forward machine from byte `from` up to byte `to` - 1, and on over the line's end if `to`
 * is `size`. Returns the greatest place at which it saw a match end, or FUSM_SPAN_NONE. The state
 * is not dead; FUSM_SPAN_ENTER begins a match at `from`. */
typedef size_t fusm_span_forward_code(const void *tables, const uint8_t *line, size_t size,
                                      size_t from, size_t to, fusm_state *state);

/* All null if there is none. */
struct fusm_span_scanner {
    fusm_span_reverse_code *reverse;
    fusm_span_forward_code *forward;
    const void *tables;
};

enum {
    FUSM_PIVOT_FIRST = 1,  /* a match may begin with this byte */
    FUSM_PIVOT_BEFORE = 2, /* it may be in a match before the first pivot; never the pivot itself */
};

/* A byte that every match holds, so that matches can start only just before it. */
struct fusm_span_pivot {
    uint8_t byte;
    uint8_t roles[256];
};

struct fusm_span_table {
    struct fusm_span_scanner key;
    const struct fusm_span_scanner *patterns; /* by primary; null if none has a scanner */
    const struct fusm_span_pivot *key_pivot;  /* null if the key has none */
};

/* Finds the leftmost-longest match in a line. Returns 0 if there is none. */
int fusm_span_first(const struct fusm_span_scanner *scanner, const uint8_t *line, size_t size,
                    fusm_span *span);

#endif
