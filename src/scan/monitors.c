/* Millions of keys share a few thousand combinations of states, so a step is first looked up among
 * those already taken. Only states that passed the matcher's check get in there: faulty ones miss,
 * and are checked and repaired like any others. */
#include "scan/monitors.h"

#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum {
    TAG_SIZE = sizeof(uint16_t),
    STEP_CACHE_BYTES = 1 << 20,
};

void monitors_init(struct monitors *monitors, struct guard *guard, size_t max_keys)
{
    const fusm_matcher *matcher = guard->matcher;
    size_t machines = fusm_machines(matcher), bits = 0;
    uint8_t *widths = NEW(uint8_t, machines);
    for (size_t i = 0; i < machines; i++) {
        while (UINT64_C(1) << widths[i] < fusm_state_count(matcher, i))
            widths[i]++;
        bits += widths[i];
    }
    size_t value_size = MAX((bits + 7) / 8, 1), step_count = 1;
    size_t step_size = TAG_SIZE + 2 * value_size + (fusm_primaries(matcher) + 7) / 8;
    while (2 * step_count * step_size <= STEP_CACHE_BYTES)
        step_count *= 2;
    *monitors = (struct monitors){.guard = guard,
                                  .keys = key_table_new(value_size, max_keys),
                                  .machines = machines,
                                  .widths = widths,
                                  .states = NEW(fusm_state, machines),
                                  .start = NEW(uint8_t, value_size),
                                  .steps = alloc_zeroed(step_count, step_size),
                                  .step_size = step_size,
                                  .step_mask = step_count - 1};
}

void monitors_free(struct monitors *monitors)
{
    key_table_free(&monitors->keys);
    free(monitors->widths);
    free(monitors->states);
    free(monitors->start);
    free(monitors->steps);
    *monitors = (struct monitors){0};
}

static void unpack(struct monitors *monitors, const uint8_t *value)
{
    uint64_t bits = 0;
    unsigned held = 0;
    for (size_t i = 0; i < monitors->machines; i++) {
        unsigned width = monitors->widths[i];
        for (; held < width; held += 8)
            bits |= (uint64_t)*value++ << held;
        monitors->states[i] = (fusm_state)(bits & ((UINT64_C(1) << width) - 1));
        bits >>= width;
        held -= width;
    }
}

fusm_state *monitors_unpack(struct monitors *monitors, const void *value)
{
    unpack(monitors, value);
    return guard_states(monitors->guard, monitors->states) ? monitors->states : NULL;
}

void monitors_pack(const struct monitors *monitors, const fusm_state *states, uint8_t *value)
{
    const uint8_t *end = value + monitors->keys.value_size;
    uint64_t bits = 0;
    unsigned held = 0;
    for (size_t i = 0; i < monitors->machines; i++) {
        bits |= (uint64_t)states[i] << held;
        for (held += monitors->widths[i]; held >= 8; held -= 8, bits >>= 8)
            *value++ = (uint8_t)bits;
    }
    if (value < end)
        *value = (uint8_t)bits;
}

static int set_bit(void *user, size_t primary, uint64_t end)
{
    (void)end;
    ((uint8_t *)user)[primary / 8] |= (uint8_t)(1U << primary % 8);
    return 0;
}

/* Runs the matcher, and notes the step under the value as it is after any repair. */
static bool take_step(struct monitors *monitors, const uint8_t *value, uint8_t event, uint8_t *step)
{
    size_t size = monitors->keys.value_size;
    uint8_t *before = step + TAG_SIZE, *after = before + size;
    fusm_state *states = monitors_unpack(monitors, value);
    if (!states)
        return false;
    memset(step, 0, monitors->step_size);
    monitors_pack(monitors, states, before);
    if (guard_feed(monitors->guard, states, 0, &event, 1, set_bit, after + size) != FUSM_OK)
        return false;
    monitors_pack(monitors, states, after);
    memcpy(step, &(uint16_t){(uint16_t)(event + 1)}, TAG_SIZE);
    return true;
}

const uint8_t *monitors_step(struct monitors *monitors, struct key key, uint8_t event, bool keep)
{
    size_t size = monitors->keys.value_size;
    const uint8_t *stored = key_get(&monitors->keys, key);
    const uint8_t *value = stored ? stored : monitors->start;
    size_t place = XXH3_64bits_withSeed(value, size, event) & monitors->step_mask;
    uint8_t *step = monitors->steps + place * monitors->step_size, *after = step + TAG_SIZE + size;
    uint16_t tag = 0;
    memcpy(&tag, step, TAG_SIZE);
    bool known = tag == event + 1 && memcmp(step + TAG_SIZE, value, size) == 0;
    if (!known && !take_step(monitors, value, event, step))
        return NULL;
    if (keep && memcmp(after, value, size) != 0 &&
        !key_set(&monitors->keys, key, after, monitors->guard->diag))
        return NULL;
    return after + size;
}
