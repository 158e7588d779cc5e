/* The members of a JSON line, as text. */
#ifndef FUSM_SCAN_JSON_FIELDS_H
#define FUSM_SCAN_JSON_FIELDS_H

#include "support/arena.h"

#include <fusm.h>
#include <jansson.h>

/* Null unless the line is one object or array. The caller ends with json_decref. */
json_t *json_line_parse(const char *line, size_t size);

/* The member at a path such as `event.code` or `tags.0`, copied to the arena. A name may hold dots
 * itself. Null, an object and an array give no value. */
fusm_value json_line_member(const json_t *line, const char *path, struct arena *arena);

#endif
