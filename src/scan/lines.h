/* From the reports of line machines to rows. The work goes with the number of reports: lines
 * without one are only counted, in bulk, and only when a number is needed. */
#ifndef FUSM_SCAN_LINES_H
#define FUSM_SCAN_LINES_H

#include "scan/line_counter.h"
#include "scan/line_matches.h"
#include "scan/line_search.h"
#include "scan/order.h"
#include "scan/rows.h"

/* Makes the rows of --lines for one input. */
struct line_rows {
    struct rows *rows;
    struct line_matches *matches; /* if not null, each match in a line is a row */
    struct line_search *search;   /* the caller may set it, for whole words and for colour */
    struct block block;
    struct line_counter counter;
    struct order order;  /* by the offset of the line's LF */
    uint64_t *line_ends; /* by primary: the offset after the last line that it reported in */
    u32_vec open;        /* the primaries whose last line goes on in the next block */
    size_t start, end;   /* in the block: the text of the line last printed */
    uint64_t number;     /* of that line */
    size_t passed;       /* if the rows are inverted: the block's lines before this are done */
    struct text marked;  /* a line with its colours */
};

void line_rows_init(struct line_rows *lines, struct rows *rows, struct line_matches *matches);
void line_rows_free(struct line_rows *lines);

/* Each block is begun, gets its reports in any order that keeps each primary's own, and is ended.
 * Blocks are INPUT_LINES; if line_rows_only_count, INPUT_TEXT will do. */
void line_rows_begin(struct line_rows *lines, const struct block *block);
/* A fusm_on_match whose user is a `struct line_rows`. Ends count as the blocks' offsets do. */
int line_rows_report(void *user, size_t primary, uint64_t end);
/* Prints the lines that end before `offset`, up to which all reports have come. It is optional. */
void line_rows_release(struct line_rows *lines, uint64_t offset);
void line_rows_end(struct line_rows *lines);

/* Forgets the reports that came after `order` held `kept`, so that they can come again. */
void line_rows_undo(struct line_rows *lines, size_t kept);

static inline bool line_rows_only_count(const struct line_rows *lines)
{
    const struct rows_format *format = &lines->rows->format;
    return format->count && !format->inverted && !lines->matches && !lines->search;
}

#endif
