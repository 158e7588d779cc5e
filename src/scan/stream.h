/* All that a scan knows of the input so far: what --state carries from one run to the next. */
#ifndef FUSM_SCAN_STREAM_H
#define FUSM_SCAN_STREAM_H

#include "frontend/schema.h"
#include "monitor/clock.h"
#include "monitor/monitors.h"
#include "monitor/timed.h"
#include "support/text.h"

struct stream {
    struct guard *guard;
    const struct schema *schema; /* may be null */
    /* Over bytes and lines. */
    fusm_state *states;
    uint64_t offset;
    /* Over events. The kind of monitors that the spec does not have is zeroed. */
    struct monitors monitors;
    struct timed_monitors timed;
    struct clock clock;
    /* A last line that lacked its LF. Its rows are printed, but the monitors have not had it.
     * With tokens: the last bytes, as far as the lexer may go back. */
    struct text open_line;
};

/* A stream at its start. */
void stream_init(struct stream *stream, struct guard *guard, const struct schema *schema,
                 size_t max_keys);
void stream_restart(struct stream *stream);
void stream_free(struct stream *stream);

static inline bool stream_has_events(const struct stream *stream)
{
    return fusm_events(stream->guard->matcher) > 0;
}

static inline bool stream_has_tokens(const struct stream *stream)
{
    return fusm_tokens(stream->guard->matcher) > 0;
}

#endif
