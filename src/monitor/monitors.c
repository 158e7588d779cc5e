/* Millions of keys share a few thousand combinations of each segment's states, so a step is first
 * looked up, segment by segment, among those already taken. Only states that passed the matcher's
 * check get in there: faulty ones miss, and are checked and repaired like any others. Where
 * backups span segments, as those of a code do, the check runs at every step. */
#include "monitor/monitors.h"

#include "support/bits.h"

#include <assert.h>
#include <string.h>

/* For the steps of all segments together. */
#define MOST_STEP_BYTES ((size_t)32 << 20)

static size_t segment_of(const struct guard *guard, size_t machine)
{
    return guard->segments ? guard->segments[machine] : 0;
}

/* Gives each segment its primaries and its bytes, and each machine its cell. */
static void lay_out(struct monitors *monitors)
{
    const struct guard *guard = monitors->guard;
    size_t *bits = NEW(size_t, monitors->segment_count), size = 0;
    for (uint32_t i = 0; i < fusm_machines(guard->matcher); i++) {
        size_t segment = segment_of(guard, i);
        assert(segment < monitors->segment_count);
        struct cell cell = {i, bits_for(fusm_state_count(guard->matcher, i)), bits[segment]};
        vec_push(&monitors->layout.cells, cell);
        bits[segment] += cell.width;
        if (i < fusm_primaries(guard->matcher))
            monitors->segments[segment].end = i + 1;
    }
    for (size_t i = 0; i < monitors->segment_count; i++) {
        struct monitor_segment *segment = &monitors->segments[i];
        segment->first = i > 0 ? segment[-1].end : 0;
        assert(segment->first < segment->end || segment->first == fusm_primaries(guard->matcher));
        segment->end = MAX(segment->end, segment->first);
        segment->at = size;
        segment->size = (bits[i] + 7) / 8;
        segment->memo =
            memo_new(segment->size, segment->size + (segment->end + 7) / 8 - segment->first / 8,
                     MOST_STEP_BYTES / monitors->segment_count);
        size += segment->size;
    }
    vec_each (cell, &monitors->layout.cells)
        cell->at += 8 * monitors->segments[segment_of(guard, cell->machine)].at;
    free(bits);
    monitors->layout.size = MAX(size, 1);
}

void monitors_init(struct monitors *monitors, struct guard *guard, size_t max_keys)
{
    size_t primaries = fusm_primaries(guard->matcher);
    size_t last = segment_of(guard, primaries - 1);
    size_t segment_count = MAX(last, segment_of(guard, fusm_machines(guard->matcher) - 1)) + 1;
    *monitors = (struct monitors){.guard = guard,
                                  .segments = NEW(struct monitor_segment, segment_count),
                                  .segment_count = segment_count,
                                  .spanned = segment_count > last + 1,
                                  .states = NEW(fusm_state, fusm_machines(guard->matcher)),
                                  .reports = NEW(uint8_t, (primaries + 7) / 8)};
    lay_out(monitors);
    size_t row_size = monitors->layout.size;
    monitors->keys = key_table_new(row_size, max_keys);
    monitors->start = NEW(uint8_t, row_size);
    monitors->before = NEW(uint8_t, row_size);
    monitors->after = NEW(uint8_t, row_size);
}

void monitors_free(struct monitors *monitors)
{
    key_table_free(&monitors->keys);
    for (size_t i = 0; i < monitors->segment_count; i++)
        memo_free(&monitors->segments[i].memo);
    vec_free(&monitors->layout.cells);
    free(monitors->segments);
    free(monitors->states);
    free(monitors->start);
    free(monitors->before);
    free(monitors->after);
    free(monitors->reports);
    *monitors = (struct monitors){0};
}

fusm_state *monitors_unpack(struct monitors *monitors, const void *row)
{
    row_unpack(&monitors->layout, row, monitors->states);
    return guard_states(monitors->guard, monitors->states) ? monitors->states : NULL;
}

/* ---- Steps. Both ways to take one fill `after` and `reports`. ---- */

static int set_bit(void *user, size_t primary, uint64_t end)
{
    (void)end;
    ((uint8_t *)user)[primary / 8] |= (uint8_t)(1U << primary % 8);
    return 0;
}

static void note_step(const struct monitors *monitors, struct monitor_segment *segment,
                      uint8_t event)
{
    uint8_t *result = memo_add(&segment->memo, monitors->before + segment->at, event);
    memcpy(result, monitors->after + segment->at, segment->size);
    for (size_t i = segment->first; i < segment->end; i++)
        result[segment->size + i / 8 - segment->first / 8] |=
            (uint8_t)(monitors->reports[i / 8] & 1U << i % 8);
}

/* Runs the matcher, and notes the step under the states as they are after any repair. */
static bool take_step(struct monitors *monitors, const uint8_t *row, uint8_t event)
{
    const fusm_matcher *matcher = monitors->guard->matcher;
    struct stepper stepper = {matcher, &monitors->layout, monitors->guard, monitors->states};
    memcpy(monitors->before, row, monitors->layout.size);
    memset(monitors->reports, 0, (fusm_primaries(matcher) + 7) / 8);
    if (!row_step(&stepper, monitors->before, monitors->after, &event, 1, set_bit,
                  monitors->reports))
        return false;
    for (struct monitor_segment *segment = monitors->segments;
         segment < monitors->segments + monitors->segment_count; segment++)
        if (!memo_find(&segment->memo, monitors->before + segment->at, event))
            note_step(monitors, segment, event);
    return true;
}

static bool recall_step(struct monitors *monitors, const uint8_t *row, uint8_t event)
{
    if (monitors->spanned) {
        row_unpack(&monitors->layout, row, monitors->states);
        if (fusm_check(monitors->guard->matcher, monitors->states) != FUSM_OK)
            return false;
    }
    for (struct monitor_segment *segment = monitors->segments;
         segment < monitors->segments + monitors->segment_count; segment++) {
        const uint8_t *result = memo_find(&segment->memo, row + segment->at, event);
        if (!result)
            return false;
        memcpy(monitors->after + segment->at, result, segment->size);
        if (segment->first == segment->end)
            continue;
        /* The first byte may hold bits of the segment before. */
        uint8_t *reports = monitors->reports + segment->first / 8;
        reports[0] = result[segment->size] | (segment->first % 8 != 0 ? reports[0] : 0);
        for (size_t i = 1; 8 * (segment->first / 8 + i) < segment->end; i++)
            reports[i] = result[segment->size + i];
    }
    return true;
}

const uint8_t *monitors_step(struct monitors *monitors, struct key key, uint8_t event, bool keep)
{
    uint8_t *stored = key_get(&monitors->keys, key);
    const uint8_t *row = stored ? stored : monitors->start;
    if (!recall_step(monitors, row, event) && !take_step(monitors, row, event))
        return NULL;
    if (keep && !key_replace(&monitors->keys, key, stored, monitors->after, monitors->guard->diag))
        return NULL;
    return monitors->reports;
}

/* ---- The end ---- */

struct finishing {
    struct reports *reports;
    struct key_entry entry;
};

static int add_last_report(void *user, size_t primary, uint64_t end)
{
    struct finishing *finishing = user;
    (void)end;
    vec_push(&finishing->reports->list,
             (struct report){0, FUSM_NEVER, finishing->entry.key,
                             (uint32_t)finishing->entry.key_size, (uint32_t)primary});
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

bool monitors_finish_all(struct monitors *monitors, struct reports *reports)
{
    const fusm_matcher *matcher = monitors->guard->matcher;
    if (!reports_at_end(matcher))
        return true;
    for (struct finishing finishing = {.reports = reports};
         key_next(&monitors->keys, &finishing.entry);) {
        fusm_state *states = monitors_unpack(monitors, finishing.entry.value);
        if (!states || fusm_finish(matcher, states, 0, add_last_report, &finishing) != FUSM_OK)
            return false;
    }
    return true;
}
