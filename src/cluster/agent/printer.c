/* Each kind of input has its own meaning for a report's place in a batch: a number of bytes, or an
 * event of the share. */
#include "cluster/agent/printer.h"

#include "cluster/protocol/batch_reports.h"

void printer_init(struct printer *printer, const struct job *job,
                  const struct cluster_options *options, int descriptor)
{
    *printer = (struct printer){
        .job = job, .lines = options->lines, .order = order_new(fusm_primaries(job->matcher), 0)};
    rows_init(&printer->rows, job->matcher, options->format, descriptor);
    printer->events = (struct event_printer){
        .rows = &printer->rows, .matcher = job->matcher, .schema = options->schema};
    line_rows_init(&printer->line_rows, &printer->rows, NULL);
}

void printer_free(struct printer *printer)
{
    line_rows_free(&printer->line_rows);
    order_free(&printer->order);
    event_printer_free(&printer->events);
    reports_free(&printer->reports);
    rows_free(&printer->rows);
}

void printer_start(struct printer *printer, const struct boundary *start)
{
    printer->order.base = start->offset;
    printer->counter.line_feeds = printer->line_rows.counter.line_feeds = start->place.lines;
}

static void add_reports(struct printer *printer, const struct batch *batch,
                        const struct share *share, size_t role)
{
    uint64_t start = batch->source->block.offset + batch->from;
    struct cursor cursor = cursor_of(&share->reports[role]);
    for (struct batch_report report = {0};
         batch_report_take(&cursor, &printer->job->roles[role], &report);) {
        if (printer->job->has_events)
            order_add(&printer->order, printer->earlier_events + share->events.items[report.place],
                      report.primary);
        else if (printer->lines)
            line_rows_report(&printer->line_rows, report.primary, start + report.place);
        else
            order_add(&printer->order, start + report.place, report.primary);
    }
}

static void print_event(void *context, uint64_t position, size_t primary)
{
    struct printer *printer = context;
    const struct held_block *source = printer->source;
    size_t index = position - printer->earlier_events;
    const struct line_event *event = &source->events.list.items[index];
    print_report(
        &printer->events,
        &(struct report){index, FUSM_NEVER, event->key, event->key_size, (uint32_t)primary},
        &source->events, &source->block, &printer->counter);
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

static void print_timed_reports(struct printer *printer, const struct batch *batch)
{
    for (size_t partition = 0; partition < printer->job->terms.partitions; partition++)
        printer_take_reports(printer, &batch->shares[partition].timed_reports);
    reports_sort(&printer->reports);
    vec_each (report, &printer->reports.list)
        print_report(&printer->events, report, &batch->source->events, &batch->source->block,
                     &printer->counter);
    reports_clear(&printer->reports);
}

static void release_events(struct printer *printer, const struct batch *batch)
{
    size_t end = events_end(printer, batch);
    printer->source = batch->source;
    if (printer->job->timed)
        print_timed_reports(printer, batch);
    else if (end > 0)
        order_release(&printer->order, printer->earlier_events + end, 0, print_event, printer);
    if (batch->to < batch->source->block.size)
        return;
    printer->earlier_events += batch->source->events.list.count;
    line_counter_advance(&printer->counter, &batch->source->block);
}

void printer_take(struct printer *printer, const struct batch *batch)
{
    const struct block *block = &batch->source->block;
    if (printer->lines && batch->from == 0)
        line_rows_begin(&printer->line_rows, block);
    for (size_t partition = 0; partition < printer->job->terms.partitions; partition++)
        for (size_t role = 0; role < printer->job->role_count; role++)
            add_reports(printer, batch, &batch->shares[partition], role);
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

void printer_take_reports(struct printer *printer, const struct reports *reports)
{
    vec_each (report, &reports->list)
        vec_push(&printer->reports.list, *report);
}

void printer_finish(struct printer *printer, const struct clock *clock)
{
    if (printer->job->has_events) {
        print_last_reports(&printer->events, &printer->reports, printer->counter.line_feeds, clock);
    } else if (!printer->lines) {
        vec_each (report, &printer->reports.list)
            order_add(&printer->order, printer->order.base, report->primary);
    }
    printer_release(printer);
}

void printer_release(struct printer *printer)
{
    order_release(&printer->order, printer->order.base, SIZE_MAX, order_print_match,
                  &printer->rows);
}
