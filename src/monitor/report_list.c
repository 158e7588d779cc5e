/* Collects and orders reports. */
#include "monitor/report_list.h"

#include <string.h>

#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

void reports_add(struct reports *reports, struct report report)
{
    report.key = arena_copy(&reports->keys, report.key, report.key_size);
    vec_push(&reports->list, report);
}

int report_compare(const struct report *a, const struct report *b)
{
    if (a->deadline != b->deadline)
        return COMPARE(a->deadline, b->deadline);
    if (a->primary != b->primary)
        return COMPARE(a->primary, b->primary);
    size_t common = MIN(a->key_size, b->key_size);
    int order = common > 0 ? memcmp(a->key, b->key, common) : 0;
    return order != 0 ? order : COMPARE(a->key_size, b->key_size);
}

static int compare(const void *left, const void *right)
{
    const struct report *a = left, *b = right;
    return a->cause != b->cause ? COMPARE(a->cause, b->cause) : report_compare(a, b);
}

void reports_sort(struct reports *reports)
{
    struct report *items = reports->list.items;
    size_t sorted = 1;
    while (sorted < reports->list.count && compare(&items[sorted - 1], &items[sorted]) <= 0)
        sorted++;
    if (sorted < reports->list.count)
        qsort(items, reports->list.count, sizeof *items, compare);
}

void reports_clear(struct reports *reports)
{
    reports->list.count = 0;
    arena_free(&reports->keys);
}

void reports_free(struct reports *reports)
{
    reports_clear(reports);
    vec_free(&reports->list);
}
