/* The streams hold nothing that the agent does not know, so it makes them anew if a server comes
 * back without them. */
#include "cluster/transport/nats_job.h"

#include "cluster/protocol/transport.h"
#include "cluster/transport/nats_post.h"

#include <inttypes.h>

enum {
    TAKE_DOWN_LIMIT_MS = 3000,
    LOOK_AGAIN_MS = 100,
    CLUSTER_REPLICAS = 3,
    /* Looks, before a server that is missing counts as down and not as starting. */
    LOOKS_FOR_SERVERS = 20,
    /* Where the account wants sizes: room for each worker, and for spares and those that were lost.
     */
    WORKER_BYTES = 512,
    KEYS_BYTES = 192 << 10,
};

/* ---- The streams ---- */

static struct stream_terms terms_for(const struct registration *registration, const char *stream)
{
    bool leases = strcmp(stream, STREAM_LEASES) == 0;
    return (struct stream_terms){.max_age_ms = leases ? registration->offer.terms.timeout_ms : 0,
                                 .replicas = registration->replicas > 0 ? registration->replicas
                                                                        : CLUSTER_REPLICAS};
}

/* Changes the terms to some that the server may take. Returns false if there are none. */
static bool give_way(const struct registration *registration, struct stream_terms *terms,
                     enum link_result result, unsigned *looks)
{
    bool chooses = registration->replicas == 0;
    if (result == LINK_NEEDS_SIZE && terms->max_bytes == 0)
        terms->max_bytes =
            KEYS_BYTES + WORKER_BYTES * registration->workers +
            (terms->max_age_ms ? 0 : 2 * TRANSPORT_MAX_MOMENT + registration->offer.bundle_size);
    else if (result == LINK_NOT_CLUSTERED && chooses && terms->replicas > 1)
        terms->replicas = 1;
    else if (result != LINK_FEW_SERVERS || !chooses || terms->replicas != CLUSTER_REPLICAS)
        return false;
    else if ((*looks)++ < LOOKS_FOR_SERVERS)
        nats_Sleep(LOOK_AGAIN_MS);
    else
        terms->replicas--;
    return true;
}

enum link_result registration_make_stream(struct registration *registration, const char *stream,
                                          struct diag *diag)
{
    jsStreamInfo *info = NULL;
    enum link_result result = store_describe(registration->link, stream, false, &info);
    jsStreamInfo_Destroy(info);
    if (result != LINK_ABSENT)
        return result;
    struct stream_terms terms = terms_for(registration, stream);
    unsigned looks = terms.max_age_ms > 0 ? 0 : LOOKS_FOR_SERVERS;
    do
        result = store_create(registration->link, stream, terms);
    while (give_way(registration, &terms, result, &looks));
    if (result == LINK_OK && looks > LOOKS_FOR_SERVERS && terms.max_age_ms > 0)
        diag_warning(diag,
                     "NATS has no %d servers for job %s, so its streams have %" PRIu64
                     " replicas, and it needs both",
                     CLUSTER_REPLICAS, registration->link->job, terms.replicas);
    return result == LINK_CONFLICT ? LINK_OK : result;
}

static bool is_absent(struct link *link, const char *stream)
{
    jsStreamInfo *info = NULL;
    enum link_result result = store_describe(link, stream, false, &info);
    jsStreamInfo_Destroy(info);
    return result == LINK_ABSENT;
}

/* ---- The lease ---- */

static enum link_result write_lease(struct registration *registration)
{
    struct text bytes = {0};
    offer_encode(&registration->offer, (struct cursor){0}, &bytes);
    registration->lease.where = EXPECT_IN_KEY;
    enum link_result result = store_put(registration->link, STREAM_LEASES, KEY_AGENT,
                                        cursor_of(&bytes), &registration->lease);
    text_free(&bytes);
    return result;
}

/* The lease may have run out, or a write whose receipt was lost may have moved it. If it has run
 * out, a successor may have come and gone, and only the record tells. */
static enum link_result find_lease_again(struct registration *registration)
{
    struct offer found = {0};
    uint64_t sequence = 0;
    enum link_result result = offer_read(registration->link, &found, &sequence);
    if (result == LINK_ABSENT && registration->recorded)
        result = offer_read_record(registration->link, &found, NULL);
    if (result == LINK_OK && found.agent != registration->offer.agent) {
        registration->held = false;
        return LINK_CONFLICT;
    }
    if (result != LINK_OK && result != LINK_ABSENT && result != LINK_GARBLED)
        return result;
    registration->lease.sequence = sequence;
    result = write_lease(registration);
    return result == LINK_CONFLICT ? LINK_TROUBLE : result;
}

enum link_result registration_renew(struct registration *registration, struct diag *diag)
{
    uint64_t now = job_now_ms();
    if (registration->held &&
        now - registration->renewed_ms < registration->offer.terms.timeout_ms / RENEWALS_PER_LEASE)
        return LINK_OK;
    enum link_result result = write_lease(registration);
    if (result == LINK_TROUBLE && registration->held &&
        is_absent(registration->link, STREAM_LEASES) &&
        registration_make_stream(registration, STREAM_LEASES, diag) == LINK_OK) {
        registration->store_lost = true;
        result = LINK_CONFLICT;
    }
    if (result == LINK_CONFLICT)
        result = find_lease_again(registration);
    if (result == LINK_OK) {
        registration->held = true;
        registration->renewed_ms = now;
    }
    return result;
}

bool registration_is_lost(struct registration *registration, struct diag *diag)
{
    return !atomic_exchange(&registration->told_lost, true) &&
           diag_error(diag, "another agent has taken over job %s", registration->link->job);
}

/* ---- Writing ---- */

static enum link_result write_key(struct registration *registration, const char *key,
                                  const struct text *bytes)
{
    registration->last_write.where = EXPECT_IN_STREAM;
    return store_put(registration->link, STREAM_JOB, key, cursor_of(bytes),
                     &registration->last_write);
}

enum link_result registration_write_record(struct registration *registration)
{
    struct text bytes = {0};
    offer_encode(&registration->offer, cursor_of(&registration->record), &bytes);
    enum link_result result = write_key(registration, KEY_RECORD, &bytes);
    text_free(&bytes);
    return result;
}

/* After a write that failed: LINK_OK if the stream is still this agent's. A receipt may have been
 * lost, or the whole stream. A successor writes the record first, so that is read last. */
static enum link_result find_last_write(struct registration *registration, struct diag *diag)
{
    jsStreamInfo *info = NULL;
    struct offer found = {0};
    enum link_result result = registration_make_stream(registration, STREAM_JOB, diag);
    if (result == LINK_OK)
        result = store_describe(registration->link, STREAM_JOB, false, &info);
    if (result == LINK_OK)
        result = offer_read_record(registration->link, &found, NULL);
    if (result == LINK_GARBLED || (result == LINK_OK && found.agent != registration->offer.agent))
        result = LINK_CONFLICT;
    else if (info && (result == LINK_OK || result == LINK_ABSENT))
        registration->last_write.sequence = info->State.LastSeq;
    if (info && result == LINK_ABSENT) {
        registration->store_lost = true;
        result = registration_write_record(registration);
    }
    jsStreamInfo_Destroy(info);
    return result;
}

static bool put(struct registration *registration, const char *key, const struct text *bytes,
                struct diag *diag)
{
    struct retry retry = {.doing = "write to the job's stream", .limit_ms = LINK_OUTAGE_LIMIT_MS};
    for (enum link_result result; (result = write_key(registration, key, bytes)) != LINK_OK;) {
        if (result == LINK_CONFLICT)
            result = LINK_TROUBLE;
        if (!link_try_again(registration->link, &retry, result, diag))
            return false;
        if (find_last_write(registration, diag) == LINK_CONFLICT)
            return registration_is_lost(registration, diag);
    }
    return true;
}

bool registration_put(struct registration *registration, const char *key, struct message notice,
                      struct diag *diag)
{
    struct text bytes = {0};
    notice.run = registration->offer.terms.run;
    message_encode(&notice, &bytes);
    bool written = put(registration, key, &bytes, diag);
    text_free(&bytes);
    return written;
}

static bool put_record(struct registration *registration, struct diag *diag)
{
    struct text bytes = {0};
    offer_encode(&registration->offer, cursor_of(&registration->record), &bytes);
    bool written = put(registration, KEY_RECORD, &bytes, diag);
    text_free(&bytes);
    return written;
}

bool registration_record(struct registration *registration, struct cursor record, struct diag *diag)
{
    registration->record.size = 0;
    text_append(&registration->record, record.at, record.left);
    return put_record(registration, diag);
}

bool registration_restore(struct registration *registration, struct diag *diag)
{
    bool written = put_record(registration, diag);
    registration->store_lost = false;
    for (uint64_t at = 0, size = registration->offer.bundle_size; written && at < size;
         at += WIRE_PIECE_SIZE) {
        struct cursor piece = {.at = registration->bundle + at,
                               .left = MIN(size - at, WIRE_PIECE_SIZE)};
        written = registration_put(registration, bundle_key(at).text,
                                   (struct message){.kind = NOTICE_JOB, .body = piece}, diag);
    }
    return written;
}

/* ---- The end ---- */

static void announce(const struct registration *registration, enum message_kind kind)
{
    post_message(registration->link, TOPIC_NEWS, KEY_ALL,
                 (struct message){.kind = kind, .run = registration->offer.terms.run});
}

void registration_announce(const struct registration *registration)
{
    announce(registration, NOTICE_JOB);
}

static bool delete_soon(struct registration *registration, const char *stream)
{
    for (uint64_t start = job_now_ms(); job_now_ms() - start < TAKE_DOWN_LIMIT_MS;) {
        if (store_delete(registration->link, stream) != LINK_TROUBLE)
            return true;
        nats_Sleep(LOOK_AGAIN_MS);
    }
    return false;
}

/* Returns false if the job is another agent's. Once it is written, no standby takes over. */
static bool write_end(struct registration *registration, struct diag *diag)
{
    registration->offer.over = 1;
    if (registration_write_record(registration) != LINK_CONFLICT)
        return true;
    return find_last_write(registration, diag) != LINK_CONFLICT &&
           registration_write_record(registration) != LINK_CONFLICT;
}

void registration_end(struct registration *registration, bool hand_over, struct diag *diag)
{
    bool held = registration->held && registration_renew(registration, diag) != LINK_CONFLICT;
    if (held && hand_over) {
        store_remove(registration->link, STREAM_LEASES, registration->lease.sequence);
        diag_note(diag, "leaving job %s to its standby", registration->link->job);
    } else if (held && write_end(registration, diag)) {
        announce(registration, NOTICE_GOODBYE);
        if (!delete_soon(registration, STREAM_JOB) || !delete_soon(registration, STREAM_LEASES))
            diag_warning(diag,
                         "cannot delete the streams fusm_*_%s from NATS; the job's next run will",
                         registration->link->job);
    }
    registration->held = false;
    text_free(&registration->record);
}
