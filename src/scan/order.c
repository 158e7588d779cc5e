/* Reports often arrive in order, which one pass confirms. Otherwise a radix sort over the bits in
 * use keeps the cost of each constant, however dense they are. */
#include "scan/order.h"

#include "scan/rows.h"
#include "support/bits.h"

#include <string.h>

enum {
    FEW = 48,
    DIGIT_BITS = 10,
    DIGITS = 1 << DIGIT_BITS,
};

struct order order_new(size_t primaries, uint64_t position)
{
    return (struct order){.base = position, .primary_bits = bits_for(primaries)};
}

void order_free(struct order *order)
{
    vec_free(&order->reports);
    vec_free(&order->spare);
}

static void insertion_sort(uint64_t *items, size_t count)
{
    for (size_t i = 1; i < count; i++) {
        uint64_t item = items[i];
        size_t at = i;
        for (; at > 0 && items[at - 1] > item; at--)
            items[at] = items[at - 1];
        items[at] = item;
    }
}

static void radix_pass(const uint64_t *from, uint64_t *to, size_t count, unsigned shift)
{
    size_t starts[DIGITS + 1] = {0};
    for (size_t i = 0; i < count; i++)
        starts[(from[i] >> shift) % DIGITS + 1]++;
    for (size_t digit = 1; digit < DIGITS; digit++)
        starts[digit] += starts[digit - 1];
    for (size_t i = 0; i < count; i++)
        to[starts[(from[i] >> shift) % DIGITS]++] = from[i];
}

static void sort(struct order *order)
{
    uint64_t *from = order->reports.items, used = 0;
    size_t count = order->reports.count;
    if (count <= FEW) {
        insertion_sort(from, count);
        return;
    }
    bool sorted = true;
    for (size_t i = 1; i < count; i++) {
        sorted &= from[i - 1] <= from[i];
        used |= from[i - 1] | from[i];
    }
    if (sorted)
        return;
    vec_reserve(&order->spare, count);
    uint64_t *to = order->spare.items;
    for (unsigned shift = 0; shift < 64 && used >> shift != 0; shift += DIGIT_BITS) {
        radix_pass(from, to, count, shift);
        uint64_t *filled = to;
        to = from;
        from = filled;
    }
    if (from != order->reports.items)
        memcpy(order->reports.items, from, count * sizeof *from);
}

void order_release(struct order *order, uint64_t position, size_t primaries, order_visitor *visit,
                   void *context)
{
    sort(order);
    uint64_t *reports = order->reports.items;
    unsigned bits = order->primary_bits;
    uint64_t mask = (UINT64_C(1) << bits) - 1, moved = (position - order->base) << bits;
    uint64_t bound = moved + MIN(primaries, mask + 1);
    size_t count = order->reports.count, at = 0;
    for (; at < count && reports[at] < bound; at++)
        if (at == 0 || reports[at] != reports[at - 1])
            visit(context, order->base + (reports[at] >> bits), (size_t)(reports[at] & mask));
    for (size_t i = at; i < count; i++)
        reports[i - at] = reports[i] - moved;
    order->reports.count = count - at;
    order->base = position;
}

void order_print_match(void *context, uint64_t position, size_t primary)
{
    rows_match(context, position, primary);
}
