/* One line at a time, by a schema: which event it is, its fields and its time. A field is looked
 * for only when it is asked for. */
#ifndef FUSM_SCAN_LINE_FIELDS_H
#define FUSM_SCAN_LINE_FIELDS_H

#include "frontend/schema.h"
#include "scan/json_fields.h"
#include "support/timestamp.h"

struct line_fields {
    const fusm_matcher *matcher;
    const struct schema *schema;
    bool has_conditions;
    void *scratch;

    /* Of the current line. */
    const char *text;
    size_t size;
    struct arena *arena;              /* holds the values that are not in the line as they are */
    const struct schema_event *event; /* or null */
    bool not_json;                    /* a field wanted it to be */
    bool parsed;
    json_t *json;
    uint64_t serial;
    fusm_span *groups, *spare_groups;
    struct found_field *found; /* by field */
};

/* A zeroed one may be freed. */
void line_fields_init(struct line_fields *fields, const fusm_matcher *matcher,
                      const struct schema *schema);
void line_fields_free(struct line_fields *fields);

/* Begins a line, without its terminator, and returns its event or FUSM_NO_EVENT. `first` is the
 * first event whose regex matches it. */
size_t line_fields_begin(struct line_fields *fields, const char *text, size_t size, size_t first,
                         struct arena *arena);

/* Its bytes are null if the line lacks it. */
fusm_value line_field(struct line_fields *fields, size_t field);
bool line_time(struct line_fields *fields, struct timestamp *stamp);

#endif
