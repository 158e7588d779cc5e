/* Showing a set of bytes. */
#include "support/byteset.h"

#include <string.h>

static void dump_byte(unsigned byte, FILE *stream)
{
    bool plain = byte > ' ' && byte < 127 && !strchr("[]^-\\", (int)byte);
    fprintf(stream, plain ? "%c" : "\\x%02x", byte);
}

void byteset_dump(const struct byteset *set, FILE *stream)
{
    struct byteset others = byteset_complement(*set);
    fputc('[', stream);
    for (unsigned low = byteset_next(set, 0), end = 0; low < 256; low = byteset_next(set, end)) {
        end = byteset_next(&others, low);
        dump_byte(low, stream);
        if (end > low + 1) {
            fputc('-', stream);
            dump_byte(end - 1, stream);
        }
    }
    fputc(']', stream);
}
