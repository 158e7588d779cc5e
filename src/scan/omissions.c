/* Whoever writes to a log chooses its text, so what could upset a terminal is escaped. */
#include "scan/omissions.h"

#include <inttypes.h>
#include <unistr.h>

enum {
    LONGEST_QUOTE = 200,
    FIRST_PRINTABLE_BEYOND_ASCII = 0xa0,
};

static void append_quote(struct text *out, const char *text, size_t size)
{
    size_t at = 0;
    while (at < size && at < LONGEST_QUOTE) {
        ucs4_t character = 0;
        int length = u8_mbtoucr(&character, (const uint8_t *)text + at, size - at);
        if (length > 0 && character >= ' ' &&
            (character <= '~' || character >= FIRST_PRINTABLE_BEYOND_ASCII)) {
            text_append(out, text + at, (size_t)length);
            at += (size_t)length;
        } else {
            text_printf(out, "\\x%02x", (uint8_t)text[at++]);
        }
    }
    text_puts(out, at < size ? "..." : "");
}

void omissions_keep_first(struct omissions *omissions, enum omission kind, const char *file,
                          uint64_t line, const char *text, size_t size)
{
    text_printf(&omissions->firsts[kind], "%s:%" PRIu64 ": ", file, line);
    append_quote(&omissions->firsts[kind], text, size);
}

void omissions_tell(const struct omissions *omissions, struct diag *diag)
{
    static const char *const what[OMISSION_KINDS][2] = {
        [OMISSION_NO_KEY] = {"had an event but lacked its key", "had an event but lacked its key"},
        [OMISSION_LONG_KEY] = {"had a key past the limit of 64 KiB, and was not seen under it",
                               "had a key past the limit of 64 KiB, and were not seen under it"},
        [OMISSION_NO_TIME] = {"had an event but no time, and happened at the clock",
                              "had an event but no time, and happened at the clock"},
        [OMISSION_NOT_JSON] = {"was not JSON", "were not JSON"},
    };
    for (size_t kind = 0; kind < OMISSION_KINDS; kind++) {
        uint64_t count = omissions->counts[kind];
        if (count > 0)
            diag_note(diag, "%" PRIu64 " line%s %s; %s %s", count, count > 1 ? "s" : "",
                      what[kind][count > 1], count > 1 ? "the first is" : "it is",
                      omissions->firsts[kind].bytes);
    }
}

void omissions_free(struct omissions *omissions)
{
    for (size_t kind = 0; kind < OMISSION_KINDS; kind++)
        text_free(&omissions->firsts[kind]);
}
