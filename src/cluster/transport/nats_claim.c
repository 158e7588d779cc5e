/* An agent that starts deletes nothing, since another may have started since it last looked. It
 * notes the last write to STREAM_JOB, takes the lease, and then writes its record after that very
 * write. However long it is held up between those steps, it either fences off the agent before it
 * or fails. */
#include "cluster/transport/nats_job.h"
#include "cluster/transport/nats_post.h"
#include "scan/interrupt.h"

enum {
    SET_UP_LIMIT_MS = 20000,
    LOOK_AGAIN_MS = 50,
};

struct claimant {
    struct registration *registration;
    struct link *link;
    struct diag *diag;
    struct offer own; /* for a run of its own */
    bool standby;
    bool over, unfit; /* the run that a standby waits for has ended, or is not of its spec */

    natsSubscription *news;
    uint64_t run;        /* of the agent that a standby has seen alive, or 0 */
    uint64_t reconnects; /* the link's, when it did */
    uint64_t renewed_ms; /* the standby's own lease */
};

static bool name_is_taken(const struct claimant *claimant)
{
    return diag_error(claimant->diag, "job %s is running already; give this one another name",
                      claimant->link->job);
}

/* A lease that is there is either renewed soon, or runs out. */
static bool await_free_name(struct claimant *claimant)
{
    struct retry retry = {.doing = "look for the job", .limit_ms = SET_UP_LIMIT_MS};
    for (uint64_t first = 0, sequence = 0; !interrupt_signal();) {
        struct offer other;
        enum link_result result = offer_read(claimant->link, &other, &sequence);
        if (result == LINK_ABSENT)
            return true;
        if (result != LINK_OK && result != LINK_GARBLED) {
            if (!link_try_again(claimant->link, &retry, result, claimant->diag))
                return false;
            continue;
        }
        if (first != 0 && sequence != first)
            return name_is_taken(claimant);
        if (first == 0)
            diag_note(claimant->diag,
                      "job %s has had an agent; waiting to see whether it still lives",
                      claimant->link->job);
        first = sequence;
        nats_Sleep(LOOK_AGAIN_MS);
    }
    return false;
}

/* ---- Standing by ---- */

static bool fits(struct claimant *claimant, const struct offer *offer)
{
    claimant->unfit = offer->fingerprint != claimant->own.fingerprint ||
                      offer->form != claimant->own.form ||
                      offer->terms.partitions != claimant->own.terms.partitions;
    return !claimant->unfit || diag_error(claimant->diag,
                                          "job %s has another spec, other options or another kind "
                                          "of input or output; give a standby those of its agent",
                                          claimant->link->job);
}

static void watch(struct claimant *claimant, const struct offer *offer)
{
    claimant->reconnects = claimant->link->reconnects;
    claimant->own.terms.timeout_ms = offer->terms.timeout_ms;
    link_set_lease(claimant->link, offer->terms.timeout_ms);
    uint64_t now = job_now_ms();
    bool new_run = claimant->run != offer->terms.run;
    if (new_run || now - claimant->renewed_ms >= offer->terms.timeout_ms / RENEWALS_PER_LEASE) {
        claimant->renewed_ms = now;
        store_put(claimant->link, STREAM_LEASES, KEY_STANDBY, (struct cursor){.at = "1", .left = 1},
                  NULL);
    }
    /* Whoever reads this may stop the agent at once, which must then find the standby's lease. */
    if (new_run)
        diag_note(claimant->diag, "standing by for job %s", claimant->link->job);
    claimant->run = offer->terms.run;
}

static void hear_news(struct claimant *claimant)
{
    natsMsg *news = NULL;
    struct message notice;
    if (natsSubscription_NextMsg(&news, claimant->news, LOOK_AGAIN_MS) == NATS_OK &&
        message_decode(natsMsg_GetData(news), (size_t)natsMsg_GetDataLength(news), &notice))
        claimant->over = notice.kind == NOTICE_GOODBYE;
    natsMsg_Destroy(news);
}

/* With no lease in sight: LINK_OK if an agent has left a run. All leases run out while NATS is
 * down, so after trouble a living agent gets time to renew its own. */
static enum link_result look_for_orphan(struct claimant *claimant)
{
    struct offer last = {0};
    enum link_result result = offer_read_record(claimant->link, &last, NULL);
    if (result == LINK_ABSENT && claimant->run != 0)
        claimant->over = claimant->reconnects == claimant->link->reconnects;
    if (result != LINK_OK)
        return result;
    claimant->over = last.over && last.terms.run == claimant->run;
    uint64_t troubled_ms = claimant->link->troubled_ms;
    bool calm =
        troubled_ms == 0 ||
        job_now_ms() - troubled_ms >= last.terms.timeout_ms + 2 * (uint64_t)claimant->link->wait_ms;
    return calm && !last.over ? LINK_OK : LINK_ABSENT;
}

static bool await_death(struct claimant *claimant)
{
    struct retry retry = {.doing = "watch the agent", .limit_ms = LINK_OUTAGE_LIMIT_MS};
    for (bool told = false; !claimant->over && !interrupt_signal(); told = true) {
        struct offer offer = {0};
        enum link_result result = offer_read(claimant->link, &offer, NULL);
        if (result == LINK_OK && !fits(claimant, &offer))
            return false;
        if (result == LINK_OK)
            watch(claimant, &offer);
        else if (result == LINK_ABSENT && (result = look_for_orphan(claimant)) == LINK_OK)
            return true;
        if (result == LINK_OK || result == LINK_ABSENT)
            retry.first_ms = 0;
        else if (!link_may_recover(claimant->link, &retry, result, claimant->diag))
            return false;
        if (!told && claimant->run == 0)
            diag_note(claimant->diag, "waiting for job %s", claimant->link->job);
        if (!claimant->over)
            hear_news(claimant);
    }
    return false;
}

/* ---- The claim ---- */

/* An agent that died before its first record has printed no row, so its run can start again. */
static enum link_result read_last_run(struct claimant *claimant)
{
    struct registration *registration = claimant->registration;
    struct offer last = {0};
    enum link_result result = offer_read_record(claimant->link, &last, &registration->record);
    if (result != LINK_OK)
        return result == LINK_ABSENT || result == LINK_GARBLED ? LINK_CONFLICT : result;
    if (last.over || !fits(claimant, &last))
        return LINK_CONFLICT;
    registration->offer = claimant->own;
    if (registration->record.size > 0) {
        registration->offer.terms = last.terms;
        registration->offer.takeovers = last.takeovers + 1;
    }
    return LINK_OK;
}

/* LINK_CONFLICT if another agent was faster. */
static enum link_result try_to_claim(struct claimant *claimant)
{
    struct registration *registration = claimant->registration;
    jsStreamInfo *info = NULL;
    enum link_result result = registration_make_stream(registration, STREAM_LEASES, claimant->diag);
    if (result == LINK_OK)
        result = registration_make_stream(registration, STREAM_JOB, claimant->diag);
    if (result == LINK_OK)
        result = store_describe(claimant->link, STREAM_JOB, false, &info);
    if (result == LINK_OK && claimant->standby)
        result = read_last_run(claimant);
    registration->held = false;
    if (result == LINK_OK)
        result = registration_renew(registration, claimant->diag);
    if (result == LINK_OK) {
        registration->last_write.sequence = info->State.Msgs > 0 ? info->State.LastSeq : 0;
        result = registration_write_record(registration);
        /* The last agent wrote once more, or a receipt was lost. The lease tells which. */
        result = result == LINK_CONFLICT ? LINK_TROUBLE : result;
    }
    jsStreamInfo_Destroy(info);
    if (result == LINK_OK)
        result = store_set_age(claimant->link, STREAM_LEASES, registration->offer.terms.timeout_ms);
    return result;
}

static enum link_result claim(struct claimant *claimant)
{
    struct retry retry = {.doing = claimant->registration->replicas > 0
                                       ? "create the job's streams (see --replicas)"
                                       : "create the job's streams",
                          .limit_ms = SET_UP_LIMIT_MS};
    enum link_result result = LINK_OK;
    while ((result = try_to_claim(claimant)) != LINK_OK && result != LINK_CONFLICT)
        if (!link_try_again(claimant->link, &retry, result, claimant->diag))
            return LINK_REFUSED;
    return claimant->unfit ? LINK_REFUSED : result;
}

static enum link_result claim_as_standby(struct claimant *claimant)
{
    enum link_result result = LINK_CONFLICT;
    claimant->news = post_subscribe(claimant->link, TOPIC_NEWS, KEY_ALL, claimant->diag);
    while (result == LINK_CONFLICT)
        result = claimant->news && await_death(claimant) ? claim(claimant) : LINK_REFUSED;
    link_retire(claimant->link, claimant->news);
    return result;
}

enum claim registration_claim(struct registration *registration, enum claim_manner manner,
                              struct diag *diag)
{
    bool standby = manner == CLAIM_AS_STANDBY;
    registration->offer.agent = job_new_id();
    struct claimant claimant = {.registration = registration,
                                .link = registration->link,
                                .diag = diag,
                                .own = registration->offer,
                                .standby = standby};
    enum link_result result = standby ? claim_as_standby(&claimant)
                              : manner == CLAIM_AT_ONCE || await_free_name(&claimant)
                                  ? claim(&claimant)
                                  : LINK_REFUSED;
    if (result == LINK_CONFLICT)
        name_is_taken(&claimant);
    /* Whatever is on the server is for the next agent to judge. */
    registration->held = registration->recorded = result == LINK_OK;
    if (result != LINK_OK)
        return claimant.over ? CLAIM_NEEDLESS : CLAIM_FAILED;
    if (registration->offer.takeovers == 0)
        store_purge(registration->link, STREAM_JOB, registration->last_write.sequence);
    return CLAIM_MADE;
}
