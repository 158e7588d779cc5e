/* Orders the rows of an event stream's end. */
#include "scan/endings.h"

#include <string.h>

static int compare(const void *left, const void *right)
{
    const struct ending *a = left, *b = right;
    if (a->primary != b->primary)
        return a->primary < b->primary ? -1 : 1;
    size_t common = MIN(a->key_size, b->key_size);
    int order = common > 0 ? memcmp(a->key, b->key, common) : 0;
    return order != 0 ? order : (a->key_size > b->key_size) - (a->key_size < b->key_size);
}

void endings_print(ending_vec *endings, uint64_t last_line, struct rows *rows)
{
    if (endings->count > 1 && !rows->format.count)
        qsort(endings->items, endings->count, sizeof *endings->items, compare);
    vec_each (ending, endings)
        rows_event(rows, last_line, ending->primary, ending->key, ending->key_size);
}
