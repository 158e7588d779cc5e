/* Text whose lines end with CR alone, as old Macs and some devices write it. */
#ifndef FUSM_SCAN_LINE_ENDS_H
#define FUSM_SCAN_LINE_ENDS_H

#include "support/text.h"

/* Bookmarks hold these numbers. */
enum line_ends {
    LINE_ENDS_LF,     /* a CR alone ends no line */
    LINE_ENDS_UNSURE, /* there has been no LF yet */
    LINE_ENDS_CR,     /* CR, LF and CRLF each end a line */
    LINE_ENDS_AT_CR,  /* likewise, and the last byte was a CR */
    LINE_ENDS_KINDS
};

/* How much more text there may be. */
enum line_ends_outlook {
    MORE_FOLLOWS,
    MORE_LATER, /* a log has no more for now */
    NO_MORE,
};

/* Takes the bytes of the text from `from` on, which are new, and makes an LF of each line end that
 * is a CR. While `ends` is unsure the text is left as it is, and the next call must have the same
 * `from`. */
void line_ends_convert(enum line_ends *ends, struct text *text, size_t from,
                       enum line_ends_outlook outlook);

#endif
