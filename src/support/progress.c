/* The progress line, redrawn in place ten times a second. */
#include "support/progress.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum {
    QUIET_MS = 500,
    REDRAW_MS = 100,
};

static uint64_t now_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

struct progress progress_start(FILE *stream, const char *doing, const char *unit)
{
    const char *terminal = getenv("TERM");
    bool visible = stream && isatty(fileno(stream)) && !(terminal && strcmp(terminal, "dumb") == 0);
    return (struct progress){visible ? stream : NULL, doing, unit, now_ms() + QUIET_MS, false};
}

void progress_update(struct progress *progress, uint64_t done, uint64_t total)
{
    if (!progress->stream || now_ms() < progress->due_ms)
        return;
    progress->due_ms = now_ms() + REDRAW_MS;
    progress->shown = true;
    fprintf(progress->stream, "\r%s: %" PRIu64, progress->doing, done);
    if (total > 0)
        fprintf(progress->stream, " of %" PRIu64 " %s (%.0f%%)\033[K\r", total, progress->unit,
                100.0 * (double)done / (double)total);
    else
        fprintf(progress->stream, " %s\033[K\r", progress->unit);
    fflush(progress->stream);
}

void progress_clear(struct progress *progress)
{
    if (!progress->shown)
        return;
    progress->shown = false;
    fputs("\r\033[K", progress->stream);
    fflush(progress->stream);
}
