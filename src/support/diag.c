/* Messages that point at no place in a source. */
#include "support/diag.h"

#include <stdarg.h>

__attribute__((format(printf, 3, 0))) static void say(struct diag *diag, const char *kind,
                                                      const char *format, va_list arguments)
{
    if (!diag->stream)
        return;
    fprintf(diag->stream, "fusm: %s: ", kind);
    vfprintf(diag->stream, format, arguments);
    fputc('\n', diag->stream);
}

bool diag_error(struct diag *diag, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(diag, "error", format, arguments);
    va_end(arguments);
    diag->errors++;
    return false;
}

void diag_warning(struct diag *diag, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(diag, "warning", format, arguments);
    va_end(arguments);
    diag->warnings++;
}

void diag_note(struct diag *diag, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(diag, "note", format, arguments);
    va_end(arguments);
}
