/* Two engines with one job: every non-empty leftmost-first match of some regexes in every line of a
 * text, with all its groups. */
#ifndef FUSM_BENCH_CAPTURES_ENGINES_H
#define FUSM_BENCH_CAPTURES_ENGINES_H

#include "common/bench.h"

/* The same for both engines just if they find the same, in whatever order. */
struct findings {
    size_t matches;
    uint64_t sum;
};

/* The regexes are borrowed. Each text is lines that end in LF. */
struct ours *ours_new(const string_vec *regexes);
/* fusm_feed picks the lines that fusm_each_capture gets. */
struct findings ours_feed_first(struct ours *ours, struct text text);
/* fusm_each_capture gets every line. */
struct findings ours_each_line(struct ours *ours, struct text text);
void ours_free(struct ours *ours);

/* PCRE2's JIT, through its fast path. */
struct peer *peer_new(const string_vec *regexes);
struct findings peer_each_line(struct peer *peer, struct text text);
void peer_free(struct peer *peer);

#endif
