/* A value that comes again is appended, and its old entry is only marked as gone. A long list finds
 * that entry through an index, so a step takes constant time, amortised. */
#include "row_lists.h"

void fusm_queue_squeeze(struct fusm_queue *queue)
{
    volatile struct fusm_entry *items = queue->items; /* a bare target may lack memmove */
    uint32_t kept = 0;
    for (uint32_t i = queue->first; i < queue->end; i++) {
        items[kept].time = items[i].time;
        items[kept].value = items[i].value;
        kept += items[i].value != FUSM_GONE;
    }
    queue->first = 0;
    queue->end = kept;
}

void fusm_add_ends(const struct fusm_monitor *monitor, struct fusm_monitor_state *state,
                   uint32_t matches)
{
    struct fusm_queue *ends = &state->lists[FUSM_ENDS];
    uint32_t most = monitor->most[FUSM_ENDS];
    matches = matches < most ? matches : most;
    while (state->ended > most - matches) {
        struct fusm_entry *oldest = &ends->items[ends->first];
        uint32_t excess = state->ended - (most - matches);
        uint32_t dropped = excess < oldest->value ? excess : (uint32_t)oldest->value;
        state->ended -= dropped;
        oldest->value -= dropped;
        ends->first += oldest->value == 0;
    }
    state->ended += matches;
    int timeless = monitor->within == FUSM_NEVER;
    if (ends->first < ends->end && (timeless || ends->items[ends->end - 1].time == state->last)) {
        ends->items[ends->end - 1].value += matches;
        return;
    }
    fusm_queue_reserve(ends, timeless ? 1 : most, 1);
    fusm_queue_append(ends, state->last, matches);
}

/* ---- Values ---- */

/* The index follows the list's room. It is probed linearly, and a slot is an entry's place plus
 * one, or 0. No slot is ever freed, but no two name the same place, so at most `end` are in use. */
static uint32_t *index_of(const struct fusm_queue *values, uint32_t most)
{
    return (uint32_t *)(void *)(values->items + fusm_list_room(most));
}

/* The slot of the entry with this hash, or the free one where it belongs. */
static uint32_t *probe(const struct fusm_monitor_state *state, uint32_t most, uint64_t hash)
{
    const struct fusm_queue *values = &state->lists[FUSM_VALUES];
    for (uint32_t at = (uint32_t)hash;; at++) {
        uint32_t *slot = index_of(values, most) + (at & (state->slots - 1));
        if (*slot == 0 || values->items[*slot - 1].value == hash)
            return slot;
    }
}

static void build_index(struct fusm_monitor_state *state, uint32_t most)
{
    const struct fusm_queue *values = &state->lists[FUSM_VALUES];
    for (state->slots = 2; state->slots <= 2 * values->end;)
        state->slots *= 2;
    for (uint32_t i = 0; i < state->slots; i++)
        ((volatile uint32_t *)index_of(values, most))[i] = 0; /* a bare target may lack memset */
    for (uint32_t i = values->first; i < values->end; i++)
        if (values->items[i].value != FUSM_GONE)
            *probe(state, most, values->items[i].value) = i + 1;
}

/* For a hash that is about to be appended: the place after its old entry, or at most `first`. */
static uint32_t look_up(struct fusm_monitor_state *state, uint32_t most, uint64_t hash)
{
    const struct fusm_queue *values = &state->lists[FUSM_VALUES];
    uint32_t after = values->end;
    if (fusm_index_room(most) == 0) {
        while (after > values->first && values->items[after - 1].value != hash)
            after--;
        return after;
    }
    if (state->slots <= 2 * values->end)
        build_index(state, most);
    uint32_t *slot = probe(state, most, hash);
    after = *slot;
    *slot = values->end + 1;
    return after;
}

void fusm_add_value(const struct fusm_monitor *monitor, struct fusm_monitor_state *state,
                    fusm_value value)
{
    struct fusm_queue *values = &state->lists[FUSM_VALUES];
    uint32_t most = monitor->most[FUSM_VALUES];
    uint64_t hash = fusm_siphash(value.bytes, value.size) >> (64 - FUSM_VALUE_BITS);
    if (values->end == fusm_list_room(most)) {
        fusm_queue_squeeze(values);
        state->slots = 0;
    }
    uint32_t after = look_up(state, most, hash);
    if (after > values->first)
        values->items[after - 1].value = FUSM_GONE;
    else
        state->different++;
    fusm_queue_append(values, state->last, hash);
    for (; state->different > most || values->items[values->first].value == FUSM_GONE;
         values->first++)
        state->different -= values->items[values->first].value != FUSM_GONE;
}
