/* A key's slot, its entry and, if it is timed, its row are three places in memory, each found from
 * the one before. So a key goes through as many stages before its turn. */
#include "scan/event_steps.h"

enum {
    AHEAD = 32,
};

struct pipeline {
    struct event_range range;
    const struct key_table *table;
    size_t made;
    struct key keys[AHEAD];
};

static inline size_t index_at(const struct event_range *range, size_t place)
{
    return range->chosen ? range->chosen[range->first + place] : range->first + place;
}

/* The key of the event at a place. Places come in turn. */
static inline struct key next_key(struct pipeline *pipeline, size_t place)
{
    const struct event_range *range = &pipeline->range;
    for (; pipeline->made < MIN(range->count, place + AHEAD); pipeline->made++) {
        const struct line_event *event =
            &range->events->list.items[index_at(range, pipeline->made)];
        pipeline->keys[pipeline->made % AHEAD] =
            key_of(pipeline->table, event->key, event->key_size);
    }
    if (place + AHEAD / 2 < range->count)
        key_prefetch(pipeline->table, pipeline->keys[(place + AHEAD / 2) % AHEAD]);
    return pipeline->keys[place % AHEAD];
}

bool step_events(struct monitors *monitors, struct event_range range, bool keep,
                 struct reports *reports)
{
    struct pipeline pipeline = {.range = range, .table = &monitors->keys};
    size_t primaries = fusm_primaries(monitors->guard->matcher);
    for (size_t place = 0; place < range.count; place++) {
        size_t index = index_at(&range, place);
        struct key key = next_key(&pipeline, place);
        const uint8_t *bits =
            monitors_step(monitors, key, range.events->list.items[index].event, keep);
        if (!bits)
            return false;
        for (uint32_t byte = 0; byte < (primaries + 7) / 8; byte++)
            for (unsigned left = bits[byte]; left != 0; left &= left - 1)
                vec_push(&reports->list,
                         (struct report){index, FUSM_NEVER, key.bytes, (uint32_t)key.size,
                                         8 * byte + (uint32_t)__builtin_ctz(left)});
    }
    return true;
}

bool step_timed_events(struct timed_monitors *timed, struct event_range range,
                       struct reports *reports)
{
    struct pipeline pipeline = {.range = range, .table = &timed->table.keys};
    timed->reports = reports;
    for (size_t place = 0; place < range.count; place++) {
        size_t index = index_at(&range, place);
        const struct line_event *item = &range.events->list.items[index];
        const struct event_facts *facts = &range.events->facts.items[index];
        struct key key = next_key(&pipeline, place);
        if (place + AHEAD / 4 < range.count)
            timed_prefetch(&timed->table, pipeline.keys[(place + AHEAD / 4) % AHEAD]);
        timed->cause = facts->cause;
        timed->table.floor = facts->floor;
        fusm_event event = {item->event, item->tick ? 0 : (uint8_t)*item->key, facts->time,
                            line_event_values(range.events, index)};
        if (!(item->tick ? timed_advance(timed, facts->time) : timed_step(timed, key, &event)))
            return false;
    }
    return true;
}
