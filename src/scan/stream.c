/* The life of a stream. */
#include "scan/stream.h"

void stream_init(struct stream *stream, struct guard *guard, const struct schema *schema,
                 size_t max_keys)
{
    *stream = (struct stream){
        .guard = guard, .schema = schema, .states = NEW(fusm_state, fusm_machines(guard->matcher))};
    if (schema_is_timed(schema))
        timed_monitors_init(&stream->timed, guard, max_keys);
    else if (stream_has_events(stream))
        monitors_init(&stream->monitors, guard, max_keys);
}

void stream_restart(struct stream *stream)
{
    fusm_reset(stream->guard->matcher, stream->states);
    stream->offset = 0;
    stream->open_line.size = 0;
    stream->clock = (struct clock){0};
    if (schema_is_timed(stream->schema))
        timed_monitors_clear(&stream->timed);
    if (!stream_has_events(stream) || schema_is_timed(stream->schema))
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
    timed_monitors_free(&stream->timed);
    text_free(&stream->open_line);
}
