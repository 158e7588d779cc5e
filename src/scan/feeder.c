/* A call's reports must all be at hand before the first is printed, and thousands of primaries may
 * report on every byte. So a call that fills the room for them is stopped, which leaves the states
 * as they were, and is made again with less input. */
#include "scan/feeder.h"

#include "scan/token_feeder.h"

enum {
    MOST_REPORTS = 1 << 17,
};

static uint64_t position_of(const struct stream *stream)
{
    return stream_has_tokens(stream) ? token_feeder_position(stream) : stream->offset;
}

void feeder_init_bytes(struct feeder *feeder, struct stream *stream, struct rows *rows,
                       size_t chunk)
{
    *feeder = (struct feeder){
        .stream = stream,
        .rows = rows,
        .chunk = chunk,
        .slice = chunk,
        .order = order_new(fusm_primaries(stream->guard->matcher), position_of(stream))};
}

void feeder_init_lines(struct feeder *feeder, struct stream *stream, struct rows *rows,
                       size_t chunk, struct line_matches *matches)
{
    feeder_init_bytes(feeder, stream, rows, chunk);
    feeder->by_line = true;
    line_rows_init(&feeder->lines, rows, matches);
}

void feeder_free(struct feeder *feeder)
{
    line_rows_free(&feeder->lines);
    order_free(&feeder->order);
}

static int count_match(void *user, size_t primary, uint64_t end)
{
    struct rows *rows = user;
    (void)end;
    rows->counts[primary]++;
    rows->any = true;
    return 0;
}

static int order_match(void *user, size_t primary, uint64_t end)
{
    struct feeder *feeder = user;
    order_add(&feeder->order, end, primary);
    return feeder->order.reports.count > feeder->room;
}

static int order_line(void *user, size_t primary, uint64_t end)
{
    struct feeder *feeder = user;
    line_rows_report(&feeder->lines, primary, end);
    return feeder->lines.order.reports.count > feeder->room;
}

static fusm_status feed(struct feeder *feeder, const char *bytes, size_t size)
{
    fusm_on_match *on_match = feeder->by_line ? order_line : order_match;
    void *user = feeder;
    if (feeder->by_line && line_rows_only_count(&feeder->lines)) {
        on_match = line_rows_report;
        user = &feeder->lines;
    } else if (!feeder->by_line && feeder->rows->format.count) {
        on_match = count_match;
        user = feeder->rows;
    }
    struct stream *stream = feeder->stream;
    return guard_feed(stream->guard, stream->states, stream->offset, bytes, size, on_match, user);
}

/* Feeds some of the bytes, or none, and prints what is sure. Returns false on failure. */
static bool feed_slice(struct feeder *feeder, const char *bytes, size_t size)
{
    struct order *order = feeder->by_line ? &feeder->lines.order : &feeder->order;
    size_t held = order->reports.count;
    size = MIN(size, feeder->slice);
    /* One byte's reports, two for each primary at most, always fit. */
    feeder->room = held + MOST_REPORTS + 2 * feeder->rows->primaries;
    fusm_status status = feed(feeder, bytes, size);
    if (status == FUSM_STOPPED) {
        order->reports.count = held;
        if (feeder->by_line)
            line_rows_undo(&feeder->lines, held);
        feeder->slice = MAX(size / 4, 1);
    }
    if (status != FUSM_OK)
        return status == FUSM_STOPPED;
    if (order->reports.count < MOST_REPORTS / 4)
        feeder->slice = MIN(2 * feeder->slice, feeder->chunk);
    feeder->stream->offset += size;
    if (feeder->by_line)
        line_rows_release(&feeder->lines, feeder->stream->offset);
    else
        feeder_release(feeder, 0);
    return true;
}

bool feeder_take(struct feeder *feeder, const struct block *block)
{
    struct stream *stream = feeder->stream;
    struct line_rows *lines = &feeder->lines;
    uint64_t start = stream->offset;
    if (stream_has_tokens(stream))
        return token_feeder_take(feeder, block->bytes, block->size, false);
    if (lines->matches && line_matches_take_dense(lines->matches, block, &lines->counter)) {
        stream->offset += block->size;
        return rows_check(feeder->rows, stream->guard->diag);
    }
    if (feeder->by_line)
        line_rows_begin(lines, block);
    for (size_t at = 0; at < block->size; at = (size_t)(stream->offset - start))
        if (!feed_slice(feeder, block->bytes + at, block->size - at) ||
            !rows_check(feeder->rows, stream->guard->diag))
            return false;
    if (feeder->by_line)
        line_rows_end(lines);
    return true;
}

void feeder_release(struct feeder *feeder, size_t primaries)
{
    if (feeder->rows->format.tokens)
        feeder->order.reports.count = 0;
    order_release(&feeder->order, position_of(feeder->stream), primaries, order_print_match,
                  feeder->rows);
}

bool feeder_finish(struct feeder *feeder)
{
    struct stream *stream = feeder->stream;
    if (feeder->by_line)
        return true;
    if (!guard_states(stream->guard, stream->states) ||
        (stream_has_tokens(stream) && !token_feeder_take(feeder, NULL, 0, true)))
        return false;
    feeder->room = SIZE_MAX;
    fusm_finish(stream->guard->matcher, stream->states, stream->offset, order_match, feeder);
    feeder_release(feeder, SIZE_MAX);
    return true;
}
