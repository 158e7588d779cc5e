/* Jansson parses. A line that it refuses gets a second try, once mended. */
#include "scan/json_fields.h"

#include "scan/json_mending.h"

#include <math.h>
#include <string.h>

enum {
    SURE_DIGITS = 15, /* that a double always keeps */
    MOST_DIGITS = 17,
};

json_t *json_line_parse(const char *line, size_t size)
{
    json_t *json = json_loadb(line, size, JSON_ALLOW_NUL, NULL);
    struct text mended = {0};
    if (!json && json_mend(line, size, &mended))
        json = json_loadb(mended.bytes, mended.size, JSON_ALLOW_NUL, NULL);
    text_free(&mended);
    return json;
}

static const json_t *child(const json_t *parent, const char *name, size_t size)
{
    if (json_is_array(parent) && size > 0 && strspn(name, "0123456789") >= size)
        return json_array_get(parent, strtoul(name, NULL, 10));
    return json_object_getn(parent, name, size);
}

/* At each level it takes the longest name that the path begins with. */
static const json_t *follow(const json_t *json, const char *path)
{
    for (size_t size = strlen(path); json;) {
        const json_t *found = child(json, path, size);
        if (found && path[size] == '\0')
            return found;
        if (json_is_object(found) || json_is_array(found)) {
            json = found;
            path += size + 1;
            size = strlen(path);
            continue;
        }
        const char *dot = memrchr(path, '.', size);
        if (!dot)
            break;
        size = (size_t)(dot - path);
    }
    return NULL;
}

/* The fewest digits that give the same number, so that 4624.0 is 4624 and 0.1 is 0.1. */
static const char *real_text(double number, struct arena *arena)
{
    if (fabs(number) < (double)INT64_MAX && (double)(int64_t)number == number)
        return arena_printf(arena, "%jd", (intmax_t)number);
    for (int digits = SURE_DIGITS;; digits++) {
        const char *text = arena_printf(arena, "%.*g", digits, number);
        if (digits == MOST_DIGITS || strtod(text, NULL) == number)
            return text;
    }
}

fusm_value json_line_member(const json_t *line, const char *path, struct arena *arena)
{
    const json_t *member = follow(line, path);
    const char *text = NULL;
    if (json_is_string(member)) {
        size_t size = json_string_length(member);
        return (fusm_value){arena_copy(arena, json_string_value(member), size), size};
    }
    if (json_is_integer(member))
        text = arena_printf(arena, "%" JSON_INTEGER_FORMAT, json_integer_value(member));
    else if (json_is_real(member))
        text = real_text(json_real_value(member), arena);
    else if (json_is_boolean(member))
        text = json_is_true(member) ? "true" : "false";
    return (fusm_value){text, text ? strlen(text) : 0};
}
