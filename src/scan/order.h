/* Puts reports in the order of the rows: by position, then by primary. */
#ifndef FUSM_SCAN_ORDER_H
#define FUSM_SCAN_ORDER_H

#include "support/vec.h"

#include <stdbool.h>

struct order {
    /* Each report is one number: its distance from `base`, then `primary_bits` bits of primary. */
    VEC(uint64_t) reports;
    VEC(uint64_t) spare;
    uint64_t base;
    unsigned primary_bits;
};

/* Empty, for a stream that is at `position`. */
struct order order_new(size_t primaries, uint64_t position);
void order_free(struct order *order);

/* The position is not before the last release's, and at most 2^32 after it. */
static inline void order_add(struct order *order, uint64_t position, size_t primary)
{
    vec_push(&order->reports, (position - order->base) << order->primary_bits | primary);
}

typedef void order_visitor(void *context, uint64_t position, size_t primary);

/* Visits and forgets the reports before `position`, and those at it whose primary is below
 * `primaries`, which may be SIZE_MAX. A report that was added twice is visited once. */
void order_release(struct order *order, uint64_t position, size_t primaries, order_visitor *visit,
                   void *context);

/* The visitor for byte mode: rows_match on a `struct rows`. */
order_visitor order_print_match;

#endif
