/* A record's bytes are numbers and strings, as in a message. */
#include "cluster/agent/record.h"

static void put_instant(struct text *record, struct instant instant)
{
    wire_put_number(record, (uint64_t)instant.ms);
    wire_put_number(record, (uint64_t)instant.year_start);
    wire_put_number(record, instant.calendar);
}

void record_write_moment(struct text *record, const struct run *run,
                         const struct bookmark *bookmark)
{
    const struct boundary *passed = &run->window.passed;
    const uint64_t numbers[] = {run->window.first,      passed->offset,
                                run->journal.rows->any, passed->clock.leapt,
                                passed->clock.behind,   (uint64_t)passed->clock.offset};
    struct text bytes = {0};
    record->size = 0;
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        wire_put_number(record, numbers[i]);
    put_instant(record, passed->clock.now);
    put_instant(record, passed->clock.before);
    bookmark_write(bookmark, &bytes);
    wire_put_string(record, bytes.bytes, bytes.size);
    text_free(&bytes);
}

void record_write_workers(struct text *record, const struct coordinator *coordinators,
                          uint64_t batch)
{
    const struct job *job = coordinators->run->job;
    for (const struct coordinator *coordinator = coordinators;
         coordinator < coordinators + job->terms.partitions; coordinator++) {
        wire_put_number(record, coordinator->keys);
        for (size_t role = 0; role < job->role_count; role++) {
            const struct member *member = &coordinator->members[role];
            bool whole = !coordinator->blank[role] && member->whole_from <= batch;
            wire_put_number(record, whole ? member->who.worker : 0);
            wire_put_number(record, member->who.pid);
            wire_put_string(record, member->who.host, strlen(member->who.host));
        }
    }
}

static struct instant take_instant(struct cursor *record)
{
    struct instant instant;
    instant.ms = (int64_t)cursor_number(record);
    instant.year_start = (int64_t)cursor_number(record);
    instant.calendar = (enum calendar)cursor_number(record);
    return instant;
}

static bool take_moment(struct cursor *record, struct run *run, struct bookmark *bookmark)
{
    struct boundary *passed = &run->window.passed;
    run->window.first = run->window.next = cursor_number(record);
    passed->offset = cursor_number(record);
    run->journal.rows->any = cursor_number(record) != 0;
    passed->clock.leapt = cursor_number(record) != 0;
    passed->clock.behind = (uint32_t)cursor_number(record);
    passed->clock.offset = (int64_t)cursor_number(record);
    passed->clock.now = take_instant(record);
    passed->clock.before = take_instant(record);
    size_t size = 0;
    const char *bytes = cursor_string(record, &size);
    return bytes && clock_is_valid(&passed->clock) &&
           bookmark_read(bookmark, bytes, size, run->job->matcher) && bookmark->inputs.count > 0;
}

static void take_workers(struct cursor *record, struct coordinator *coordinator)
{
    coordinator_take_over(coordinator, cursor_number(record));
    for (size_t role = 0; role < coordinator->run->job->role_count; role++) {
        struct identity who = {.worker = cursor_number(record)};
        who.pid = cursor_number(record);
        size_t size = 0;
        const char *host = cursor_string(record, &size);
        identity_set_host(&who, host, host ? size : 0);
        coordinator_adopt(coordinator, role, &who);
    }
}

bool record_read(struct run *run, struct coordinator *coordinators, struct bookmark *bookmark)
{
    struct cursor record = cursor_of(run->transport->inherited);
    bool sound = take_moment(&record, run, bookmark);
    for (size_t i = 0; sound && i < run->job->terms.partitions; i++)
        take_workers(&record, &coordinators[i]);
    return (sound && !record.bad) ||
           diag_error(run->diag, "the job's record makes no sense to this version of fusm");
}
