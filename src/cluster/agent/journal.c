/* Each line of the journal is flushed as it is written, since others act on it. */
#include "cluster/agent/journal.h"

#include "support/encoding.h"

#include <errno.h>
#include <inttypes.h>
#include <jansson.h>
#include <string.h>
#include <time.h>

static bool cannot_write(struct journal *journal)
{
    journal->failed = true;
    return diag_error(journal->diag, "cannot write %s: %s", journal->path, strerror(errno));
}

/* A standby may have its agent's journal. */
bool journal_open(struct journal *journal, const struct cluster_options *options,
                  const struct job *job, struct rows *rows, struct diag *diag)
{
    const char *path = options->journal_path;
    *journal = (struct journal){
        .job = job, .diag = diag, .rows = rows, .path = path, .start_ms = job_now_ms()};
    if (path)
        journal->file = fopen(path, options->standby ? "ae" : "we");
    return !path || journal->file || cannot_write(journal);
}

bool journal_close(struct journal *journal)
{
    if (journal->file && fclose(journal->file) != 0 && !journal->failed)
        cannot_write(journal);
    text_free(&journal->label);
    return !journal->failed;
}

void journal_make_way(struct journal *journal)
{
    rows_flush(journal->rows, &(struct diag){0});
    if (journal->rows->progress)
        progress_clear(journal->rows->progress);
}

const char *journal_label(struct journal *journal, struct role_id role_id)
{
    journal->label.size = 0;
    text_puts(&journal->label, journal->job->roles[role_id.role].name);
    if (journal->job->terms.partitions > 1)
        text_printf(&journal->label, "/%zu", role_id.partition + 1);
    return journal->label.bytes;
}

static void set_number(json_t *entry, const char *field, uint64_t number)
{
    json_object_set_new(entry, field, json_integer((json_int_t)number));
}

static void set_text(json_t *entry, const char *field, const char *text)
{
    json_object_set_new(entry, field, json_stringn(text, encoding_utf8_prefix(text, strlen(text))));
}

/* `who` may be null. */
static json_t *entry_about(const struct journal *journal, const char *event, struct role_id role_id,
                           const struct identity *who)
{
    json_t *entry = json_pack("{ss}", "event", event);
    if (role_id.role == ROLE_UNKNOWN)
        json_object_set_new(entry, "role", json_null());
    else
        set_text(entry, "role", journal->job->roles[role_id.role].name);
    if (who)
        set_number(entry, "pid", who->pid);
    if (who && who->host[0])
        set_text(entry, "host", who->host);
    set_number(entry, "partition", role_id.partition + 1);
    return entry;
}

/* Takes the entry. */
static void record(struct journal *journal, json_t *entry)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    set_number(entry, "time_ms", (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000);
    if (journal->file && !journal->failed &&
        (json_dumpf(entry, journal->file, JSON_COMPACT) != 0 || fputc('\n', journal->file) == EOF ||
         fflush(journal->file) != 0))
        cannot_write(journal);
    json_decref(entry);
}

void journal_up(struct journal *journal, struct role_id role_id, const struct identity *who)
{
    record(journal, entry_about(journal, "worker_up", role_id, who));
}

void journal_lost(struct journal *journal, struct role_id role_id, const struct identity *who,
                  const char *why)
{
    journal->lost++;
    json_t *entry = entry_about(journal, "worker_lost", role_id, who);
    set_text(entry, "reason", why);
    record(journal, entry);
    journal_make_way(journal);
    diag_note(journal->diag, "lost %s: process %" PRIu64 "%s%s %s", journal_label(journal, role_id),
              who->pid, who->host[0] ? " on " : "", who->host, why);
}

void journal_wrong(struct journal *journal, struct role_id role_id, const struct identity *who)
{
    journal->wrong++;
    record(journal, entry_about(journal, "wrong_state", role_id, who));
    journal_make_way(journal);
    if (role_id.role == ROLE_UNKNOWN)
        diag_note(journal->diag, "an audit found wrong states, too many to tell whose");
    else
        diag_note(journal->diag, "an audit found a wrong state in %s",
                  journal_label(journal, role_id));
}

void journal_recovered(struct journal *journal, struct role_id role_id, const struct identity *who,
                       uint64_t milliseconds)
{
    journal->recovered++;
    journal->slowest_ms = MAX(journal->slowest_ms, milliseconds);
    json_t *entry = entry_about(journal, "recovered", role_id, who);
    set_number(entry, "took_ms", milliseconds);
    record(journal, entry);
    journal_make_way(journal);
    diag_note(journal->diag, "recovered %s in %" PRIu64 " ms", journal_label(journal, role_id),
              milliseconds);
}

void journal_waiting(struct journal *journal, struct role_id role_id, size_t vacant)
{
    json_t *entry = entry_about(journal, "waiting", role_id, NULL);
    set_number(entry, "vacant", vacant);
    record(journal, entry);
    journal_make_way(journal);
    diag_note(journal->diag, "waiting for %zu more of `fusm worker`, to run %s%s", vacant,
              journal_label(journal, role_id), vacant > 1 ? " and others" : "");
}

void journal_injected(struct journal *journal, struct role_id role_id, const char *kind,
                      uint64_t position)
{
    json_t *entry = entry_about(journal, "injected", role_id, NULL);
    set_text(entry, "fault", kind);
    set_number(entry, "position", position);
    record(journal, entry);
}

void journal_took_over(struct journal *journal)
{
    record(journal, json_pack("{ss}", "event", "took_over"));
    diag_note(journal->diag, "the agent is gone; taking over its workers");
}

void journal_checkpoint(struct journal *journal, uint64_t milliseconds)
{
    json_t *entry = json_pack("{ss}", "event", "checkpoint");
    set_number(entry, "took_ms", milliseconds);
    record(journal, entry);
}

/* A flood of them would drown all else, so only the summary tells of those after the first. */
void journal_refused(struct journal *journal)
{
    if (journal->refused++ > 0)
        return;
    record(journal, json_pack("{ss}", "event", "message_refused"));
    journal_make_way(journal);
    diag_warning(journal->diag, "refused a message that is malformed, or not of this job");
}

static const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

void journal_finished(struct journal *journal, const char *outcome, uint64_t bytes)
{
    uint64_t workers = journal->job->role_count * journal->job->terms.partitions, rows = 0;
    uint64_t took_ms = job_now_ms() - journal->start_ms;
    for (size_t i = 0; i < journal->rows->primaries; i++)
        rows += journal->rows->counts[i];
    json_t *entry = json_pack("{ssss}", "event", "finished", "outcome", outcome);
    set_number(entry, "workers", workers);
    set_number(entry, "bytes", bytes);
    set_number(entry, "rows", rows);
    set_number(entry, "lost", journal->lost);
    set_number(entry, "wrong", journal->wrong);
    set_number(entry, "repaired", journal->recovered);
    set_number(entry, "refused", journal->refused);
    set_number(entry, "took_ms", took_ms);
    record(journal, entry);
    /* The rows' reader has left, as `head` does, which is no failure to tell of. */
    if (journal->rows->error == EPIPE)
        return;

    struct text faults = {0};
    text_printf(&faults, "%" PRIu64 " lost, %" PRIu64 " wrong, %" PRIu64 " recovered",
                journal->lost, journal->wrong, journal->recovered);
    if (journal->recovered > 0)
        text_printf(&faults, " (within %" PRIu64 " ms)", journal->slowest_ms);
    if (journal->refused > 0)
        text_printf(&faults, ", %" PRIu64 " message%s refused", journal->refused,
                    plural(journal->refused));
    journal_make_way(journal);
    diag_note(journal->diag,
              "%s: %" PRIu64 " row%s from %" PRIu64 " byte%s in %.2f s; %" PRIu64 " worker%s, %s",
              outcome, rows, plural(rows), bytes, plural(bytes), (double)took_ms / 1000, workers,
              plural(workers), faults.bytes);
    text_free(&faults);
}
