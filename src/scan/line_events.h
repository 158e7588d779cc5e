/* What the monitors get of a block of lines. */
#ifndef FUSM_SCAN_LINE_EVENTS_H
#define FUSM_SCAN_LINE_EVENTS_H

#include "support/arena.h"
#include "support/text.h"
#include "support/vec.h"

#include <fusm.h>
#include <stdbool.h>

/* A line gives one for each of the spec's keys that it has. Before those comes a *tick*, if it
 * moves the clock of a spec with `idle`. */
struct line_event {
    const char *key; /* in the block, or in `keys`; see field_key.h */
    size_t at;       /* where its line starts in the block, for line_number */
    uint32_t key_size;
    uint8_t event;
    bool tick;
};

struct event_facts {
    uint64_t time, floor; /* the monitors'; see clock.h */
    uint64_t clock;       /* as rows show it */
    size_t values;        /* the first of its fields' values */
    size_t cause;         /* the first event of its line that is no tick; a tick's is itself */
};

/* A zeroed one is empty and ready. */
struct line_events {
    VEC(struct line_event) list;
    /* With a schema. */
    VEC(struct event_facts) facts; /* by event */
    VEC(fusm_value) values;
    struct text keys;   /* end to end */
    struct arena arena; /* for values that are not in the block as they are */
    /* Without one, the list ends before the first line whose key is too long. */
    struct {
        size_t at, size; /* the size is 0 if there is none */
    } long_key;
};

static inline void line_events_free(struct line_events *events)
{
    vec_free(&events->list);
    vec_free(&events->facts);
    vec_free(&events->values);
    text_free(&events->keys);
    arena_free(&events->arena);
}

static inline const fusm_value *line_event_values(const struct line_events *events, size_t index)
{
    return events->values.items ? events->values.items + events->facts.items[index].values : NULL;
}

#endif
