/* What a spec says of fields, keys and time. It is plain data, in the spec's arena: the back end
 * makes the monitors' table of it, and src/scan reads lines by it. */
#ifndef FUSM_FRONTEND_SCHEMA_H
#define FUSM_FRONTEND_SCHEMA_H

#include "support/byteset.h"

#include <stddef.h>

/* For a field, a search or a group that is not there. */
#define SCHEMA_NONE UINT32_MAX
#define SCHEMA_FOREVER UINT64_MAX

/* Where a field comes from, in a line whose event has no group for it. */
struct schema_field {
    const char *name;
    const char *json_path;  /* or null */
    uint32_t search, group; /* or SCHEMA_NONE */
    bool stepped_on;        /* `distinct` or `repeat` reads it */
};

struct schema_condition {
    uint32_t field, search;
};

struct schema_event {
    bool has_regex;
    /* There is one if the event has named groups, or an earlier event's `where` can fail. */
    uint32_t search;
    const uint32_t *groups; /* by field; 0 if it has none */
    const struct schema_condition *conditions;
    size_t condition_count;
    uint32_t repeat_field;
};

/* Without fields it is the spec's `key`, if that has one, and otherwise empty. */
struct schema_key {
    const uint32_t *fields;
    size_t field_count;
    struct byteset events; /* those that some monitor with this key sees */
};

/* A primary's clauses. Durations are in milliseconds, and all but `within` are 0 if absent. */
struct schema_monitor {
    uint32_t key;
    struct byteset sees;
    uint64_t within, throttle, idle;
    uint32_t count, distinct, distinct_field;
    bool tracks_starts; /* `within` is about where matches begin */
};

enum time_source {
    TIME_NONE,
    TIME_AUTO,
    TIME_FIELD,
};

struct schema {
    struct schema_field *fields;
    struct schema_event *events;     /* as many as the spec has */
    struct schema_key *keys;         /* at least one */
    struct schema_monitor *monitors; /* by primary */
    size_t field_count, event_count, key_count;

    enum time_source time;
    uint32_t time_field;
    const char *time_format; /* or null */
    uint64_t expire;

    bool has_key_regex, has_idle;
    /* The monitors' states are more than a machine each, or belong to several keys. They are then
     * columns under parity, as runtime/fusm_monitor.h describes, and are not fused. */
    bool timed;
};

static inline bool schema_is_timed(const struct schema *schema)
{
    return schema && schema->timed;
}

#endif
