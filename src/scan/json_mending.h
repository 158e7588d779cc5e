/* Logs hold JSON that Jansson refuses, often in a member whose text a client chose. Such a line
 * must not hide its event. */
#ifndef FUSM_SCAN_JSON_MENDING_H
#define FUSM_SCAN_JSON_MENDING_H

#include "support/text.h"

/* Appends the line to `out`, with quotes around each number that is out of range, and with U+FFFD
 * for a byte that is not UTF-8, for half a surrogate pair, and for \u0000 in a member's name.
 * Returns whether there were any. */
bool json_mend(const char *line, size_t size, struct text *out);

#endif
