/* Gives each primary its key and its clauses, and checks them against the limits. */
#include "frontend/schema_builder.h"

#include "frontend/bounds.h"
#include "frontend/resolve.h"

#include <string.h>

/* The first clause in the spec, if it has any. */
static const struct clause *any_clause(const struct syntax *syntax)
{
    vec_each (declaration, &syntax->declarations)
        if (declaration->clauses)
            return syntax->clauses ? syntax->clauses : declaration->clauses;
    return syntax->clauses;
}

/* ---- Keys ---- */

static bool is_same_key(const struct schema_key *key, const u32_vec *fields)
{
    return key->field_count == fields->count &&
           (fields->count == 0 ||
            memcmp(key->fields, fields->items, fields->count * sizeof *fields->items) == 0);
}

/* The number of the key that a `by` names, or that a monitor without one has. */
static uint32_t add_key(struct schema_builder *b, const struct clause *by)
{
    struct schema *schema = b->schema;
    u32_vec fields = {0};
    for (const struct field_name *name = by ? by->fields : NULL; name; name = name->next)
        vec_push(&fields, schema_find_field(b, name->place));
    uint32_t number = 0;
    while (number < schema->key_count && !is_same_key(&schema->keys[number], &fields))
        number++;
    if (number == schema->key_count && schema->key_count++ == MAX_KEYS)
        error_at(b->messages, by ? by->place : NOWHERE, "the limit on different keys is %d",
                 MAX_KEYS);
    schema->keys[number].field_count = fields.count;
    if (fields.count > 0)
        schema->keys[number].fields =
            arena_copy(b->arena, fields.items, fields.count * sizeof *fields.items);
    vec_free(&fields);
    return number;
}

/* ---- Clauses ---- */

static bool reads_lines(const struct schema *schema)
{
    for (size_t i = 0; i < schema->event_count; i++)
        if (schema->events[i].has_regex || schema->events[i].condition_count > 0)
            return true;
    return false;
}

/* An application that feeds all events gives their times too. */
static uint64_t duration_of(struct schema_builder *b, const struct clause *clause)
{
    if (clause->number == 0 && clause->kind != CLAUSE_WITHIN)
        error_at(b->messages, clause->place, "'%.*s' needs a duration above 0",
                 place_size(clause->place), place_text(clause->place));
    if (b->schema->time == TIME_NONE && reads_lines(b->schema)) {
        error_at(b->messages, clause->place,
                 "'%.*s' needs each line's time; add 'time auto;' or 'time FIELD;'",
                 place_size(clause->place), place_text(clause->place));
        b->schema->time = TIME_AUTO; /* so that it is said once */
    }
    return clause->number;
}

static void apply_clause(struct schema_builder *b, const struct clause *clause,
                         struct schema_monitor *monitor)
{
    struct schema *schema = b->schema;
    schema->timed |= clause->kind != CLAUSE_BY;
    schema->has_idle |= clause->kind == CLAUSE_IDLE;
    if (clause->kind == CLAUSE_WITHIN)
        monitor->within = duration_of(b, clause);
    if (clause->kind == CLAUSE_THROTTLE)
        monitor->throttle = duration_of(b, clause);
    if (clause->kind == CLAUSE_IDLE)
        monitor->idle = duration_of(b, clause);
    if (clause->kind == CLAUSE_COUNT)
        monitor->count = (uint32_t)clause->number;
    if (clause->kind != CLAUSE_DISTINCT)
        return;
    monitor->distinct = (uint32_t)clause->number;
    monitor->distinct_field = schema_find_field(b, clause->fields->place);
    if (monitor->distinct_field != SCHEMA_NONE)
        schema->fields[monitor->distinct_field].stepped_on = true;
}

/* Returns how many times the monitor may have to remember for one key. */
static uint64_t check_monitor(struct schema_builder *b, const struct declaration *declaration,
                              const struct primary *primary, const struct schema_monitor *monitor)
{
    const struct clause *clauses = declaration->clauses;
    uint32_t starts = monitor->tracks_starts ? primary->machine.states : 0;
    uint32_t ends = monitor->within != SCHEMA_FOREVER ? monitor->count : 0;
    if (monitor->tracks_starts && declaration->kind != DECLARE_PATTERN)
        error_at(b->messages, clause_find(clauses, CLAUSE_WITHIN)->place,
                 "a machine's matches have no start, so here 'within' needs 'count' or 'distinct'");
    else if (starts > MAX_WITHIN_STATES)
        error_at(b->messages, clause_find(clauses, CLAUSE_WITHIN)->place,
                 "with 'within', the limit on a pattern is %d states, and '%s' has %u; for a long "
                 "repeat, use 'count'",
                 MAX_WITHIN_STATES, primary->name, starts);
    if (ends > MAX_WINDOW_COUNT)
        error_at(b->messages, clause_find(clauses, CLAUSE_COUNT)->place,
                 "with 'within', the limit on 'count' is %d", MAX_WINDOW_COUNT);
    if (monitor->distinct > MAX_DISTINCT)
        error_at(b->messages, clause_find(clauses, CLAUSE_DISTINCT)->place,
                 "the limit on 'distinct' is %d", MAX_DISTINCT);
    if (b->schema->expire > 0 && monitor->idle > b->schema->expire)
        warning_at(b->messages, clause_find(clauses, CLAUSE_IDLE)->place,
                   "'%s' can never report: its key expires first", primary->name);
    return (uint64_t)starts + ends + monitor->distinct;
}

static uint64_t add_monitor(struct schema_builder *b, const struct declaration *declaration,
                            size_t index, uint32_t key)
{
    const struct primary *primary = &b->builder->spec->primaries.items[index];
    struct schema_monitor *monitor = &b->schema->monitors[index];
    *monitor = (struct schema_monitor){.key = key,
                                       .sees = syntax_alphabet(b->builder->syntax),
                                       .within = SCHEMA_FOREVER,
                                       .distinct_field = SCHEMA_NONE,
                                       .tracks_starts = clauses_track_starts(declaration->clauses)};
    if (declaration->over)
        monitor->sees = byteset_intersection(monitor->sees, *declaration->over->symbols);
    b->schema->keys[key].events = byteset_union(b->schema->keys[key].events, monitor->sees);
    for (const struct clause *clause = declaration->clauses; clause; clause = clause->next)
        apply_clause(b, clause, monitor);
    return check_monitor(b, declaration, primary, monitor);
}

static bool is_primary(const struct spec *spec, size_t index, const struct declaration *declaration)
{
    return index < spec->primaries.count && declaration->kind != DECLARE_KEY && declaration->name &&
           strcmp(spec->primaries.items[index].name, declaration->name) == 0;
}

static void add_monitors(struct schema_builder *b)
{
    const struct spec *spec = b->builder->spec;
    const struct syntax *syntax = b->builder->syntax;
    uint32_t usual_key = SCHEMA_NONE;
    uint64_t entries = 0;
    size_t count = 0;
    vec_each (declaration, &syntax->declarations) {
        if (!is_primary(spec, count, declaration))
            continue;
        const struct clause *by = clause_find(declaration->clauses, CLAUSE_BY);
        if (!by && usual_key == SCHEMA_NONE)
            usual_key = add_key(b, clause_find(syntax->clauses, CLAUSE_BY));
        entries += add_monitor(b, declaration, count++, by ? add_key(b, by) : usual_key);
    }
    b->schema->timed |= b->schema->key_count > 1;
    if (b->schema->timed && count > MAX_TIMED_MONITORS)
        error_at(b->messages, NOWHERE,
                 "with counts, times or several keys, the limit on patterns and machines is %d",
                 MAX_TIMED_MONITORS);
    if (entries > MAX_WINDOW_TOTAL && b->messages->errors == 0)
        error_at(b->messages, NOWHERE, "the limit on all windows together is %d matches",
                 MAX_WINDOW_TOTAL);
}

static void add_statements(struct schema_builder *b)
{
    const struct clause *clauses = b->builder->syntax->clauses;
    const struct clause *expire = clause_find(clauses, CLAUSE_EXPIRE);
    const struct clause *by = clause_find(clauses, CLAUSE_BY);
    b->schema->has_key_regex = b->builder->spec->key != NULL;
    if (expire) {
        b->schema->expire = duration_of(b, expire);
        b->schema->timed = true;
    }
    if (by && b->schema->has_key_regex)
        error_at(b->messages, by->place,
                 "'by' and 'key' both give the key of every monitor; keep one of them");
}

void build_schema(struct builder *builder)
{
    const struct syntax *syntax = builder->syntax;
    struct spec *spec = builder->spec;
    const struct clause *clause = any_clause(syntax);
    bool used = clause || syntax->fields.count > 0;
    if (syntax->tokens.count > 0) {
        if (used)
            error_at(builder->messages, clause ? clause->place : syntax->fields.items->place,
                     "fields, counts and times need events, which a spec with tokens cannot have");
        return;
    }
    if (used && syntax->events == 0)
        error_at(builder->messages, clause ? clause->place : syntax->fields.items->place,
                 "fields, counts and times need events: declare some, as in 'event NAME = "
                 "/regex/;'");
    if (syntax->events == 0 || syntax->events > MAX_EVENTS || !(used || builder->options.fields))
        return;
    struct schema *schema = ARENA_NEW(&spec->arena, struct schema, 1);
    schema->keys = ARENA_NEW(&spec->arena, struct schema_key, spec->primaries.count);
    schema->monitors = ARENA_NEW(&spec->arena, struct schema_monitor, spec->primaries.count);
    struct schema_builder b = {builder, builder->messages, &spec->arena, schema, {0}};
    schema_add_fields(&b);
    if (schema->field_count <= MAX_FIELDS) {
        add_statements(&b);
        add_monitors(&b);
    }
    map_free(&b.fields);
    spec->schema = schema;
}
