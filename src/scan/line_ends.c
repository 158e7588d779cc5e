/* A CR also stands within lines, as progress meters write it. So it ends lines only in a text with
 * no LF at its head, which is judged the same however the reads happen to cut it. */
#include "scan/line_ends.h"

#include "support/alloc.h"

#include <string.h>

enum {
    HEAD_SIZE = 64 << 10
};

/* The last byte does not count, since it may be half of a CRLF. A log that pauses cannot be waited
 * for, and is judged once it shows two lines. */
static enum line_ends judge(const char *head, size_t size, enum line_ends_outlook outlook)
{
    size = MIN(size, HEAD_SIZE);
    if (memchr(head, '\n', size))
        return LINE_ENDS_LF;
    const char *first = size > 0 ? memchr(head, '\r', size - 1) : NULL;
    if (size == HEAD_SIZE || outlook == NO_MORE)
        return first ? LINE_ENDS_CR : LINE_ENDS_LF;
    bool two = first && memchr(first + 1, '\r', size - (size_t)(first + 1 - head));
    return two && outlook == MORE_LATER ? LINE_ENDS_CR : LINE_ENDS_UNSURE;
}

void line_ends_convert(enum line_ends *ends, struct text *text, size_t from,
                       enum line_ends_outlook outlook)
{
    if (*ends == LINE_ENDS_UNSURE)
        *ends = judge(text->bytes + from, text->size - from, outlook);
    if (*ends < LINE_ENDS_CR)
        return;
    bool at_cr = *ends == LINE_ENDS_AT_CR;
    size_t kept = from;
    for (size_t at = from; at < text->size; at++) {
        char byte = text->bytes[at];
        text->bytes[kept] = (char)(byte == '\r' ? '\n' : byte);
        kept += !(at_cr && byte == '\n');
        at_cr = byte == '\r';
    }
    text->size = kept;
    *ends = at_cr ? LINE_ENDS_AT_CR : LINE_ENDS_CR;
}
