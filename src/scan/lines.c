/* Maps reports to lines. A line machine may report several times in a line; the first report finds
 * the line's end, and the others are then known by their offset. */
#include "scan/lines.h"

#include <string.h>

void line_rows_init(struct line_rows *lines, struct rows *rows, struct line_matches *matches)
{
    *lines = (struct line_rows){.rows = rows,
                                .matches = matches,
                                .order = order_new(rows->primaries, 0),
                                .line_ends = NEW(uint64_t, rows->primaries)};
}

void line_rows_free(struct line_rows *lines)
{
    order_free(&lines->order);
    free(lines->line_ends);
    vec_free(&lines->open);
    text_free(&lines->marked);
}

/* The offset after the first LF from `offset` on; UINT64_MAX if the block has none. */
static uint64_t find_line_end(const struct block *block, uint64_t offset)
{
    size_t at = (size_t)(offset - block->offset);
    const char *line_feed = memchr(block->bytes + at, '\n', block->size - at);
    return line_feed ? block->offset + (size_t)(line_feed - block->bytes) + 1 : UINT64_MAX;
}

void line_rows_begin(struct line_rows *lines, const struct block *block)
{
    lines->block = *block;
    lines->number = lines->passed = 0;
    uint64_t end = lines->open.count > 0 ? find_line_end(block, block->offset) : UINT64_MAX;
    while (end != UINT64_MAX && lines->open.count > 0)
        lines->line_ends[vec_pop(&lines->open)] = end;
}

int line_rows_report(void *user, size_t primary, uint64_t end)
{
    struct line_rows *lines = user;
    if (end <= lines->line_ends[primary])
        return 0;
    uint64_t line_end = lines->line_ends[primary] = find_line_end(&lines->block, end - 1);
    if (!line_rows_only_count(lines)) {
        order_add(&lines->order, line_end - 1, primary);
        return 0;
    }
    lines->rows->counts[primary]++;
    lines->rows->any = true;
    if (line_end == UINT64_MAX)
        vec_push(&lines->open, (uint32_t)primary);
    return 0;
}

void line_rows_undo(struct line_rows *lines, size_t kept)
{
    lines->order.reports.count = kept;
    memset(lines->line_ends, 0, lines->rows->primaries * sizeof *lines->line_ends);
}

static void locate_line(struct line_rows *lines, size_t line_feed)
{
    const char *bytes = lines->block.bytes, *before = memrchr(bytes, '\n', line_feed);
    lines->start = before ? (size_t)(before - bytes) + 1 : 0;
    lines->end = line_feed - (line_feed > lines->start && bytes[line_feed - 1] == '\r');
    lines->number = line_number(&lines->counter, &lines->block, lines->start);
    lines->counter.at = line_feed;
}

/* Prints the lines from the last that matched up to `end`, where a line starts. */
static void print_unmatched(struct line_rows *lines, size_t end)
{
    const char *bytes = lines->block.bytes;
    for (size_t start = lines->passed, size = 0; start < end; start += size + 1) {
        size = (size_t)((const char *)memchr(bytes + start, '\n', end - start) - bytes) - start;
        rows_line(lines->rows, line_number(&lines->counter, &lines->block, start), 0, bytes + start,
                  size - (size > 0 && bytes[start + size - 1] == '\r'));
        lines->counter = (struct line_counter){.line_feeds = lines->counter.line_feeds + 1,
                                               .at = start + size + 1};
    }
}

static void pass_over_line(void *context, uint64_t position, size_t primary)
{
    struct line_rows *lines = context;
    size_t line_feed = (size_t)(position - lines->block.offset);
    if (line_feed < lines->passed)
        return;
    const char *bytes = lines->block.bytes, *before = memrchr(bytes, '\n', line_feed);
    size_t start = before ? (size_t)(before - bytes) + 1 : 0;
    size_t size = line_feed - start - (line_feed > start && bytes[line_feed - 1] == '\r');
    if (lines->search && line_search_must_confirm(lines->search, bytes + start, size) &&
        !line_search_run(lines->search, primary, bytes + start, size, false))
        return;
    print_unmatched(lines, start);
    lines->passed = line_feed + 1;
}

static void print_marked(struct line_rows *lines, size_t primary, const char *text, size_t size)
{
    struct text *marked = &lines->marked;
    size_t done = marked->size = 0;
    vec_each (span, &lines->search->spans) {
        text_append(marked, text + done, span->start - done);
        text_puts(marked, COLOR_MATCH);
        text_append(marked, text + span->start, span->end - span->start);
        text_puts(marked, COLOR_END);
        done = span->end;
    }
    text_append(marked, text + done, size - done);
    rows_line(lines->rows, lines->number, primary, marked->bytes, marked->size);
}

/* Returns false, and prints nothing, if the line needs no search. */
static bool print_searched(struct line_rows *lines, size_t primary, const char *text, size_t size)
{
    struct line_search *search = lines->search;
    struct rows *rows = lines->rows;
    bool marks = rows->format.color && !rows->format.count && !lines->matches;
    if (!search->backward[primary] || !(marks || line_search_must_confirm(search, text, size)))
        return false;
    if (!line_search_run(search, primary, text, size, marks || lines->matches) && search->words)
        return true;
    rows->any = true;
    if (marks)
        print_marked(lines, primary, text, size);
    else if (!lines->matches)
        rows_line(rows, lines->number, primary, text, size);
    for (size_t i = 0; lines->matches && i < search->spans.count; i++)
        rows_span(rows, lines->number, primary, text, search->spans.items[i].start,
                  search->spans.items[i].end);
    return true;
}

static void print_line(void *context, uint64_t position, size_t primary)
{
    struct line_rows *lines = context;
    size_t line_feed = (size_t)(position - lines->block.offset);
    if (lines->number == 0 || lines->counter.at != line_feed)
        locate_line(lines, line_feed);
    const char *text = lines->block.bytes + lines->start;
    size_t size = lines->end - lines->start;
    if (lines->search && print_searched(lines, primary, text, size))
        return;
    /* A line with only empty matches has no span, but it is a match, as it is for grep -o. */
    lines->rows->any = true;
    if (!lines->matches || !line_matches_print(lines->matches, lines->number, primary, text, size))
        rows_line(lines->rows, lines->number, primary, text, size);
}

void line_rows_release(struct line_rows *lines, uint64_t offset)
{
    order_release(&lines->order, offset, 0,
                  lines->rows->format.inverted ? pass_over_line : print_line, lines);
}

void line_rows_end(struct line_rows *lines)
{
    if (line_rows_only_count(lines))
        return;
    line_rows_release(lines, lines->block.offset + lines->block.size);
    if (lines->rows->format.inverted)
        print_unmatched(lines, lines->block.size);
    line_counter_advance(&lines->counter, &lines->block);
}
