/* Each kind of input has its own meaning for a report's place in a batch: a number of bytes, or an
 * event of the share. */
#include "cluster/agent/printer.h"

#include "cluster/protocol/wire.h"

struct finishing {
    struct last_reports *reports;
    const char *key;
    size_t size;
};

static int add_ending(void *user, size_t primary, uint64_t end)
{
    struct finishing *finishing = user;
    struct last_reports *reports = finishing->reports;
    (void)end;
    const char *key = arena_copy(&reports->keys, finishing->key, finishing->size);
    vec_push(&reports->endings, (struct ending){key, (uint32_t)finishing->size, (uint32_t)primary});
    return 0;
}

void last_reports_add(struct last_reports *reports, const fusm_matcher *matcher, const char *key,
                      size_t size, fusm_state *states)
{
    struct finishing finishing = {reports, key, size};
    for (size_t primary = 0, count = fusm_primaries(matcher); primary < count; primary++)
        fusm_finish_one(matcher, primary, &states[primary], 0, add_ending, &finishing);
}

void last_reports_free(struct last_reports *reports)
{
    vec_free(&reports->endings);
    arena_free(&reports->keys);
    *reports = (struct last_reports){0};
}

void printer_init(struct printer *printer, const struct job *job, struct rows_format format,
                  bool lines, int descriptor)
{
    *printer = (struct printer){
        .job = job, .lines = lines, .order = order_new(fusm_primaries(job->matcher), 0)};
    rows_init(&printer->rows, job->matcher, format, descriptor);
    line_rows_init(&printer->line_rows, &printer->rows, NULL);
}

void printer_free(struct printer *printer)
{
    line_rows_free(&printer->line_rows);
    order_free(&printer->order);
    vec_free(&printer->endings);
    rows_free(&printer->rows);
}

static void add_reports(struct printer *printer, const struct batch *batch,
                        const struct share *share, size_t primary)
{
    uint64_t start = batch->source->block.offset + batch->from, place = 0;
    for (struct cursor cursor = cursor_of(&share->reports[primary]); cursor.left > 0;) {
        place += cursor_number(&cursor);
        if (printer->job->has_events)
            order_add(&printer->order, printer->earlier_events + share->events.items[place],
                      primary);
        else if (printer->lines)
            line_rows_report(&printer->line_rows, primary, start + place);
        else
            order_add(&printer->order, start + place, primary);
    }
}

static void print_event(void *context, uint64_t position, size_t primary)
{
    struct printer *printer = context;
    const struct held_block *source = printer->source;
    const struct line_event *event = &source->events.items[position - printer->earlier_events];
    rows_event(&printer->rows, line_number(&printer->counter, &source->block, event->at), primary,
               event->key, event->key_size);
}

/* The number, in its block, of the first event after the batch; 0 if the batch has none. */
static size_t events_end(const struct printer *printer, const struct batch *batch)
{
    size_t end = 0;
    for (size_t partition = 0; partition < printer->job->terms.partitions; partition++)
        if (batch->shares[partition].events.count > 0)
            end = MAX(end, (size_t)vec_last(&batch->shares[partition].events) + 1);
    return end;
}

static void release_events(struct printer *printer, const struct batch *batch)
{
    size_t end = events_end(printer, batch);
    printer->source = batch->source;
    if (end > 0)
        order_release(&printer->order, printer->earlier_events + end, 0, print_event, printer);
    if (batch->to < batch->source->block.size)
        return;
    printer->earlier_events += batch->source->events.count;
    line_counter_advance(&printer->counter, &batch->source->block);
}

void printer_take(struct printer *printer, const struct batch *batch)
{
    const struct block *block = &batch->source->block;
    if (printer->lines && batch->from == 0)
        line_rows_begin(&printer->line_rows, block);
    for (size_t partition = 0; partition < printer->job->terms.partitions; partition++)
        for (size_t primary = 0; primary < printer->rows.primaries; primary++)
            add_reports(printer, batch, &batch->shares[partition], primary);
    if (printer->job->has_events)
        release_events(printer, batch);
    else if (!printer->lines)
        order_release(&printer->order, block->offset + batch->to, batch->sure + 1,
                      order_print_match, &printer->rows);
    else if (batch->to < block->size)
        line_rows_release(&printer->line_rows, block->offset + batch->to);
    else
        line_rows_end(&printer->line_rows);
}

void printer_take_last(struct printer *printer, const struct last_reports *reports)
{
    vec_each (ending, &reports->endings)
        vec_push(&printer->endings, *ending);
}

void printer_finish(struct printer *printer, bool whole)
{
    if (whole && printer->job->has_events) {
        endings_print(&printer->endings, printer->counter.line_feeds, &printer->rows);
    } else if (whole && !printer->lines) {
        vec_each (ending, &printer->endings)
            order_add(&printer->order, printer->order.base, ending->primary);
    }
    order_release(&printer->order, printer->order.base, SIZE_MAX, order_print_match,
                  &printer->rows);
    if (whole)
        rows_end_file(&printer->rows);
}
