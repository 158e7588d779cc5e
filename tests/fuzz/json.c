/* Members of JSON lines. A path comes first, and then a line feed and the line. */
#include "fuzz.h"

#include "scan/json_fields.h"
#include "scan/json_mending.h"
#include "support/encoding.h"

#include <string.h>

/* Mending changes no line that Jansson takes as it is. */
static void check_mending(const char *line, size_t size)
{
    struct text mended = {0};
    json_t *json = json_loadb(line, size, JSON_ALLOW_NUL, NULL);
    if (json_mend(line, size, &mended))
        REQUIRE(!json);
    else
        REQUIRE(mended.size == size && (size == 0 || memcmp(mended.bytes, line, size) == 0));
    json_decref(json);
    text_free(&mended);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *text = (const char *)data, *line = memchr(text, '\n', size);
    if (!line)
        return 0;
    line++;
    size_t line_size = size - (size_t)(line - text);
    struct arena arena = {0};
    check_mending(line, line_size);
    json_t *json = json_line_parse(line, line_size);
    fusm_value value =
        json_line_member(json, arena_copy(&arena, text, size - line_size - 1), &arena);
    json_decref(json);
    REQUIRE(!value.bytes || encoding_utf8_prefix(value.bytes, value.size) == value.size);
    arena_free(&arena);
    return 0;
}
