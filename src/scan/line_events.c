/* Collects what the runtime's classifier finds in a block. */
#include "scan/line_events.h"

struct collection {
    const char *bytes;
    line_event_vec *events;
};

static int collect(void *user, size_t event, fusm_span line, fusm_span key)
{
    struct collection *collection = user;
    vec_push(collection->events, (struct line_event){.key = collection->bytes + key.start,
                                                     .key_size = key.end - key.start,
                                                     .at = line.start,
                                                     .event = (uint8_t)event});
    return 0;
}

void classify_block(const fusm_matcher *matcher, const struct block *block, line_event_vec *events)
{
    events->count = 0;
    fusm_classify_lines(matcher, block->bytes, block->size, collect,
                        &(struct collection){block->bytes, events});
}
