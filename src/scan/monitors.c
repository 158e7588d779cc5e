/* Millions of keys share a few thousand combinations of each part's states, so a step is first
 * looked up, part by part, among those already taken. Only states that passed the matcher's check
 * get in there: faulty ones miss, and are checked and repaired like any others. */
#include "scan/monitors.h"

#include "support/bits.h"

#include <string.h>

/* For the steps of all parts together. */
#define MOST_STEP_BYTES ((size_t)32 << 20)

static size_t part_of(const struct guard *guard, size_t machine)
{
    return guard->parts ? guard->parts[machine] : 0;
}

/* Gives each part its primaries and its bytes, and each machine its bits. Returns a value's size.
 */
static size_t lay_out(struct monitors *monitors)
{
    const struct guard *guard = monitors->guard;
    size_t *bits = NEW(size_t, monitors->part_count), size = 0;
    for (size_t i = 0; i < monitors->machines; i++) {
        size_t part = part_of(guard, i);
        monitors->fields[i] =
            (struct packed_state){bits[part], bits_for(fusm_state_count(guard->matcher, i))};
        bits[part] += monitors->fields[i].width;
        if (i < fusm_primaries(guard->matcher))
            monitors->parts[part].end = i + 1;
    }
    for (size_t i = 0; i < monitors->part_count; i++) {
        struct monitor_part *part = &monitors->parts[i];
        part->first = i > 0 ? part[-1].end : 0;
        part->at = size;
        part->size = (bits[i] + 7) / 8;
        part->steps = steps_new(part->size, part->size + (part->end + 7) / 8 - part->first / 8,
                                MOST_STEP_BYTES / monitors->part_count);
        size += part->size;
    }
    for (size_t i = 0; i < monitors->machines; i++)
        monitors->fields[i].at += 8 * monitors->parts[part_of(guard, i)].at;
    free(bits);
    return MAX(size, 1);
}

void monitors_init(struct monitors *monitors, struct guard *guard, size_t max_keys)
{
    size_t machines = fusm_machines(guard->matcher), primaries = fusm_primaries(guard->matcher);
    size_t part_count = part_of(guard, primaries - 1) + 1;
    *monitors = (struct monitors){.guard = guard,
                                  .machines = machines,
                                  .fields = NEW(struct packed_state, machines),
                                  .parts = NEW(struct monitor_part, part_count),
                                  .part_count = part_count,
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
    for (size_t i = 0; i < monitors->part_count; i++)
        steps_free(&monitors->parts[i].steps);
    free(monitors->fields);
    free(monitors->parts);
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

static void note_step(const struct monitors *monitors, struct monitor_part *part, uint8_t event)
{
    uint8_t *result = steps_add(&part->steps, monitors->before + part->at, event);
    memcpy(result, monitors->after + part->at, part->size);
    for (size_t i = part->first; i < part->end; i++)
        result[part->size + i / 8 - part->first / 8] |=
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
    for (struct monitor_part *part = monitors->parts; part < monitors->parts + monitors->part_count;
         part++)
        if (!steps_find(&part->steps, monitors->before + part->at, event))
            note_step(monitors, part, event);
    return true;
}

static bool recall_step(struct monitors *monitors, const uint8_t *value, uint8_t event)
{
    for (struct monitor_part *part = monitors->parts; part < monitors->parts + monitors->part_count;
         part++) {
        const uint8_t *result = steps_find(&part->steps, value + part->at, event);
        if (!result)
            return false;
        memcpy(monitors->after + part->at, result, part->size);
        /* The first byte may hold bits of the part before. */
        uint8_t *reports = monitors->reports + part->first / 8;
        reports[0] = result[part->size] | (part->first % 8 != 0 ? reports[0] : 0);
        for (size_t i = 1; 8 * (part->first / 8 + i) < part->end; i++)
            reports[i] = result[part->size + i];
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
