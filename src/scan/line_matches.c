/* The longest match takes no notice of a lazy repeat, which surprises those who wrote one. So such
 * a pattern is also matched the other way, until the two first differ. */
#include "scan/line_matches.h"

#include "support/alloc.h"
#include "support/hash.h"

#include <inttypes.h>
#include <string.h>

enum {
    SEARCHES_PER_MATCH =
        8, /* that may fail, before fusm_feed is the quicker way to rule them out */
};

struct matched_line {
    struct line_matches *matches;
    uint64_t number;
    const char *text;
    size_t size;
    uint64_t digest; /* of the spans so far, since there may be too many to keep */
};

static int digest_match(void *user, size_t primary, const fusm_span *match)
{
    struct matched_line *line = user;
    const uint64_t words[] = {line->digest, primary, match->start, match->end};
    line->digest = hash_bytes(words, sizeof words);
    return 0;
}

static bool is_watched(const struct line_matches *matches)
{
    return !matches->warned && matches->scratch_size > 0;
}

static int print_span(void *user, size_t primary, fusm_span span)
{
    struct matched_line *line = user;
    rows_span(line->matches->rows, line->number, primary, line->text, span.start, span.end);
    return is_watched(line->matches) ? digest_match(line, primary, &span) : 0;
}

static int print_captures(void *user, size_t primary, const fusm_span *groups)
{
    const struct matched_line *line = user;
    line->matches->printed++;
    rows_captures(line->matches->rows, line->number, primary, line->text, groups,
                  line->matches->matcher);
    return 0;
}

static bool each_capture(struct matched_line *line, size_t primary, fusm_on_captures *on_captures)
{
    const struct line_matches *matches = line->matches;
    return fusm_each_capture(matches->matcher, primary, line->text, line->size, matches->scratch,
                             matches->scratch_size, on_captures, line) == FUSM_OK;
}

static void warn_if_lazy_differs(struct matched_line *line, size_t primary)
{
    struct line_matches *matches = line->matches;
    uint64_t longest = line->digest;
    line->digest = 0;
    if (!each_capture(line, primary, digest_match) || line->digest == longest)
        return;
    matches->warned = true;
    if (matches->rows->progress)
        progress_clear(matches->rows->progress);
    diag_warning(matches->diag,
                 "pattern '%s' has a lazy repeat, but --only-matching prints the longest match; "
                 "--captures honours it, and gives another span in line %" PRIu64,
                 fusm_name(matches->matcher, primary), line->number);
}

bool line_matches_print(struct line_matches *matches, uint64_t number, size_t primary,
                        const char *text, size_t size)
{
    struct matched_line line = {matches, number, text, size, 0};
    if (matches->captures)
        return each_capture(&line, primary, print_captures);
    if (fusm_each_span(matches->matcher, primary, text, size, print_span, &line) != FUSM_OK)
        return false;
    if (is_watched(matches))
        warn_if_lazy_differs(&line, primary);
    return true;
}

static void search_block(struct line_matches *matches, const struct block *block,
                         struct line_counter *counter)
{
    for (size_t start = 0, end = 0; start < block->size; start = end + 1) {
        const char *text = block->bytes + start,
                   *line_feed = memchr(text, '\n', block->size - start);
        end = (size_t)(line_feed - block->bytes);
        size_t size = end - start - (end > start && line_feed[-1] == '\r');
        struct matched_line line = {matches, ++counter->line_feeds, text, size, 0};
        for (size_t primary = 0; primary < matches->rows->primaries; primary++)
            each_capture(&line, primary, print_captures);
    }
}

bool line_matches_take_dense(struct line_matches *matches, const struct block *block,
                             struct line_counter *counter)
{
    if (!matches->all_capture || block->size == 0)
        return false;
    uint64_t lines = counter->line_feeds - MIN(matches->lines_before, counter->line_feeds);
    bool dense =
        lines > 0 && matches->printed * SEARCHES_PER_MATCH / lines >= matches->rows->primaries;
    matches->printed = 0;
    matches->lines_before = counter->line_feeds;
    if (dense)
        search_block(matches, block, counter);
    return dense;
}

struct line_matches line_matches_new(const fusm_matcher *matcher, struct rows *rows, bool captures,
                                     struct diag *diag)
{
    size_t size = fusm_scratch_size(matcher);
    struct line_matches matches = {matcher,
                                   rows,
                                   diag,
                                   captures,
                                   .scratch = NEW(char, size),
                                   .scratch_size = size,
                                   .all_capture = captures};
    struct matched_line empty = {.matches = &matches};
    for (size_t primary = 0; primary < rows->primaries && matches.all_capture; primary++)
        matches.all_capture = each_capture(&empty, primary, digest_match);
    return matches;
}

void line_matches_free(struct line_matches *matches)
{
    free(matches->scratch);
}
