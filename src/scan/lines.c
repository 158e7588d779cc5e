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
    lines->number = 0;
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

static void print_line(void *context, uint64_t position, size_t primary)
{
    struct line_rows *lines = context;
    size_t line_feed = (size_t)(position - lines->block.offset);
    if (lines->number == 0 || lines->counter.at != line_feed)
        locate_line(lines, line_feed);
    const char *text = lines->block.bytes + lines->start;
    size_t size = lines->end - lines->start;
    /* A line with only empty matches has no span, but it is a match, as it is for grep -o. */
    lines->rows->any = true;
    if (!lines->matches || !line_matches_print(lines->matches, lines->number, primary, text, size))
        rows_line(lines->rows, lines->number, primary, text, size);
}

void line_rows_release(struct line_rows *lines, uint64_t offset)
{
    order_release(&lines->order, offset, 0, print_line, lines);
}

void line_rows_end(struct line_rows *lines)
{
    if (line_rows_only_count(lines))
        return;
    line_rows_release(lines, lines->block.offset + lines->block.size);
    line_counter_advance(&lines->counter, &lines->block);
}
