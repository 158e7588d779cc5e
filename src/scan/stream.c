/* The life of a stream. */
#include "scan/stream.h"

void stream_init(struct stream *stream, struct guard *guard, size_t max_keys)
{
    *stream =
        (struct stream){.guard = guard, .states = NEW(fusm_state, fusm_machines(guard->matcher))};
    if (stream_has_events(stream))
        monitors_init(&stream->monitors, guard, max_keys);
}

void stream_restart(struct stream *stream)
{
    fusm_reset(stream->guard->matcher, stream->states);
    stream->offset = 0;
    stream->open_line.size = 0;
    if (!stream_has_events(stream))
        return;
    struct key_table *keys = &stream->monitors.keys;
    struct key_table empty = key_table_new(keys->value_size, keys->limit);
    key_table_free(keys);
    *keys = empty;
}

void stream_free(struct stream *stream)
{
    free(stream->states);
    monitors_free(&stream->monitors);
    text_free(&stream->open_line);
}
