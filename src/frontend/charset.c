/* Arithmetic on lists of ranges. */
#include "frontend/charset.h"

void charset_add(charset *set, uint32_t low, uint32_t high)
{
    vec_push(set, (struct code_range){low, high});
}

void charset_add_all(charset *set, const charset *other)
{
    vec_each (range, other)
        vec_push(set, *range);
}

static int by_low_end(const void *left, const void *right)
{
    const struct code_range *a = left, *b = right;
    return (a->low > b->low) - (a->low < b->low);
}

void charset_tidy(charset *set)
{
    if (set->count < 2)
        return;
    qsort(set->items, set->count, sizeof *set->items, by_low_end);
    struct code_range *last = set->items;
    vec_each (range, set) {
        if (range->low > last->high + 1)
            *++last = *range;
        else
            last->high = MAX(last->high, range->high);
    }
    set->count = (size_t)(last - set->items) + 1;
}

void charset_negate(charset *set, uint32_t highest)
{
    charset_tidy(set);
    charset gaps = {0};
    uint32_t low = 0;
    vec_each (range, set) {
        if (range->low > low)
            charset_add(&gaps, low, range->low - 1);
        low = range->high + 1;
    }
    if (low <= highest)
        charset_add(&gaps, low, highest);
    vec_free(set);
    *set = gaps;
}

void charset_fold_ascii(charset *set)
{
    const uint32_t case_bit = 'a' ^ 'A';
    for (size_t i = 0, count = set->count; i < count; i++)
        for (uint32_t a = 'A'; a <= 'a'; a += case_bit) {
            uint32_t low = MAX(set->items[i].low, a), high = MIN(set->items[i].high, a + 25);
            if (low <= high)
                charset_add(set, low ^ case_bit, high ^ case_bit);
        }
    charset_tidy(set);
}

bool charset_has(const charset *set, uint32_t code)
{
    size_t low = 0, high = set->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (set->items[middle].high < code)
            low = middle + 1;
        else
            high = middle;
    }
    return low < set->count && set->items[low].low <= code;
}
