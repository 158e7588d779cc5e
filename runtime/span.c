/* Leftmost-longest spans. A reverse machine marks where matches start, and a forward machine runs
 * from the first mark to the last end that it can reach.
 *
 * Two things would make all the spans of a long line cost quadratic time without memory to match.
 * Marks are found backwards and used forwards: so the reverse states are noted at a few places, and
 * each part is scanned again when its turn comes. And a forward run may go far beyond the end of
 * its match, only for the next one to do the same: so such runs are remembered, and a later one
 * stops when it falls in with one of them (after Reps, "Maximal-munch tokenization in linear
 * time"). */
#include "fusm_captures.h"
#include "fusm_span.h"

enum {
    MARKED_BYTES = 8192, /* the longest part whose starts are marked at once */
    PARTS = 128,         /* that a longer one is cut into; so 16 GiB nest three deep */
    STRIDE = 64,         /* forward runs are compared at the multiples of this */
    MAX_FAILURES = 16,
};

/* States of the forward machine that lead to no match from byte `at` on. */
struct failures {
    size_t at;
    unsigned count;
    fusm_state states[MAX_FAILURES];
};

struct search {
    const struct fusm_span_scanner *scanner;
    const uint8_t *line;
    size_t size;
    size_t resume; /* the end of the last span */
    struct failures failures;
    size_t primary;
    fusm_on_span *on_span;
    void *user;
};

int fusm_span_first(const struct fusm_span_scanner *scanner, const uint8_t *line, size_t size,
                    fusm_span *span)
{
    fusm_state state = 0;
    size_t start = scanner->reverse(scanner->tables, line, 0, size, &state, NULL);
    if (start == FUSM_SPAN_NONE)
        return 0;
    state = FUSM_SPAN_ENTER;
    span->start = start;
    span->end = scanner->forward(scanner->tables, line, size, start, size, &state);
    return 1;
}

static int has_failed(const struct failures *failures, fusm_state state)
{
    for (unsigned i = 0; i < failures->count; i++)
        if (failures->states[i] == state)
            return 1;
    return state == FUSM_SPAN_DEAD;
}

/* `to` may be `from`. */
static void move_failures(const struct search *search, const struct failures *from,
                          struct failures *to, size_t at)
{
    const struct fusm_span_scanner *scanner = search->scanner;
    size_t old_at = from->at;
    unsigned count = from->count;
    to->at = at;
    to->count = 0;
    for (unsigned i = 0; i < count; i++) {
        fusm_state state = from->states[i];
        if (old_at < at)
            scanner->forward(scanner->tables, search->line, search->size, old_at, at, &state);
        if (!has_failed(to, state))
            to->states[to->count++] = state;
    }
}

/* The end of the longest match that starts at `start`; there is one. */
static size_t longest_match(struct search *search, size_t start)
{
    const struct fusm_span_scanner *scanner = search->scanner;
    struct failures *kept = &search->failures, ahead;
    const struct failures *known = kept;
    fusm_state state = FUSM_SPAN_ENTER;
    size_t end = start + 1;
    for (size_t at = start, stop = 0; at < search->size; at = stop, known = &ahead) {
        stop = search->size - at > STRIDE - at % STRIDE ? at + STRIDE - at % STRIDE : search->size;
        size_t found =
            scanner->forward(scanner->tables, search->line, search->size, at, stop, &state);
        move_failures(search, known, &ahead, stop);
        int hopeless = has_failed(&ahead, state);
        if (found != FUSM_SPAN_NONE) {
            /* If this match stays the last, the rest of this run is a failure. */
            end = found;
            move_failures(search, &ahead, kept, stop);
            if (!hopeless && kept->count < MAX_FAILURES)
                kept->states[kept->count++] = state;
        }
        if (hopeless)
            break;
    }
    return end;
}

/* Both of these report the spans whose starts the reverse machine sees on the bytes from `from` to
 * `to`, where it is in `state`. They return non-zero if they were asked to stop. */

__attribute__((noinline)) static int search_short(struct search *search, size_t from, size_t to,
                                                  fusm_state state)
{
    const struct fusm_span_scanner *scanner = search->scanner;
    uint8_t starts[MARKED_BYTES / 8 + 1];
    size_t last = (to - from) / 8;
    for (size_t i = 0; i <= last; i++)
        starts[i] = 0;
    size_t first = scanner->reverse(scanner->tables, search->line, from, to, &state, starts);
    if (first == FUSM_SPAN_NONE)
        return 0;
    for (size_t i = (first - from) / 8; i <= last; i++)
        for (unsigned bits = starts[i]; bits != 0; bits &= bits - 1) {
            fusm_span span = {from + 8 * i + (size_t)__builtin_ctz(bits), 0};
            if (span.start < search->resume)
                continue;
            span.end = search->resume = longest_match(search, span.start);
            if (search->on_span(search->user, search->primary, span))
                return 1;
        }
    return 0;
}

static int search_part(struct search *search, size_t from, size_t to, fusm_state state)
{
    if (to - from <= MARKED_BYTES)
        return search_short(search, from, to, state);
    const struct fusm_span_scanner *scanner = search->scanner;
    size_t step = (to - from - 1) / PARTS + 1;
    step = step < MARKED_BYTES ? MARKED_BYTES : step;
    size_t parts = (to - from - 1) / step + 1;
    fusm_state entries[PARTS]; /* dead for a part without a start */
    for (size_t i = parts; i-- > 0;) {
        size_t begin = from + i * step, end = i + 1 < parts ? begin + step : to;
        entries[i] = state;
        if (state != FUSM_SPAN_DEAD && scanner->reverse(scanner->tables, search->line, begin, end,
                                                        &state, NULL) == FUSM_SPAN_NONE)
            entries[i] = FUSM_SPAN_DEAD;
    }
    for (size_t i = 0; i < parts; i++) {
        size_t begin = from + i * step, end = i + 1 < parts ? begin + step : to;
        if (entries[i] != FUSM_SPAN_DEAD && end >= search->resume &&
            search_part(search, begin, end, entries[i]))
            return 1;
    }
    return 0;
}

fusm_status fusm_each_span(const fusm_matcher *m, size_t primary, const void *line, size_t size,
                           fusm_on_span *on_span, void *user)
{
    if (primary >= m->primary_count || !on_span || (!line && size > 0))
        return FUSM_INVALID;
    if (!m->spans || !m->spans->patterns || !m->spans->patterns[primary].reverse)
        return fusm_tagged_spans(m, primary, line, size, on_span, user);
    /* Field by field: an initialiser would need memset, which a bare target may lack. */
    struct search search;
    search.scanner = &m->spans->patterns[primary];
    search.line = line;
    search.size = size;
    search.resume = search.failures.at = search.failures.count = 0;
    search.primary = primary;
    search.on_span = on_span;
    search.user = user;
    return search_part(&search, 0, size, 0) ? FUSM_STOPPED : FUSM_OK;
}
