/* Batches are cut so small that neither an order nor an answer can outgrow a message, and that the
 * reports of all primaries on one batch can be put in order in little memory. */
#include "cluster/agent/window.h"

#include "cluster/protocol/wire.h"
#include "support/hash.h"

#include <assert.h>

enum {
    MOST_BYTES = 320 << 10, /* of input: a block, and the line that the last one cut */
    MOST_KEY_BYTES = 128 << 10,
    MOST_REPORTS = 1 << 22,
    MOST_AT_ONCE =
        256, /* of a large rule set's patterns, that are reckoned to report on every byte */
    MOST_EVENTS = 1 << 14,
    /* A block's events may be few, and on NATS each message is dear. */
    EVENTS_READ_SIZE = 1 << 20,
};

void window_init(struct window *window, const struct job *job,
                 const struct cluster_options *options, struct diag *diag)
{
    size_t primaries = MIN(fusm_primaries(job->matcher), MOST_AT_ONCE), widest = 1;
    for (size_t i = 0; i < job->role_count; i++)
        widest = MAX(widest, job->roles[i].layout.size);
    size_t most = MIN(MOST_BYTES, MOST_REPORTS / primaries + 1);
    *window = (struct window){.job = job,
                              .diag = diag,
                              .by_line = options->lines || job->has_events,
                              .keeps_open_line = job->has_events && options->service.state_path,
                              .at_boundary = true,
                              .stand_ins = options->stand_ins,
                              .read_size = options->nats.url && job->has_events ? EVENTS_READ_SIZE
                                                                                : INPUT_BLOCK_SIZE,
                              .most_bytes = most,
                              .most_events = MIN(MIN(most, MOST_EVENTS), WIRE_PIECE_SIZE / widest)};
    for (size_t i = 0; i < WINDOW_BATCHES; i++) {
        struct share *shares = window->batches[i].shares = NEW(struct share, job->terms.partitions);
        for (size_t partition = 0; partition < job->terms.partitions; partition++)
            shares[partition].reports = NEW(struct text, job->role_count);
    }
    event_reader_init(&window->reader, job->matcher, options->schema, diag);
    window->reader.all_fields = options->format.json && !options->format.count;
}

void window_start(struct window *window)
{
    window->input.offset = window->passed.offset;
    window->counter.line_feeds = window->passed.place.lines;
    window->clock = window->passed.clock;
}

static void free_block(struct held_block *held)
{
    if (!held)
        return;
    free((void *)held->block.bytes);
    line_events_free(&held->events);
    input_place_free(&held->after.place);
    free(held);
}

void window_pop(struct window *window)
{
    assert(window->first < window->next);
    struct batch *batch = window_batch(window, window->first++);
    window->at_boundary = batch->to == batch->source->block.size;
    if (!window->at_boundary)
        return;
    struct boundary before = window->passed;
    window->passed = batch->source->after;
    batch->source->after = before;
    free_block(batch->source);
}

static void free_share(struct share *share, size_t roles)
{
    text_free(&share->order);
    vec_free(&share->events);
    for (size_t i = 0; i < roles; i++)
        text_free(&share->reports[i]);
    free(share->reports);
    reports_free(&share->timed_reports);
}

void window_close(struct window *window)
{
    while (window->first < window->next)
        window_pop(window);
    free_block(window->uncut);
    for (size_t i = 0; i < WINDOW_BATCHES; i++) {
        for (size_t partition = 0; partition < window->job->terms.partitions; partition++)
            free_share(&window->batches[i].shares[partition], window->job->role_count);
        free(window->batches[i].shares);
    }
    event_reader_free(&window->reader);
    input_close(&window->input);
    input_place_free(&window->passed.place);
    text_free(&window->open_line);
}

/* The input ends before the first line whose key is too long. */
static void read_events(struct window *window, struct held_block *held)
{
    window->reader.file = window->input.name;
    event_reader_read(&window->reader, &held->block, 0, window->counter, &window->clock,
                      &held->events);
    if (event_reader_check(&window->reader, &held->block, window->counter, &held->events))
        return;
    window->broken = true;
    held->block.size = held->events.long_key.at;
}

static void hold_block(struct window *window, struct block block)
{
    if (block.unfinished && window->keeps_open_line)
        text_append(&window->open_line, block.bytes, block.size);
    if (block.size == 0 || window->open_line.size > 0)
        return;
    struct held_block *held = NEW(struct held_block, 1);
    held->block = block;
    held->block.bytes = alloc_copy(block.bytes, block.size, 1);
    if (window->job->has_events)
        read_events(window, held);
    if (window->input.source)
        input_get_place(&window->input, &held->after.place);
    held->after.offset = window->by_line ? 0 : window->input.offset;
    held->after.clock = window->clock;
    window->at = window->event = 0;
    if (held->block.size > 0)
        window->uncut = held;
    else
        free_block(held);
}

void window_read(struct window *window)
{
    struct block block = {0};
    window->broken = !input_read(&window->input, &block, window->diag);
    if (!window->broken)
        hold_block(window, block);
}

void window_stop(struct window *window, bool resumes)
{
    struct block block = {0};
    window->input.keeps_rest = resumes;
    input_end(&window->input, &block, window->diag);
    hold_block(window, block);
}

uint64_t window_position(struct window *window)
{
    const struct block *block = &window->uncut->block;
    return window->by_line ? line_number(&window->counter, block, window->at)
                           : block->offset + window->at;
}

/* Where in the block position `stop` begins, or `end` if that comes first. */
static size_t find_stop(struct window *window, uint64_t stop, size_t end)
{
    uint64_t distance = stop - window_position(window);
    if (distance >= end - window->at)
        return end;
    if (!window->by_line)
        return window->at + distance;
    const char *bytes = window->uncut->block.bytes;
    size_t at = window->at;
    for (; distance > 0 && at < end; distance--) {
        const char *line_feed = memchr(bytes + at, '\n', end - at);
        at = line_feed ? (size_t)(line_feed - bytes) + 1 : end;
    }
    return at;
}

static void share_event(struct window *window, struct batch *batch, const struct line_event *event)
{
    const struct job *job = window->job;
    for (size_t i = 0; event->tick && i < job->terms.partitions; i++)
        vec_push(&batch->shares[i].events, (uint32_t)window->event);
    if (event->tick)
        return;
    struct share *share = batch->shares;
    if (job->terms.partitions > 1)
        share += job_partition(job, hash_bytes(event->key, event->key_size));
    if (!job->timed)
        wire_put_entry(&share->order, event->key, event->key_size, &event->event, 1);
    vec_push(&share->events, (uint32_t)window->event);
}

/* Shares out the events before `end`, or those of as many lines as fit. Returns where the batch
 * then ends. */
static size_t share_events(struct window *window, struct batch *batch, size_t end)
{
    const struct line_events *events = &window->uncut->events;
    for (size_t taken = 0, size = 0; window->event < events->list.count; window->event++, taken++) {
        const struct line_event *event = &events->list.items[window->event];
        if (event->at >= end)
            break;
        if ((taken >= window->most_events || size >= MOST_KEY_BYTES) && event->at != event[-1].at)
            return event->at;
        share_event(window, batch, event);
        size += event->key_size;
    }
    return end;
}

static void share_bytes(const struct window *window, struct text *order, const uint8_t *bytes,
                        size_t size)
{
    const uint8_t *stand_ins = window->stand_ins;
    uint8_t *shared = (uint8_t *)wire_extend(order, size);
    if (!stand_ins) {
        memcpy(shared, bytes, size);
        return;
    }
#pragma GCC unroll 8
    for (size_t i = 0; i < size; i++)
        shared[i] = stand_ins[bytes[i]];
}

void window_cut(struct window *window, uint64_t stop)
{
    assert(window_can_cut(window));
    const struct block *block = &window->uncut->block;
    struct batch *batch = window_batch(window, window->next);
    for (size_t partition = 0; partition < window->job->terms.partitions; partition++) {
        struct share *share = &batch->shares[partition];
        share->order.size = share->events.count = 0;
        wire_put_number(&share->order, window->next);
    }
    batch->source = window->uncut;
    batch->from = window->at;
    if (window->job->has_events) {
        batch->to = share_events(window, batch, find_stop(window, stop, block->size));
    } else {
        batch->to = find_stop(window, stop, MIN(block->size, window->at + window->most_bytes));
        share_bytes(window, &batch->shares->order, (const uint8_t *)block->bytes + batch->from,
                    batch->to - batch->from);
    }
    assert(batch->from < batch->to && batch->to <= block->size);
    window->next++;
    window->at = batch->to;
    if (window->at < block->size)
        return;
    if (window->by_line)
        line_counter_advance(&window->counter, block);
    window->uncut->after.place.lines = window->counter.line_feeds;
    window->uncut = NULL;
}
