/* Converts between the roles' rows, or columns, and a stream's. */
#include "cluster/agent/snapshot.h"

#include "support/hash.h"

enum {
    LIST_BYTES = 128 << 10, /* of keys and rows, at once */
};

void snapshot_init(struct snapshot *snapshot, const struct job *job, const struct schema *schema,
                   struct rows *rows, struct diag *diag)
{
    *snapshot = (struct snapshot){.job = job, .guard = {.matcher = job->matcher, .diag = diag}};
    stream_init(&snapshot->stream, &snapshot->guard, schema, KEYS_MAX_LIMIT);
    event_rows_init(&snapshot->events, &snapshot->stream, rows, false);
    snapshot->events.goes_on = true;
}

void snapshot_free(struct snapshot *snapshot)
{
    event_rows_free(&snapshot->events);
    stream_free(&snapshot->stream);
}

void snapshot_clear(struct snapshot *snapshot)
{
    size_t open = snapshot->stream.open_line.size;
    stream_restart(&snapshot->stream);
    snapshot->stream.open_line.size = open;
}

void snapshot_set(struct snapshot *snapshot, const char *key, size_t size, const fusm_state *states)
{
    struct monitors *monitors = &snapshot->stream.monitors;
    if (!snapshot->job->has_events) {
        memcpy(snapshot->stream.states, states,
               fusm_machines(snapshot->job->matcher) * sizeof *states);
        return;
    }
    row_pack(&monitors->layout, states, monitors->after);
    key_set(&monitors->keys, key_of(&monitors->keys, key, size), monitors->after,
            snapshot->guard.diag);
}

void snapshot_place(struct snapshot *snapshot, const struct boundary *boundary)
{
    snapshot->stream.offset = boundary->offset;
    snapshot->stream.clock = boundary->clock;
    snapshot->stream.timed.table.floor = clock_floor(&boundary->clock);
}

bool snapshot_scan(struct snapshot *snapshot, struct window *window, const struct block *block)
{
    struct event_rows *events = &snapshot->events;
    event_rows_begin_input(events, window->input.name);
    events->counter.line_feeds = window->passed.place.lines;
    bool sound = event_rows_take(events, block);
    window->passed.place.lines = events->counter.line_feeds;
    window->passed.clock = snapshot->stream.clock;
    return sound;
}

/* ---- For the workers ---- */

/* Returns the size of the longest body that it has added to. */
static size_t list_states(const struct job *job, const struct key_entry *entry,
                          const fusm_state *states, struct text *bodies)
{
    size_t most = 0;
    for (size_t role = 0; role < job->role_count; role++) {
        const struct row_layout *layout = &job->roles[role].layout;
        bool at_start = true;
        vec_each (cell, &layout->cells)
            at_start = at_start && states[cell->machine] == 0;
        if (at_start)
            continue;
        wire_put_string(&bodies[role], entry->key, entry->key_size);
        row_pack(layout, states, memset(wire_extend(&bodies[role], layout->size), 0, layout->size));
        most = MAX(most, bodies[role].size);
    }
    return most;
}

static bool is_in(const struct job *job, size_t partition, const struct key_entry *entry)
{
    return job->terms.partitions == 1 ||
           job_partition(job, hash_bytes(entry->key, entry->key_size)) == partition;
}

void snapshot_list_columns(struct snapshot *snapshot, size_t partition, struct snapshot_walk *walk,
                           struct column_audit *columns, struct text *body)
{
    struct timed_row row;
    column_audit_begin_rows(columns, false, body);
    while (body->size < LIST_BYTES && !walk->done) {
        walk->done = !timed_next(&snapshot->stream.timed.table, &walk->entry, &row);
        if (!walk->done && is_in(snapshot->job, partition, &walk->entry))
            column_audit_put_row(columns, body, walk->entry.key, walk->entry.key_size, row);
    }
}

void snapshot_list(struct snapshot *snapshot, size_t partition, struct snapshot_walk *walk,
                   struct text *bodies)
{
    const struct job *job = snapshot->job;
    struct monitors *monitors = &snapshot->stream.monitors;
    if (!job->has_events) {
        list_states(job, &(struct key_entry){.key = ""}, snapshot->stream.states, bodies);
        walk->done = true;
    }
    for (size_t size = 0; size < LIST_BYTES && !walk->done;) {
        walk->done = !key_next(&monitors->keys, &walk->entry);
        if (walk->done || !is_in(job, partition, &walk->entry))
            continue;
        row_unpack(&monitors->layout, walk->entry.value, monitors->states);
        size = list_states(job, &walk->entry, monitors->states, bodies);
    }
}
