/* What a run needs, beside the states, to go on where another stopped. */
#ifndef FUSM_SCAN_BOOKMARK_H
#define FUSM_SCAN_BOOKMARK_H

#include "scan/input.h"
#include "scan/sink.h"
#include "support/vec.h"

#include <fusm.h>

struct bookmark_input {
    struct text name;
    struct input_place place;
};

/* A zeroed one is at the start. */
struct bookmark {
    VEC(struct bookmark_input) inputs;
    struct sink_mark output;
    /* Of the input that was being read when a run was stopped; the name is empty if none was. */
    struct text unfinished;
    u32_vec held;         /* over bytes: the primaries whose rows at the offset are yet to print */
    VEC(uint64_t) counts; /* under --count: by primary or kind of token, the rows so far */
};

void bookmark_free(struct bookmark *bookmark);

/* The input's place, which is added if there is none. It is good until the next call. */
struct input_place *bookmark_place(struct bookmark *bookmark, const char *name);

/* Appends its bytes. docs/formats.md gives the layout. */
void bookmark_write(const struct bookmark *bookmark, struct text *bytes);
/* Fills a zeroed one from any bytes; false if they are no bookmark for this matcher. */
bool bookmark_read(struct bookmark *bookmark, const char *bytes, size_t size,
                   const fusm_matcher *matcher);

#endif
