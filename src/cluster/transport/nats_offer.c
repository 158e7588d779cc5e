/* An offer is a notice whose body holds its numbers. */
#include "cluster/transport/nats_offer.h"

#include <inttypes.h>

#define OFFER_FIELDS(offer)                                                                        \
    {                                                                                              \
        &(offer)->terms.partitions, &(offer)->terms.timeout_ms, &(offer)->terms.max_keys,          \
            &(offer)->fingerprint, &(offer)->bundle_size, &(offer)->form, &(offer)->agent,         \
            &(offer)->takeovers, &(offer)->over                                                    \
    }

/* The first number. Release 0.1.0 has the partitions there, and so refuses this. */
enum {
    OFFER_VERSION = 1002,
};

struct name lease_key(uint64_t worker)
{
    return name_of("%016" PRIx64, worker);
}

struct name assignment_key(uint64_t worker)
{
    return name_of("seat.%016" PRIx64, worker);
}

struct name bundle_key(uint64_t offset)
{
    return name_of("recipe.%" PRIu64, offset / WIRE_PIECE_SIZE);
}

void offer_encode(const struct offer *offer, struct cursor more, struct text *bytes)
{
    const uint64_t *const fields[] = OFFER_FIELDS(offer);
    struct text body = {0};
    wire_put_number(&body, OFFER_VERSION);
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        wire_put_number(&body, *fields[i]);
    text_append(&body, more.at, more.left);
    message_encode(
        &(struct message){.kind = NOTICE_JOB, .run = offer->terms.run, .body = cursor_of(&body)},
        bytes);
    text_free(&body);
}

bool offer_decode(const struct text *value, struct offer *offer, struct text *more)
{
    struct message notice;
    if (!message_decode(value->bytes, value->size, &notice) || notice.kind != NOTICE_JOB ||
        cursor_number(&notice.body) != OFFER_VERSION)
        return false;
    uint64_t *const fields[] = OFFER_FIELDS(offer);
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        *fields[i] = cursor_number(&notice.body);
    if (more) {
        more->size = 0;
        text_append(more, notice.body.at, notice.body.left);
    }
    struct job_terms *terms = &offer->terms;
    terms->run = notice.run;
    return !notice.body.bad && terms->partitions >= 1 &&
           terms->partitions <= CLUSTER_MAX_PARTITIONS &&
           terms->timeout_ms >= CLUSTER_LEAST_TIMEOUT_MS &&
           terms->timeout_ms <= CLUSTER_MOST_TIMEOUT_MS;
}

/* Takes the outcome of reading `value`, and frees that. */
static enum link_result take_offer(enum link_result result, struct text *value, struct offer *offer,
                                   struct text *more)
{
    if (result == LINK_OK && !offer_decode(value, offer, more))
        result = LINK_GARBLED;
    text_free(value);
    return result;
}

enum link_result offer_read(struct link *link, struct offer *offer, uint64_t *sequence)
{
    struct text value = {0};
    return take_offer(store_get(link, STREAM_LEASES, KEY_AGENT, &value, sequence), &value, offer,
                      NULL);
}

enum link_result offer_read_record(struct link *link, struct offer *offer, struct text *more)
{
    struct text value = {0};
    return take_offer(store_get(link, STREAM_JOB, KEY_RECORD, &value, NULL), &value, offer, more);
}

enum link_result offer_read_bundle(struct link *link, const struct offer *offer,
                                   struct text *bundle)
{
    struct text value = {0};
    enum link_result result = LINK_OK;
    bundle->size = 0;
    while (result == LINK_OK && bundle->size < offer->bundle_size) {
        struct message piece;
        result = store_get(link, STREAM_JOB, bundle_key(bundle->size).text, &value, NULL);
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
