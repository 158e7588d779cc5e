/* Whoever holds the agent's lease owns the job's name, and clears away what an agent before it
 * left. The bundle is written last, so a worker that has it finds all the streams. */
#include "cluster/transport/nats_job.h"

#include "scan/interrupt.h"

#include <inttypes.h>

#define KEY_AGENT "agent"

enum {
    SET_UP_LIMIT_MS = 20000,
    TAKE_DOWN_LIMIT_MS = 3000,
    CLUSTER_REPLICAS = 3,
    LOOK_AGAIN_MS = 100,
};

struct name orders_stream(size_t partition)
{
    return name_of("orders%zu", partition + 1);
}

struct name lease_key(uint64_t worker)
{
    return name_of("%016" PRIx64, worker);
}

struct name assignment_key(uint64_t worker)
{
    return name_of("seat.%016" PRIx64, worker);
}

static struct name bundle_key(uint64_t offset)
{
    return name_of("recipe.%" PRIu64, offset / WIRE_PIECE_SIZE);
}

/* ---- For workers ---- */

static bool offer_decode(const struct text *value, struct offer *offer)
{
    struct message notice;
    if (!message_decode(value->bytes, value->size, &notice) || notice.kind != NOTICE_JOB)
        return false;
    struct job_terms *terms = &offer->terms;
    uint64_t *const fields[] = {&terms->partitions, &terms->timeout_ms, &terms->max_keys,
                                &offer->fingerprint, &offer->bundle_size};
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        *fields[i] = cursor_number(&notice.body);
    terms->run = notice.run;
    return !notice.body.bad && terms->partitions >= 1 &&
           terms->partitions <= CLUSTER_MAX_PARTITIONS &&
           terms->timeout_ms >= CLUSTER_LEAST_TIMEOUT_MS &&
           terms->timeout_ms <= CLUSTER_MOST_TIMEOUT_MS;
}

static enum link_result read_lease(struct link *link, struct offer *offer, uint64_t *sequence)
{
    struct text value = {0};
    enum link_result result = link_get(link, STREAM_LEASES, KEY_AGENT, &value, sequence);
    if (result == LINK_OK && !offer_decode(&value, offer))
        result = LINK_GARBLED;
    text_free(&value);
    return result;
}

enum link_result offer_read(struct link *link, struct offer *offer)
{
    return read_lease(link, offer, NULL);
}

enum link_result offer_read_bundle(struct link *link, const struct offer *offer,
                                   struct text *bundle)
{
    struct text value = {0};
    enum link_result result = LINK_OK;
    bundle->size = 0;
    while (result == LINK_OK && bundle->size < offer->bundle_size) {
        struct message piece;
        result = link_get(link, STREAM_JOB, bundle_key(bundle->size).text, &value, NULL);
        if (result != LINK_OK)
            break;
        if (message_decode(value.bytes, value.size, &piece) && piece.run == offer->terms.run &&
            piece.body.left == MIN(offer->bundle_size - bundle->size, WIRE_PIECE_SIZE))
            text_append(bundle, piece.body.at, piece.body.left);
        else
            result = LINK_ABSENT;
    }
    text_free(&value);
    return result;
}

/* ---- The agent's lease ---- */

static enum link_result put_notice(struct registration *registration, const char *stream,
                                   const char *key, struct cursor body, uint64_t expected,
                                   uint64_t *sequence)
{
    struct text bytes = {0};
    message_encode(
        &(struct message){.kind = NOTICE_JOB, .run = registration->offer.terms.run, .body = body},
        &bytes);
    enum link_result result =
        link_put(registration->link, stream, key, cursor_of(&bytes), expected, sequence);
    text_free(&bytes);
    return result;
}

static enum link_result write_lease(struct registration *registration)
{
    const struct offer *offer = &registration->offer;
    const uint64_t fields[] = {offer->terms.partitions, offer->terms.timeout_ms,
                               offer->terms.max_keys, offer->fingerprint, offer->bundle_size};
    struct text body = {0};
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        wire_put_number(&body, fields[i]);
    enum link_result result = put_notice(registration, STREAM_LEASES, KEY_AGENT, cursor_of(&body),
                                         registration->sequence, &registration->sequence);
    text_free(&body);
    return result;
}

/* The lease may have run out, or a write whose receipt was lost may have moved it. */
static enum link_result find_lease_again(struct registration *registration)
{
    struct offer found = {0};
    enum link_result result = read_lease(registration->link, &found, &registration->sequence);
    if (result == LINK_OK && found.terms.run != registration->offer.terms.run) {
        registration->held = false;
        return LINK_CONFLICT;
    }
    if (result == LINK_ABSENT)
        registration->sequence = 0;
    else if (result != LINK_OK && result != LINK_GARBLED)
        return result;
    result = write_lease(registration);
    return result == LINK_CONFLICT ? LINK_TROUBLE : result;
}

enum link_result registration_renew(struct registration *registration)
{
    uint64_t now = job_now_ms();
    if (registration->held &&
        now - registration->renewed_ms < registration->offer.terms.timeout_ms / RENEWALS_PER_LEASE)
        return LINK_OK;
    enum link_result result = write_lease(registration);
    if (result == LINK_CONFLICT)
        result = find_lease_again(registration);
    if (result == LINK_OK) {
        registration->held = true;
        registration->renewed_ms = now;
    }
    return result;
}

/* ---- Creating it ---- */

static bool name_is_taken(const struct registration *registration, struct diag *diag)
{
    return diag_error(diag, "job %s is running already; give this one another name",
                      registration->link->job);
}

/* A lease that is there is either renewed soon, or runs out. */
static bool await_free_name(struct registration *registration, struct diag *diag)
{
    struct retry retry = {.doing = "look for the job", .limit_ms = SET_UP_LIMIT_MS};
    for (uint64_t first = 0, sequence = 0; !interrupt_signal();) {
        struct offer other;
        enum link_result result = read_lease(registration->link, &other, &sequence);
        if (result == LINK_ABSENT)
            return true;
        if (result != LINK_OK && result != LINK_GARBLED) {
            if (!link_try_again(registration->link, &retry, result, diag))
                return false;
            continue;
        }
        if (first != 0 && sequence != first)
            return name_is_taken(registration, diag);
        if (first == 0)
            diag_note(diag, "job %s has had an agent; waiting to see whether it still lives",
                      registration->link->job);
        first = sequence;
        nats_Sleep(LOOK_AGAIN_MS);
    }
    return false;
}

/* `existed` may be null. */
static bool clear_stream(struct registration *registration, const char *stream, bool *existed,
                         struct diag *diag)
{
    struct retry retry = {.doing = "clear away an earlier run", .limit_ms = SET_UP_LIMIT_MS};
    enum link_result result = LINK_OK;
    while ((result = link_delete(registration->link, stream)) != LINK_OK && result != LINK_ABSENT)
        if (!link_try_again(registration->link, &retry, result, diag))
            return false;
    if (existed)
        *existed = result == LINK_OK;
    return true;
}

static bool keep_name(struct registration *registration, struct diag *diag)
{
    struct retry retry = {.doing = "take the agent's lease", .limit_ms = SET_UP_LIMIT_MS};
    for (enum link_result result; (result = registration_renew(registration)) != LINK_OK;) {
        if (result == LINK_CONFLICT)
            return name_is_taken(registration, diag);
        if (!link_try_again(registration->link, &retry, result, diag))
            return false;
    }
    return true;
}

/* The first stream finds out whether the server is one of a cluster, unless that was `chosen`. */
static bool create_stream(struct registration *registration, const char *stream,
                          struct stream_terms terms, bool chosen, struct diag *diag)
{
    struct retry retry = {.doing = "create the job's streams (see --replicas)",
                          .limit_ms = SET_UP_LIMIT_MS};
    for (;;) {
        terms.replicas = registration->replicas;
        enum link_result result = link_create(registration->link, stream, terms);
        if (result == LINK_OK)
            return keep_name(registration, diag);
        if (result == LINK_NOT_CLUSTERED && !chosen && registration->replicas > 1)
            registration->replicas = 1;
        else if (!link_try_again(registration->link, &retry, result, diag))
            return false;
    }
}

static bool renew_stream(struct registration *registration, const char *stream, bool keyed,
                         struct diag *diag)
{
    return clear_stream(registration, stream, NULL, diag) &&
           create_stream(registration, stream, (struct stream_terms){.keyed = keyed}, true, diag);
}

static bool renew_orders(struct registration *registration, struct diag *diag)
{
    size_t partition = 0;
    for (; partition < registration->offer.terms.partitions; partition++)
        if (!renew_stream(registration, orders_stream(partition).text, false, diag))
            return false;
    for (bool existed = true; existed; partition++)
        if (!clear_stream(registration, orders_stream(partition).text, &existed, diag))
            return false;
    return true;
}

static bool write_bundle(struct registration *registration, const char *bundle, struct diag *diag)
{
    struct retry retry = {.doing = "store the spec", .limit_ms = SET_UP_LIMIT_MS};
    for (uint64_t at = 0, size = registration->offer.bundle_size; at < size;) {
        struct cursor piece = {.at = bundle + at, .left = MIN(size - at, WIRE_PIECE_SIZE)};
        enum link_result result =
            put_notice(registration, STREAM_JOB, bundle_key(at).text, piece, ANY_SEQUENCE, NULL);
        if (result == LINK_OK)
            at += piece.left;
        if (result == LINK_OK ? !keep_name(registration, diag)
                              : !link_try_again(registration->link, &retry, result, diag))
            return false;
    }
    return true;
}

bool registration_create(struct registration *registration, const void *bundle, uint64_t replicas,
                         struct diag *diag)
{
    struct stream_terms leases = {.keyed = true,
                                  .max_age_ms = registration->offer.terms.timeout_ms};
    registration->replicas = replicas > 0 ? replicas : CLUSTER_REPLICAS;
    return await_free_name(registration, diag) &&
           clear_stream(registration, STREAM_LEASES, NULL, diag) &&
           create_stream(registration, STREAM_LEASES, leases, replicas > 0, diag) &&
           renew_stream(registration, STREAM_JOB, true, diag) &&
           renew_stream(registration, STREAM_REPLIES, false, diag) &&
           renew_orders(registration, diag) && write_bundle(registration, bundle, diag);
}

/* ---- Deleting it ---- */

static void announce(const struct registration *registration, enum message_kind kind)
{
    struct text bytes = {0};
    message_encode(&(struct message){.kind = kind, .run = registration->offer.terms.run}, &bytes);
    natsConnection_Publish(registration->link->connection,
                           link_news_subject(registration->link).text, bytes.bytes,
                           (int)bytes.size);
    text_free(&bytes);
}

void registration_announce(const struct registration *registration)
{
    announce(registration, NOTICE_JOB);
}

static bool delete_soon(struct registration *registration, const char *stream)
{
    for (uint64_t start = job_now_ms(); job_now_ms() - start < TAKE_DOWN_LIMIT_MS;) {
        if (link_delete(registration->link, stream) != LINK_TROUBLE)
            return true;
        nats_Sleep(LOOK_AGAIN_MS);
    }
    return false;
}

void registration_delete(struct registration *registration, struct diag *diag)
{
    /* After a long stop of this process, the name may be another agent's. */
    if (!registration->held || registration_renew(registration) == LINK_CONFLICT)
        return;
    announce(registration, NOTICE_GOODBYE);
    bool deleted = true;
    for (size_t partition = registration->offer.terms.partitions; deleted && partition-- > 0;)
        deleted = delete_soon(registration, orders_stream(partition).text);
    if (!deleted || !delete_soon(registration, STREAM_REPLIES) ||
        !delete_soon(registration, STREAM_JOB) || !delete_soon(registration, STREAM_LEASES))
        diag_warning(diag, "cannot delete the streams fusm_*_%s from NATS; the job's next run will",
                     registration->link->job);
    registration->held = false;
}
