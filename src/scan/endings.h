/* The rows that the end of an event stream gives, for patterns that end in `$`. They carry the last
 * line's number, follow all other rows, and are ordered by primary and then by key. */
#ifndef FUSM_SCAN_ENDINGS_H
#define FUSM_SCAN_ENDINGS_H

#include "scan/rows.h"
#include "support/vec.h"

struct ending {
    const char *key; /* borrowed */
    uint32_t key_size;
    uint32_t primary;
};

typedef VEC(struct ending) ending_vec;

/* Sorts the endings and prints them. */
void endings_print(ending_vec *endings, uint64_t last_line, struct rows *rows);

#endif
