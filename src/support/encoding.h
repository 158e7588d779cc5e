/* Text as people save it: telling the encoding from a file's first bytes, and making it UTF-8. */
#ifndef FUSM_SUPPORT_ENCODING_H
#define FUSM_SUPPORT_ENCODING_H

#include "support/text.h"

enum encoding {
    ENCODING_UTF8, /* or anything else that is not told apart from it, such as Latin-1 */
    ENCODING_UTF16LE,
    ENCODING_UTF16BE,
    ENCODING_UTF32LE,
    ENCODING_UTF32BE,
};

/* Judges by a byte-order mark or, for UTF-16 without one, by where the zero bytes fall among the
 * first 512. `mark_size` gets the length of the mark, which is no part of the text. */
enum encoding encoding_detect(const void *head, size_t size, size_t *mark_size);
const char *encoding_name(enum encoding encoding);

/* The offset of the first byte that is not part of well-formed UTF-8; `size` if there is none. */
size_t encoding_utf8_prefix(const void *bytes, size_t size);

/* Makes UTF-8 of a stream that arrives in pieces. Set `encoding` in a zeroed one. UTF-8 is copied
 * as it is, valid or not; in the others, each ill-formed unit becomes U+FFFD and is counted. */
struct decoder {
    enum encoding encoding;
    uint64_t damaged;
    uint8_t held[4]; /* the start of a character that the last piece cut */
    size_t held_size;
};

void decoder_feed(struct decoder *decoder, const void *bytes, size_t size, struct text *out);
/* Ends the stream: a character that is still cut is damaged. */
void decoder_finish(struct decoder *decoder, struct text *out);

#endif
