/* A spec's fields are the named groups of its events and those that it declares. They have names of
 * their own, so a field may be called as an event or a pattern is. */
#include "frontend/bounds.h"
#include "frontend/captures.h"
#include "frontend/schema_builder.h"
#include "frontend/suggest.h"

#include <string.h>

static uint32_t field_number(const struct schema_builder *b, const char *name)
{
    return map_find(&b->fields, name, strlen(name));
}

static void add_name(struct schema_builder *b, const char *name, struct place place)
{
    struct schema *schema = b->schema;
    if (field_number(b, name) != MAP_ABSENT || schema->field_count > MAX_FIELDS)
        return;
    if (schema->field_count == MAX_FIELDS)
        error_at(b->messages, place, "the limit on fields is %d", MAX_FIELDS);
    map_add(&b->fields, name, strlen(name), NULL);
    schema->fields[schema->field_count++] = (struct schema_field){
        .name = arena_copy(b->arena, name, strlen(name)), .search = SCHEMA_NONE};
}

static string_vec group_names(const struct declaration *declaration)
{
    return declaration->expr && !declaration->broken ? expr_group_names(declaration->expr)
                                                     : (string_vec){0};
}

static void name_fields(struct schema_builder *b)
{
    const struct syntax *syntax = b->builder->syntax;
    b->schema->fields = ARENA_NEW(b->arena, struct schema_field, MAX_FIELDS + 1);
    vec_each (field, &syntax->fields) {
        if (field_number(b, field->name) != MAP_ABSENT)
            error_at(b->messages, field->place, "field '%s' is declared twice", field->name);
        add_name(b, field->name, field->place);
    }
    vec_each (event, &syntax->declarations) {
        string_vec names = event->kind == DECLARE_EVENT ? group_names(event) : (string_vec){0};
        vec_each (name, &names)
            add_name(b, *name, event->place);
        vec_free(&names);
    }
}

/* Its groups are unknown, and it has had its error. */
static bool has_broken_event(const struct syntax *syntax)
{
    vec_each (declaration, &syntax->declarations)
        if (declaration->kind == DECLARE_EVENT && declaration->broken)
            return true;
    return false;
}

uint32_t schema_find_field(struct schema_builder *b, struct place name)
{
    struct suggestion suggestion = {.wrong = syntax_string(b->builder->syntax, name)};
    uint32_t number = field_number(b, suggestion.wrong);
    if (number != MAP_ABSENT || messages_full(b->messages) || has_broken_event(b->builder->syntax))
        return number;
    for (size_t i = 0; i < b->schema->field_count; i++)
        suggestion_offer(&suggestion, b->schema->fields[i].name);
    error_at(b->messages, name, "unknown field '%s'%s", suggestion.wrong,
             suggestion_text(&suggestion, &b->builder->syntax->arena));
    if (!suggestion.best)
        note_at(b->messages, NOWHERE,
                "name a group in an event, as in /from (?<%s>\\S+)/, or declare it with 'field'",
                suggestion.wrong);
    return SCHEMA_NONE;
}

static void add_declared(struct schema_builder *b, const struct declaration *declaration)
{
    struct schema_field *field = &b->schema->fields[field_number(b, declaration->name)];
    if (declaration->path) {
        field->json_path = arena_copy(b->arena, declaration->path, strlen(declaration->path));
        return;
    }
    string_vec names = group_names(declaration);
    for (uint32_t i = 0; i < names.count; i++)
        if (strcmp(names.items[i], field->name) == 0)
            field->group = i + 1;
    vec_free(&names);
    if (field->group == 0)
        error_at(b->messages, declaration->expr->place,
                 "field '%s' needs a group of that name, as in /(?<%s>\\S+)/, or json \"PATH\"",
                 field->name, field->name);
    else
        build_search(b->builder, declaration, declaration->expr, SEARCH_FIELDS, &field->search);
}

/* ---- Events ---- */

/* An event that only an application feeds may come with any field. */
static uint32_t find_field_of(struct schema_builder *b, const struct declaration *declaration,
                              const struct schema_event *event, struct place name)
{
    uint32_t field = schema_find_field(b, name);
    bool reads_lines = declaration->expr || clause_find(declaration->clauses, CLAUSE_WHERE);
    if (field != SCHEMA_NONE && reads_lines && field >= b->builder->syntax->fields.count &&
        event->groups[field] == 0)
        error_at(b->messages, name, "event '%s' has no group '%s', and no 'field' declares it",
                 declaration->name, b->schema->fields[field].name);
    return field;
}

static void add_groups(struct schema_builder *b, const struct declaration *declaration,
                       struct schema_event *event, bool needs_search)
{
    uint32_t *groups = ARENA_NEW(b->arena, uint32_t, b->schema->field_count);
    string_vec names = group_names(declaration);
    for (uint32_t i = 0; i < names.count; i++)
        groups[field_number(b, names.items[i])] = i + 1;
    *event = (struct schema_event){.has_regex = declaration->expr != NULL,
                                   .search = SCHEMA_NONE,
                                   .groups = groups,
                                   .repeat_field = SCHEMA_NONE};
    if (event->has_regex && !declaration->broken && (names.count > 0 || needs_search))
        build_search(b->builder, declaration, declaration->expr, SEARCH_FIELDS, &event->search);
    vec_free(&names);
}

static void add_event_clauses(struct schema_builder *b, const struct declaration *declaration,
                              struct schema_event *event)
{
    VEC(struct schema_condition) conditions = {0};
    for (const struct clause *clause = declaration->clauses; clause; clause = clause->next) {
        struct schema_condition condition = {
            .field = find_field_of(b, declaration, event, clause->fields->place)};
        if (condition.field == SCHEMA_NONE)
            continue;
        if (clause->kind == CLAUSE_REPEAT) {
            event->repeat_field = condition.field;
            b->schema->fields[condition.field].stepped_on = b->schema->timed = true;
        } else if (build_search(b->builder, declaration, clause->expr, SEARCH_WHOLE,
                                &condition.search)) {
            vec_push(&conditions, condition);
        }
    }
    event->condition_count = conditions.count;
    if (conditions.count > 0)
        event->conditions =
            arena_copy(b->arena, conditions.items, conditions.count * sizeof *conditions.items);
    vec_free(&conditions);
}

static void add_events(struct schema_builder *b)
{
    struct schema *schema = b->schema;
    bool may_fall_through = false;
    schema->events = ARENA_NEW(b->arena, struct schema_event, b->builder->syntax->events);
    vec_each (declaration, &b->builder->syntax->declarations) {
        if (declaration->kind != DECLARE_EVENT)
            continue;
        struct schema_event *event = &schema->events[schema->event_count++];
        add_groups(b, declaration, event, may_fall_through);
        if (!declaration->broken)
            add_event_clauses(b, declaration, event);
        may_fall_through |= event->has_regex && event->condition_count > 0;
    }
}

static void add_time(struct schema_builder *b, const struct clause *time)
{
    struct schema *schema = b->schema;
    schema->time = time->fields ? TIME_FIELD : TIME_AUTO;
    if (time->fields)
        schema->time_field = schema_find_field(b, time->fields->place);
    if (time->format)
        schema->time_format = arena_copy(b->arena, time->format, strlen(time->format));
}

void schema_add_fields(struct schema_builder *b)
{
    const struct syntax *syntax = b->builder->syntax;
    name_fields(b);
    if (b->schema->field_count > MAX_FIELDS)
        return;
    add_events(b);
    vec_each (field, &syntax->fields)
        if (field->broken)
            builder_pass_over(b->builder, field);
        else
            add_declared(b, field);
    const struct clause *time = clause_find(syntax->clauses, CLAUSE_TIME);
    if (time)
        add_time(b, time);
}
