/* A field is the event's group of that name, if that took part in the match, and otherwise what the
 * spec declares. */
#include "scan/line_fields.h"

#include "support/alloc.h"

#include <ctype.h>
#include <fusm_captures.h>

struct found_field {
    uint64_t serial; /* of the line in which the declaration was last tried */
    fusm_value value;
};

static size_t most_groups(const fusm_matcher *matcher, const struct schema *schema)
{
    size_t most = schema->field_count;
    for (size_t i = 0; i < schema->field_count; i++)
        if (schema->fields[i].search != SCHEMA_NONE)
            most = MAX(most, fusm_search_groups(matcher, schema->fields[i].search));
    return most + 1;
}

void line_fields_init(struct line_fields *fields, const fusm_matcher *matcher,
                      const struct schema *schema)
{
    *fields = (struct line_fields){.matcher = matcher,
                                   .schema = schema,
                                   .scratch = alloc_zeroed(fusm_scratch_size(matcher), 1),
                                   .groups = NEW(fusm_span, most_groups(matcher, schema)),
                                   .spare_groups = NEW(fusm_span, most_groups(matcher, schema)),
                                   .found = NEW(struct found_field, schema->field_count)};
    for (size_t i = 0; i < schema->event_count; i++)
        fields->has_conditions |= schema->events[i].condition_count > 0;
}

void line_fields_free(struct line_fields *fields)
{
    json_decref(fields->json);
    free(fields->scratch);
    free(fields->groups);
    free(fields->spare_groups);
    free(fields->found);
}

static fusm_value group_value(const struct line_fields *fields, fusm_span group)
{
    if (group.start == FUSM_UNSET)
        return (fusm_value){0};
    return (fusm_value){fields->text + group.start, group.end - group.start};
}

static bool search(const struct line_fields *fields, uint32_t number, fusm_value text,
                   fusm_span *groups)
{
    return fusm_search(fields->matcher, number, text.bytes, text.size, groups, fields->scratch);
}

static bool is_blank(const char *text, size_t size)
{
    while (size > 0 && isspace((unsigned char)text[size - 1]))
        size--;
    return size == 0;
}

static fusm_value find_declared(struct line_fields *fields, const struct schema_field *field)
{
    fusm_value line = {fields->text, fields->size};
    if (field->search != SCHEMA_NONE && search(fields, field->search, line, fields->spare_groups))
        return group_value(fields, fields->spare_groups[field->group]);
    if (!field->json_path)
        return (fusm_value){0};
    if (!fields->parsed) {
        fields->parsed = true;
        fields->json = json_line_parse(fields->text, fields->size);
        fields->not_json = !fields->json && !is_blank(fields->text, fields->size);
    }
    return json_line_member(fields->json, field->json_path, fields->arena);
}

fusm_value line_field(struct line_fields *fields, size_t field)
{
    uint32_t group = fields->event ? fields->event->groups[field] : 0;
    if (group != 0 && fields->groups[group].start != FUSM_UNSET)
        return group_value(fields, fields->groups[group]);
    struct found_field *found = &fields->found[field];
    if (found->serial != fields->serial)
        *found = (struct found_field){fields->serial,
                                      find_declared(fields, &fields->schema->fields[field])};
    return found->value;
}

/* For an event whose regex is known to match, or else has a search. */
static bool is_event(struct line_fields *fields, const struct schema_event *event)
{
    fields->event = event;
    if (event->search != SCHEMA_NONE &&
        !search(fields, event->search, (fusm_value){fields->text, fields->size}, fields->groups))
        return false;
    for (size_t i = 0; i < event->condition_count; i++) {
        fusm_value value = line_field(fields, event->conditions[i].field);
        if (!value.bytes ||
            !search(fields, event->conditions[i].search, value, fields->spare_groups))
            return false;
    }
    return true;
}

size_t line_fields_begin(struct line_fields *fields, const char *text, size_t size, size_t first,
                         struct arena *arena)
{
    const struct schema *schema = fields->schema;
    json_decref(fields->json);
    fields->json = NULL;
    fields->parsed = fields->not_json = false;
    fields->text = text;
    fields->size = size;
    fields->arena = arena;
    fields->serial++;
    for (size_t i = fields->has_conditions ? 0 : first; i < schema->event_count; i++) {
        const struct schema_event *event = &schema->events[i];
        if ((event->has_regex ? i >= first : event->condition_count > 0) && is_event(fields, event))
            return i;
    }
    fields->event = NULL;
    return FUSM_NO_EVENT;
}

bool line_time(struct line_fields *fields, struct timestamp *stamp)
{
    const struct schema *schema = fields->schema;
    if (schema->time != TIME_FIELD)
        return schema->time == TIME_AUTO && timestamp_find(fields->text, fields->size, stamp);
    fusm_value value = line_field(fields, schema->time_field);
    if (!value.bytes)
        return false;
    return schema->time_format ? timestamp_read(schema->time_format, value.bytes, value.size, stamp)
                               : timestamp_of_field(value.bytes, value.size, stamp);
}
