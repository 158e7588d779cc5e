/* From blocks of lines to events and keys. */
#ifndef FUSM_SCAN_LINE_EVENTS_H
#define FUSM_SCAN_LINE_EVENTS_H

#include "scan/input.h"
#include "support/vec.h"

#include <fusm.h>

struct line_event {
    const char *key; /* in the block; empty in a spec without `key` */
    size_t key_size;
    size_t at; /* where its line starts in the block, for line_number */
    uint8_t event;
};

typedef VEC(struct line_event) line_event_vec;

/* Replaces `events` with those of a block of INPUT_LINES, in order. Keys are not checked against
 * any limit: key_check_size does that. */
void classify_block(const fusm_matcher *matcher, const struct block *block, line_event_vec *events);

#endif
