/* A block is classified as a whole and its events then run in order, with each key's memory fetched
 * some events ahead.
 *
 * An input may end in mid-line, and nothing says whether the next one holds the rest. So that line
 * gives its rows at once but changes no state until the next input's first line has been seen. */
#include "scan/events.h"

#include "scan/endings.h"

#include <string.h>

enum {
    AHEAD = 16,
};

static void print_reports(struct event_rows *events, const uint8_t *reports, struct key key,
                          const struct block *block, size_t at)
{
    for (size_t byte = 0; 8 * byte < events->rows->primaries; byte++)
        for (unsigned bits = reports[byte]; bits != 0; bits &= bits - 1)
            rows_event(events->rows, line_number(&events->counter, block, at),
                       8 * byte + (size_t)__builtin_ctz(bits), key.bytes, key.size);
}

/* Runs the events of the block's lines from byte `from` on. */
static bool run_block(struct event_rows *events, const struct block *block, size_t from)
{
    struct monitors *monitors = &events->stream->monitors;
    classify_block(monitors->guard->matcher, block, &events->events);
    const struct line_event *items = events->events.items;
    size_t count = events->events.count, next = 0;
    while (next < count && items[next].at < from)
        next++;
    struct key keys[AHEAD];
    for (size_t made = next; next < count; next++) {
        for (; made < MIN(count, next + AHEAD); made++)
            keys[made % AHEAD] =
                key_of(&monitors->keys, items[made].key, MIN(items[made].key_size, KEY_MAX_SIZE));
        if (next + AHEAD / 2 < count)
            key_prefetch(&monitors->keys, keys[(next + AHEAD / 2) % AHEAD]);
        const struct line_event *item = &items[next];
        if (item->key_size > KEY_MAX_SIZE)
            return key_check_size(item->key_size, events->file,
                                  line_number(&events->counter, block, item->at),
                                  monitors->guard->diag);
        const uint8_t *reports = monitors_step(monitors, keys[next % AHEAD], item->event, true);
        if (!reports)
            return false;
        print_reports(events, reports, keys[next % AHEAD], block, item->at);
    }
    return true;
}

/* ---- The open line ---- */

struct reading {
    size_t event;
    fusm_span key;
};

static struct reading read_line(const struct event_rows *events, const char *line, size_t size)
{
    struct reading reading = {0};
    reading.event = fusm_classify(events->stream->guard->matcher, line, size, &reading.key);
    return reading;
}

/* Runs the open line, and closes it if it is `whole`. Its rows are those of the first line of
 * `block`; without one they have been printed before. */
static bool run_open_line(struct event_rows *events, bool whole, const struct block *block)
{
    struct monitors *monitors = &events->stream->monitors;
    struct text *line = &events->stream->open_line;
    struct reading reading = read_line(events, line->bytes, line->size);
    if (whole)
        line->size = 0;
    if (reading.event == FUSM_NO_EVENT)
        return true;
    size_t size = reading.key.end - reading.key.start;
    if (!key_check_size(size, events->file, events->counter.line_feeds + 1, monitors->guard->diag))
        return false;
    struct key key = key_of(&monitors->keys, line->bytes + reading.key.start, size);
    const uint8_t *reports = monitors_step(monitors, key, (uint8_t)reading.event, whole);
    if (reports && block)
        print_reports(events, reports, key, block, 0);
    return reports != NULL;
}

/* Adds the block's first line, of `size` bytes without its LF, to the open line. */
static bool extend_open_line(struct event_rows *events, const struct block *block, size_t size)
{
    struct text *line = &events->stream->open_line;
    struct reading old = {.event = FUSM_NO_EVENT};
    if (line->size > 0)
        old = read_line(events, line->bytes, line->size);
    text_append(line, block->bytes, size);
    struct reading now = read_line(events, line->bytes, line->size);
    bool printed =
        old.event == now.event && old.key.start == now.key.start && old.key.end == now.key.end;
    return run_open_line(events, !block->unfinished, printed ? NULL : block);
}

/* Settles what the block's first line is to the open one, and sets `taken` to the bytes used up. */
static bool meet_open_line(struct event_rows *events, const struct block *block, size_t *taken)
{
    size_t size = (size_t)((const char *)memchr(block->bytes, '\n', block->size) - block->bytes);
    bool separate = size > 0 && read_line(events, block->bytes, size).event != FUSM_NO_EVENT;
    diag_note(events->stream->guard->diag, "the input before %s ended without a newline; line 1 %s",
              events->file,
              separate ? "is an event by itself, and is read as a new line"
                       : "is read as the rest of that line");
    if (separate)
        return run_open_line(events, true, NULL);
    *taken = size + 1;
    return extend_open_line(events, block, size);
}

bool event_rows_take(struct event_rows *events, const struct block *block)
{
    size_t taken = 0;
    if (block->size == 0)
        return true;
    if (events->stream->open_line.size > 0 && !meet_open_line(events, block, &taken))
        return false;
    bool ran = taken == block->size || (block->unfinished && events->goes_on
                                            ? extend_open_line(events, block, block->size - 1)
                                            : run_block(events, block, taken));
    line_counter_advance(&events->counter, block);
    return ran;
}

/* ---- The end ---- */

struct finishing {
    ending_vec endings;
    struct key_entry entry;
};

static int add_ending(void *user, size_t primary, uint64_t end)
{
    struct finishing *finishing = user;
    (void)end;
    vec_push(&finishing->endings,
             (struct ending){finishing->entry.key, (uint32_t)finishing->entry.key_size,
                             (uint32_t)primary});
    return 0;
}

static int stop(void *user, size_t primary, uint64_t end)
{
    (void)user, (void)primary, (void)end;
    return 1;
}

/* Most specs have no `$`, and their keys need no visit. */
static bool reports_at_end(const fusm_matcher *matcher)
{
    for (size_t primary = 0; primary < fusm_primaries(matcher); primary++)
        for (fusm_state state = 0; state < fusm_state_count(matcher, primary); state++)
            if (fusm_finish_one(matcher, primary, &(fusm_state){state}, 0, stop, NULL) != FUSM_OK)
                return true;
    return false;
}

bool event_rows_finish(struct event_rows *events)
{
    struct monitors *monitors = &events->stream->monitors;
    const fusm_matcher *matcher = monitors->guard->matcher;
    if (events->stream->open_line.size > 0 && !run_open_line(events, true, NULL))
        return false;
    if (!reports_at_end(matcher))
        return true;
    struct finishing finishing = {0};
    bool sound = true;
    while (sound && key_next(&monitors->keys, &finishing.entry)) {
        fusm_state *states = monitors_unpack(monitors, finishing.entry.value);
        sound = states && fusm_finish(matcher, states, 0, add_ending, &finishing) == FUSM_OK;
    }
    if (sound)
        endings_print(&finishing.endings, events->counter.line_feeds, events->rows);
    vec_free(&finishing.endings);
    return sound;
}

void event_rows_free(struct event_rows *events)
{
    vec_free(&events->events);
}
