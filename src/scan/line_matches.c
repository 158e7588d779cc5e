/* The longest match takes no notice of a lazy repeat, which surprises those who wrote one. So such
 * a pattern is also matched the other way, until the two first differ. */
#include "scan/line_matches.h"

#include "support/alloc.h"
#include "support/hash.h"

#include <inttypes.h>

struct matched_line {
    struct line_matches *matches;
    uint64_t number;
    const char *text;
    size_t size;
    uint64_t digest; /* of the spans so far, since there may be too many to keep */
};

struct line_matches line_matches_new(const fusm_matcher *matcher, struct rows *rows, bool captures,
                                     struct diag *diag)
{
    return (struct line_matches){matcher, rows, diag, captures,
                                 .scratch = NEW(char, fusm_scratch_size(matcher))};
}

void line_matches_free(struct line_matches *matches)
{
    free(matches->scratch);
}

static int digest_match(void *user, size_t primary, const fusm_span *match)
{
    struct matched_line *line = user;
    const uint64_t words[] = {line->digest, primary, match->start, match->end};
    line->digest = hash_bytes(words, sizeof words);
    return 0;
}

static bool is_watched(const struct line_matches *matches)
{
    return !matches->warned && fusm_scratch_size(matches->matcher) > 0;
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
    rows_captures(line->matches->rows, line->number, primary, line->text, groups,
                  line->matches->matcher);
    return 0;
}

static bool each_capture(struct matched_line *line, size_t primary, fusm_on_captures *on_captures)
{
    const struct line_matches *matches = line->matches;
    return fusm_each_capture(matches->matcher, primary, line->text, line->size, matches->scratch,
                             fusm_scratch_size(matches->matcher), on_captures, line) == FUSM_OK;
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
