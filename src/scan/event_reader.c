/* The classifier runs over the whole block and finds the lines that some event's regex matches. The
 * lines between those are looked at only if they may hold a time, or be an event by `where`. */
#include "scan/event_reader.h"

#include "monitor/keys.h"
#include "scan/field_key.h"
#include "support/cursor.h"

#include <classify.h>
#include <inttypes.h>
#include <string.h>

enum {
    MOST_CLOCK_WARNINGS = 10,
};

/* The work on one block. */
struct reading {
    struct event_reader *reader;
    const struct block *block;
    size_t from, next; /* where the classifier's text starts, and the first line not yet read */
    struct line_counter counter;
    struct clock *clock;
    struct line_events *events;
    fusm_span line; /* the current one, in the block */
};

void event_reader_init(struct event_reader *reader, const fusm_matcher *matcher,
                       const struct schema *schema, struct diag *diag)
{
    *reader = (struct event_reader){.matcher = matcher, .schema = schema, .diag = diag};
    if (schema)
        line_fields_init(&reader->fields, matcher, schema);
}

void event_reader_free(struct event_reader *reader)
{
    omissions_free(&reader->omissions);
    line_fields_free(&reader->fields);
}

static uint64_t current_line(struct reading *r)
{
    return line_number(&r->counter, r->block, r->line.start);
}

static void omit(struct reading *r, enum omission kind)
{
    struct event_reader *reader = r->reader;
    if (!reader->quiet && reader->omissions.counts[kind]++ == 0)
        omissions_keep_first(&reader->omissions, kind, reader->file, current_line(r),
                             r->block->bytes + r->line.start, r->line.end - r->line.start);
}

/* ---- Without a schema ---- */

static int take_plain_event(void *user, size_t event, fusm_span line, fusm_span key)
{
    struct reading *r = user;
    size_t at = r->from + line.start, size = key.end - key.start;
    if (key.start == FUSM_UNSET) {
        r->line = (fusm_span){at, r->from + line.end};
        omit(r, OMISSION_NO_KEY);
    } else if (size <= KEY_MAX_SIZE) {
        vec_push(&r->events->list, (struct line_event){r->block->bytes + r->from + key.start, at,
                                                       (uint32_t)size, (uint8_t)event, false});
    } else {
        r->events->long_key.at = at;
        r->events->long_key.size = size;
    }
    return size > KEY_MAX_SIZE;
}

bool event_reader_check(const struct event_reader *reader, const struct block *block,
                        struct line_counter counter, const struct line_events *events)
{
    return events->long_key.size == 0 ||
           key_check_size(events->long_key.size, reader->file,
                          line_number(&counter, block, events->long_key.at), reader->diag);
}

/* ---- Time ---- */

static void warn_of_clock(struct reading *r, enum clock_news news)
{
    struct event_reader *reader = r->reader;
    if (reader->quiet || reader->clock_warnings == MOST_CLOCK_WARNINGS)
        return;
    const char *last = ++reader->clock_warnings == MOST_CLOCK_WARNINGS ? " (no more of these)" : "";
    if (news == CLOCK_UNDID_LEAP)
        diag_warning(reader->diag,
                     "%s:%" PRIu64 ": the timestamp before this one was wild, over a day ahead of "
                     "its neighbours; the clock goes back%s",
                     reader->file, current_line(r), last);
    else
        diag_warning(reader->diag,
                     "%s:%" PRIu64 ": %d timestamps in a row are over a day behind the clock; it "
                     "goes back to them, and the windows go on from there%s",
                     reader->file, current_line(r), CLOCK_MOST_BEHIND, last);
}

static void add_event(struct reading *r, struct line_event event, size_t values, size_t cause)
{
    event.at = r->line.start;
    vec_push(&r->events->list, event);
    vec_push(&r->events->facts, (struct event_facts){clock_time(r->clock), clock_floor(r->clock),
                                                     (uint64_t)r->clock->now.ms, values, cause});
}

static void read_time(struct reading *r, struct line_reading *line)
{
    struct timestamp stamp;
    line->has_time = line_time(&r->reader->fields, &stamp);
    if (!line->has_time)
        return;
    uint64_t before = clock_time(r->clock);
    enum clock_news news = clock_take(r->clock, &stamp, &line->time);
    if (news != CLOCK_STEADY)
        warn_of_clock(r, news);
    if (r->reader->schema->has_idle && clock_time(r->clock) != before)
        add_event(r, (struct line_event){.tick = true}, 0, r->events->list.count);
}

/* ---- Keys ---- */

static fusm_value find_regex_key(const struct reading *r)
{
    const char *line = r->block->bytes + r->line.start;
    fusm_span key;
    if (!fusm_line_key(r->reader->matcher, line, r->line.end - r->line.start, &key))
        return (fusm_value){0};
    return (fusm_value){line + key.start, key.end - key.start};
}

/* Appends the line's value of one of the spec's keys. Returns false if it lacks it. */
static bool append_key(struct reading *r, size_t number)
{
    struct event_reader *reader = r->reader;
    const struct schema_key *key = &reader->schema->keys[number];
    size_t count = MAX(key->field_count, 1);
    if (reader->schema->timed)
        *wire_extend(&r->events->keys, 1) = (char)number;
    for (size_t i = 0; i < count; i++) {
        fusm_value value =
            key->field_count > 0 ? line_field(&reader->fields, key->fields[i]) : find_regex_key(r);
        if (!value.bytes)
            return false;
        field_key_append(&r->events->keys, value, i, count);
    }
    return true;
}

/* The keys move as they grow, so the events learn their places last. */
static void point_at_keys(struct line_events *events)
{
    const char *key = events->keys.bytes ? events->keys.bytes : "";
    vec_each (event, &events->list) {
        event->key = key;
        key += event->key_size;
    }
}

/* Whether the event could have had the key at all. */
static bool may_have_key(const struct schema *schema, size_t event, const struct schema_key *key)
{
    for (size_t i = 0; i < key->field_count; i++) {
        const struct schema_field *field = &schema->fields[key->fields[i]];
        if (schema->events[event].groups[key->fields[i]] == 0 && !field->json_path &&
            field->search == SCHEMA_NONE)
            return false;
    }
    return true;
}

/* An event that no monitor of a key sees still keeps that key from expiring. */
static void add_keyed_events(struct reading *r, size_t event, size_t values)
{
    const struct schema *schema = r->reader->schema;
    size_t first = r->events->list.count;
    bool lacks = false, lacks_own = false, too_long = false;
    for (size_t i = 0; i < schema->key_count; i++) {
        bool seen = byteset_has(&schema->keys[i].events, (unsigned)event);
        if (!seen && schema->expire == 0)
            continue;
        size_t start = r->events->keys.size;
        bool found = append_key(r, i);
        size_t size = r->events->keys.size - start;
        if (found && size <= KEY_MAX_SIZE)
            add_event(r, (struct line_event){.key_size = (uint32_t)size, .event = (uint8_t)event},
                      values, first);
        else
            r->events->keys.size = start;
        too_long |= seen && found && size > KEY_MAX_SIZE;
        lacks |= seen && !found;
        lacks_own |= seen && !found && may_have_key(schema, event, &schema->keys[i]);
    }
    if (too_long)
        omit(r, OMISSION_LONG_KEY);
    if (lacks_own || (lacks && r->events->list.count == first))
        omit(r, OMISSION_NO_KEY);
}

/* ---- Lines ---- */

/* Returns the place of the first. */
static size_t add_values(struct reading *r)
{
    struct event_reader *reader = r->reader;
    size_t first = r->events->values.count;
    for (size_t i = 0; i < reader->schema->field_count; i++) {
        bool wanted = reader->all_fields || reader->schema->fields[i].stepped_on;
        fusm_value value = wanted ? line_field(&reader->fields, i) : (fusm_value){0};
        vec_push(&r->events->values, value);
    }
    return first;
}

static void show_line(struct reading *r, struct line_reading *line, size_t values)
{
    line->number = current_line(r);
    line->values = r->events->values.items ? r->events->values.items + values : NULL;
    if (r->reader->schema->has_key_regex)
        line->key = find_regex_key(r);
    r->reader->watch(r->reader->context, line);
}

static void read_line(struct reading *r, size_t first_event)
{
    struct event_reader *reader = r->reader;
    struct line_reading line = {
        .event = line_fields_begin(&reader->fields, r->block->bytes + r->line.start,
                                   r->line.end - r->line.start, first_event, &r->events->arena)};
    read_time(r, &line);
    size_t values = line.event != FUSM_NO_EVENT || reader->watch ? add_values(r) : 0;
    if (line.event != FUSM_NO_EVENT) {
        add_keyed_events(r, line.event, values);
        if (!line.has_time && reader->schema->time != TIME_NONE)
            omit(r, OMISSION_NO_TIME);
    }
    if (reader->fields.not_json)
        omit(r, OMISSION_NOT_JSON);
    if (reader->watch)
        show_line(r, &line, values);
}

static void read_lines_before(struct reading *r, size_t end)
{
    const struct event_reader *reader = r->reader;
    const char *bytes = r->block->bytes;
    if (reader->schema->time == TIME_NONE && !reader->fields.has_conditions && !reader->watch)
        return;
    while (r->next < end) {
        size_t line_feed =
            (size_t)((const char *)memchr(bytes + r->next, '\n', end - r->next) - bytes);
        r->line =
            (fusm_span){r->next, line_feed - (line_feed > r->next && bytes[line_feed - 1] == '\r')};
        r->next = line_feed + 1;
        read_line(r, FUSM_NO_EVENT);
    }
}

static int take_event(void *user, size_t event, fusm_span line, fusm_span key)
{
    struct reading *r = user;
    (void)key;
    read_lines_before(r, r->from + line.start);
    r->line = (fusm_span){r->from + line.start, r->from + line.end};
    r->next = r->line.end + 1 + (r->block->bytes[r->line.end] == '\r');
    read_line(r, event);
    return 0;
}

void event_reader_read(struct event_reader *reader, const struct block *block, size_t from,
                       struct line_counter counter, struct clock *clock, struct line_events *events)
{
    struct reading r = {reader, block, from, from, counter, clock, events, {0, 0}};
    events->list.count = events->facts.count = events->values.count = events->long_key.size = 0;
    events->keys.size = 0;
    arena_free(&events->arena);
    fusm_find_events(reader->matcher, block->bytes + from, block->size - from,
                     reader->schema ? FUSM_KEYS_IGNORED : FUSM_KEYS_WANTED,
                     reader->schema ? take_event : take_plain_event, &r);
    if (!reader->schema)
        return;
    read_lines_before(&r, block->size);
    point_at_keys(events);
}
