/* Millions of keys share a few thousand combinations of each segment's states, so a step is first
 * looked up, segment by segment, among those already taken. Only states that passed the matcher's
 * check get in there: faulty ones miss, and are checked and repaired like any others. */
#include "monitor/monitors.h"

#include "support/bits.h"

#include <string.h>

/* For the steps of all segments together. */
#define MOST_STEP_BYTES ((size_t)32 << 20)

static size_t segment_of(const struct guard *guard, size_t machine)
{
    return guard->segments ? guard->segments[machine] : 0;
}

/* Gives each segment its primaries and its bytes, and each machine its bits. Returns a value's
 * size.
 */
static size_t lay_out(struct monitors *monitors)
{
    const struct guard *guard = monitors->guard;
    size_t *bits = NEW(size_t, monitors->segment_count), size = 0;
    for (size_t i = 0; i < monitors->machines; i++) {
        size_t segment = segment_of(guard, i);
        monitors->fields[i] =
            (struct packed_state){bits[segment], bits_for(fusm_state_count(guard->matcher, i))};
        bits[segment] += monitors->fields[i].width;
        if (i < fusm_primaries(guard->matcher))
            monitors->segments[segment].end = i + 1;
    }
    for (size_t i = 0; i < monitors->segment_count; i++) {
        struct monitor_segment *segment = &monitors->segments[i];
        segment->first = i > 0 ? segment[-1].end : 0;
        segment->at = size;
        segment->size = (bits[i] + 7) / 8;
        segment->memo =
            memo_new(segment->size, segment->size + (segment->end + 7) / 8 - segment->first / 8,
                     MOST_STEP_BYTES / monitors->segment_count);
        size += segment->size;
    }
    for (size_t i = 0; i < monitors->machines; i++)
        monitors->fields[i].at += 8 * monitors->segments[segment_of(guard, i)].at;
    free(bits);
    return MAX(size, 1);
}

void monitors_init(struct monitors *monitors, struct guard *guard, size_t max_keys)
{
    size_t machines = fusm_machines(guard->matcher), primaries = fusm_primaries(guard->matcher);
    size_t segment_count = segment_of(guard, primaries - 1) + 1;
    *monitors = (struct monitors){.guard = guard,
                                  .machines = machines,
                                  .fields = NEW(struct packed_state, machines),
                                  .segments = NEW(struct monitor_segment, segment_count),
                                  .segment_count = segment_count,
                                  .states = NEW(fusm_state, machines),
                                  .reports = NEW(uint8_t, (primaries + 7) / 8)};
    size_t value_size = lay_out(monitors);
    monitors->keys = key_table_new(value_size, max_keys);
    monitors->start = NEW(uint8_t, value_size);
    monitors->before = NEW(uint8_t, value_size);
    monitors->after = NEW(uint8_t, value_size);
}

void monitors_free(struct monitors *monitors)
{
    key_table_free(&monitors->keys);
    for (size_t i = 0; i < monitors->segment_count; i++)
        memo_free(&monitors->segments[i].memo);
    free(monitors->fields);
    free(monitors->segments);
    free(monitors->states);
    free(monitors->start);
    free(monitors->before);
    free(monitors->after);
    free(monitors->reports);
    *monitors = (struct monitors){0};
}

/* ---- Values ---- */

fusm_state *monitors_unpack(struct monitors *monitors, const void *value)
{
    for (size_t i = 0; i < monitors->machines; i++) {
        struct packed_state field = monitors->fields[i];
        uint64_t bits = 0;
        for (size_t byte = (field.at + field.width + 7) / 8; byte-- > field.at / 8;)
            bits = bits << 8 | ((const uint8_t *)value)[byte];
        monitors->states[i] =
            (fusm_state)(bits >> field.at % 8 & ((UINT64_C(1) << field.width) - 1));
    }
    return guard_states(monitors->guard, monitors->states) ? monitors->states : NULL;
}

void monitors_pack(const struct monitors *monitors, const fusm_state *states, uint8_t *value)
{
    memset(value, 0, monitors->keys.value_size);
    for (size_t i = 0; i < monitors->machines; i++) {
        size_t at = monitors->fields[i].at;
        for (uint64_t bits = (uint64_t)states[i] << at % 8; bits != 0; bits >>= 8, at += 8)
            value[at / 8] |= (uint8_t)bits;
    }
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
static bool take_step(struct monitors *monitors, const uint8_t *value, uint8_t event)
{
    fusm_state *states = monitors_unpack(monitors, value);
    if (!states)
        return false;
    memset(monitors->reports, 0, (fusm_primaries(monitors->guard->matcher) + 7) / 8);
    monitors_pack(monitors, states, monitors->before);
    if (guard_feed(monitors->guard, states, 0, &event, 1, set_bit, monitors->reports) != FUSM_OK)
        return false;
    monitors_pack(monitors, states, monitors->after);
    for (struct monitor_segment *segment = monitors->segments;
         segment < monitors->segments + monitors->segment_count; segment++)
        if (!memo_find(&segment->memo, monitors->before + segment->at, event))
            note_step(monitors, segment, event);
    return true;
}

static bool recall_step(struct monitors *monitors, const uint8_t *value, uint8_t event)
{
    for (struct monitor_segment *segment = monitors->segments;
         segment < monitors->segments + monitors->segment_count; segment++) {
        const uint8_t *result = memo_find(&segment->memo, value + segment->at, event);
        if (!result)
            return false;
        memcpy(monitors->after + segment->at, result, segment->size);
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
    const uint8_t *value = stored ? stored : monitors->start;
    if (!recall_step(monitors, value, event) && !take_step(monitors, value, event))
        return NULL;
    if (keep && !key_replace(&monitors->keys, key, stored, monitors->after, monitors->guard->diag))
        return NULL;
    return monitors->reports;
}
