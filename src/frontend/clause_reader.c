/* From the tokens of clauses and fields to their syntax. */
#include "frontend/spec_reader.h"

#include "frontend/bounds.h"
#include "support/timestamp.h"

#include <ctype.h>
#include <string.h>

struct clause *spec_clause(struct spec_reader *reader, enum clause_kind kind, struct place keyword,
                           uint64_t number, struct field_name *fields)
{
    struct clause *clause = ARENA_NEW(&reader->syntax->arena, struct clause, 1);
    *clause = (struct clause){.kind = kind, .place = keyword, .number = number, .fields = fields};
    return clause;
}

struct field_name *spec_field_name(struct spec_reader *reader, struct place name,
                                   struct field_name *rest)
{
    return arena_copy(&reader->syntax->arena, &(struct field_name){name, rest},
                      sizeof(struct field_name));
}

void spec_add_clause(struct spec_reader *reader, struct clause **list, struct clause *clause)
{
    for (; *list; list = &(*list)->next) {
        if ((*list)->kind != clause->kind || clause->kind == CLAUSE_WHERE)
            continue;
        error_at(reader->messages, clause->place, "'%.*s' is set twice", place_size(clause->place),
                 place_text(clause->place));
        note_at(reader->messages, (*list)->place, "it was first set here");
        return;
    }
    *list = clause;
}

uint64_t spec_count(struct spec_reader *reader, struct place number)
{
    uint64_t count = strtoull(place_text(number), NULL, 10);
    if (count == 0 || count > MAX_COUNT)
        error_at(reader->messages, number, "a count is from 1 to %d", MAX_COUNT);
    return MIN(MAX(count, 1), MAX_COUNT);
}

/* The milliseconds in the unit at `at`, which moves past it; 0 if there is none. */
static uint64_t take_unit(const char **at, const char *end)
{
    static const struct {
        const char *name;
        uint64_t ms;
    } units[] = {{"ms", 1}, {"s", 1000}, {"m", 60000}, {"h", 3600000}, {"d", DAY_MS}};
    const char *name = *at;
    while (*at < end && !isdigit((unsigned char)**at))
        ++*at;
    for (size_t i = 0; i < COUNT_OF(units); i++)
        if (strlen(units[i].name) == (size_t)(*at - name) &&
            memcmp(units[i].name, name, (size_t)(*at - name)) == 0)
            return units[i].ms;
    return 0;
}

uint64_t spec_duration(struct spec_reader *reader, struct place number, struct place unit)
{
    const uint64_t most = MAX_DURATION_DAYS * DAY_MS;
    struct place whole = {number.source, number.begin, MAX(number.end, unit.end)};
    const char *at = unit.source ? place_text(unit) : "", *end = at + place_size(unit);
    uint64_t total = 0;
    for (uint64_t amount = strtoull(place_text(number), NULL, 10);;) {
        uint64_t ms = take_unit(&at, end);
        if (ms == 0)
            return !error_at(
                reader->messages, whole,
                "a duration is a whole number and ms, s, m, h or d, as in 10m or 1h30m");
        if (amount > (most - total) / ms)
            return !error_at(reader->messages, whole, "the limit on a duration is %dd",
                             MAX_DURATION_DAYS);
        total += amount * ms;
        if (at == end)
            return total;
        amount = strtoull(at, (char **)&at, 10);
    }
}

void spec_time(struct spec_reader *reader, struct place keyword, struct place field,
               struct place format)
{
    bool automatic = !format.source && strcmp(syntax_string(reader->syntax, field), "auto") == 0;
    struct clause *time = spec_clause(reader, CLAUSE_TIME, keyword, 0,
                                      automatic ? NULL : spec_field_name(reader, field, NULL));
    spec_add_clause(reader, &reader->syntax->clauses, time);
    if (!format.source)
        return;
    time->format = spec_text(reader, format, "time format");
    const char *at = NULL, *wrong = time->format ? timestamp_check_format(time->format, &at) : NULL;
    /* Escapes before the directive would put its place out. */
    if (at && !memchr(place_text(format), '\\', (size_t)place_size(format)))
        format = place_within(format, 1 + (int)(at - time->format), at[1] > 0 ? 2 : 1);
    if (wrong)
        error_at(reader->messages, format, "%s", wrong);
}

void spec_field(struct spec_reader *reader, struct place name, struct expr *expr, struct place path)
{
    struct declaration field = {.kind = DECLARE_FIELD,
                                .name = syntax_string(reader->syntax, name),
                                .place = name,
                                .expr = expr,
                                .path =
                                    expr ? NULL : spec_text(reader, path, "member of a JSON line")};
    field.broken = !field.expr && !field.path;
    vec_push(&reader->syntax->fields, field);
}
