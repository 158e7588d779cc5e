/* A key that is made of fields, as the key tables and state files hold it. In a timed spec, the
 * number of the spec's key comes first, in a byte. One field is then just its value. Several have
 * two zeros between them and a one after each zero of their own, so that no two lists of values
 * give the same key, and keys sort as their values do. */
#ifndef FUSM_SCAN_FIELD_KEY_H
#define FUSM_SCAN_FIELD_KEY_H

#include "support/text.h"

#include <fusm.h>

/* Appends value `index` of `count`. */
void field_key_append(struct text *key, fusm_value value, size_t index, size_t count);

/* Takes the next of `count` values off the front of `key`, and replaces `value` with it. */
void field_key_take(fusm_value *key, size_t count, struct text *value);

#endif
