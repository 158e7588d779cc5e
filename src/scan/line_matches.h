/* The rows of --only-matching and --captures: where the matches lie in a line that has some. */
#ifndef FUSM_SCAN_LINE_MATCHES_H
#define FUSM_SCAN_LINE_MATCHES_H

#include "scan/line_counter.h"
#include "scan/rows.h"

/* It serves all the inputs of a scan. */
struct line_matches {
    const fusm_matcher *matcher;
    struct rows *rows;
    struct diag *diag;
    bool captures; /* leftmost-first matches and their groups, and not leftmost-longest ones */
    bool warned;   /* of a lazy repeat */
    void *scratch;
    size_t scratch_size;
    bool all_capture;      /* every primary has captures, and they are what is printed */
    uint64_t printed;      /* matches, since the last block began */
    uint64_t lines_before; /* that block */
};

/* Without `captures`, the matcher has them just for the patterns that hold a lazy repeat. */
struct line_matches line_matches_new(const fusm_matcher *matcher, struct rows *rows, bool captures,
                                     struct diag *diag);
void line_matches_free(struct line_matches *matches);

/* The text has no terminator. Returns false, and prints nothing, if the primary is no pattern. */
bool line_matches_print(struct line_matches *matches, uint64_t number, size_t primary,
                        const char *text, size_t size);

/* Call it with each block of whole lines, before anything else reads that. Where matches are so
 * dense that asking fusm_feed for their lines would only cost time, it prints the block's rows,
 * moves the counter on, and returns true. */
bool line_matches_take_dense(struct line_matches *matches, const struct block *block,
                             struct line_counter *counter);

#endif
