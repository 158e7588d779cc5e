/* Joins and splits the values of a key. */
#include "scan/field_key.h"

#include <string.h>

void field_key_append(struct text *key, fusm_value value, size_t index, size_t count)
{
    const char *at = value.bytes, *end = at + value.size;
    if (index > 0)
        text_append(key, "\0", 2);
    for (const char *zero; count > 1 && (zero = memchr(at, '\0', (size_t)(end - at)));
         at = zero + 1) {
        text_append(key, at, (size_t)(zero - at));
        text_append(key, "\0\1", 2);
    }
    text_append(key, at, (size_t)(end - at));
}

void field_key_take(fusm_value *key, size_t count, struct text *value)
{
    const char *at = key->bytes, *end = at + key->size;
    value->size = 0;
    for (bool ended = false; !ended;) {
        const char *zero =
            count > 1 && end - at > 1 ? memchr(at, '\0', (size_t)(end - at - 1)) : NULL;
        ended = !zero || zero[1] == '\0';
        text_append(value, at, (size_t)((zero ? zero : end) - at) + !ended);
        at = zero ? zero + 2 : end;
    }
    *key = (fusm_value){at, (size_t)(end - at)};
}
