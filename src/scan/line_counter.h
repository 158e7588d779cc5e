/* Line numbers for rising places in one block after another. */
#ifndef FUSM_SCAN_LINE_COUNTER_H
#define FUSM_SCAN_LINE_COUNTER_H

#include "scan/input.h"

/* A zeroed one is ready. */
struct line_counter {
    uint64_t line_feeds; /* before `at` */
    size_t at;           /* in the current block */
};

/* The number of the line that holds byte `at`, which is not before the last call's. */
uint64_t line_number(struct line_counter *counter, const struct block *block, size_t at);
/* Moves on to the start of the next block. */
void line_counter_advance(struct line_counter *counter, const struct block *block);

#endif
