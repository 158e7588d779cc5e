/* The worker's end of the NATS transport. It works in one thread, so a worker that hangs stops
 * renewing its lease. A worker that finds its assignment taken from it forgets its states, and
 * comes back under a new id as a spare. */
#include "cluster/transport/nats_offer.h"
#include "cluster/transport/nats_post.h"
#include "cluster/transport/transports.h"
#include "cluster/worker/worker.h"
#include "scan/interrupt.h"

#include <pthread.h>
#include <unistd.h>

enum {
    TURN_MS = 100,
    COMPILE_TURN_MS = 2,
    LOOK_FOR_JOB_MS = 1000,
    ORPHAN_LEASES = 3, /* the agent is dead once its lease has been gone for so many lengths */
};

enum ending {
    NOT_ENDED,
    DISMISSED,
    NEW_RUN, /* the job has another agent */
    FINISHED,
    FAILED,
};

struct service {
    struct diag *diag;
    struct link link;
    natsSubscription *news;
    enum ending ending;
    bool nudged;

    struct offer offer; /* zeroed while there is no job */
    struct cluster_program program;
    void *compiler; /* the context for the program's calls */
    struct job job;

    uint64_t id;
    struct worker *worker; /* null in a spare */
    uint64_t seat;         /* the number of its assignment */
    natsSubscription *orders;
    uint64_t heard_since; /* the link's reconnects, when the agent was last told to resend */
    uint64_t renewed_ms, orphaned_ms;
    uint64_t reconnects; /* the link's, at the last look for the agent */
    struct retry renewing;
    bool told_refusal;
    struct text scratch, order;
};

static void end(struct service *service, enum ending ending)
{
    service->ending = MAX(service->ending, interrupt_signal() ? FINISHED : ending);
}

/* Waits for the first piece of news, and takes all that there is. */
static void hear_news(struct service *service, int64_t timeout_ms)
{
    natsMsg *news = NULL;
    for (; natsSubscription_NextMsg(&news, service->news, timeout_ms) == NATS_OK; timeout_ms = 0) {
        struct message notice;
        uint64_t run = service->offer.terms.run;
        if (message_decode(natsMsg_GetData(news), (size_t)natsMsg_GetDataLength(news), &notice)) {
            service->nudged = true;
            if (notice.kind == NOTICE_GOODBYE && (run == 0 || notice.run == run))
                end(service, FINISHED);
        }
        natsMsg_Destroy(news);
    }
    end(service, NOT_ENDED);
}

/* ---- Keeping in touch ---- */

static void send_notice(struct service *service, enum message_kind kind)
{
    char host[256] = "";
    gethostname(host, sizeof host - 1);
    struct text body = {0};
    wire_put_number(&body, service->program.fingerprint);
    wire_put_number(&body, (uint64_t)getpid());
    wire_put_string(&body, host, strlen(host));
    post_message(&service->link, TOPIC_REPLIES, KEY_NOTICE,
                 (struct message){.kind = kind,
                                  .run = service->offer.terms.run,
                                  .worker = service->id,
                                  .body = cursor_of(&body)});
    text_free(&body);
}

static void look_for_agent(struct service *service)
{
    struct offer offer = {0};
    enum link_result result = offer_read(&service->link, &offer, NULL);
    uint64_t now = job_now_ms();
    /* While NATS comes and goes, a living agent may be without its lease for long. */
    uint64_t reconnects = service->link.reconnects;
    if (result != LINK_ABSENT || service->orphaned_ms == 0 || reconnects != service->reconnects)
        service->orphaned_ms = result == LINK_ABSENT ? now : 0;
    service->reconnects = reconnects;
    /* A standby waits longer after such trouble too. */
    uint64_t patience_ms = ORPHAN_LEASES * service->offer.terms.timeout_ms +
                           (reconnects > 0 ? 2 * (uint64_t)service->link.wait_ms : 0);
    if (result == LINK_OK && offer.terms.run != service->offer.terms.run) {
        end(service, NEW_RUN);
    } else if (result == LINK_ABSENT && now - service->orphaned_ms >= patience_ms) {
        diag_error(service->diag, "the agent of job %s is gone", service->link.job);
        end(service, FAILED);
    }
}

static void renew_lease(struct service *service)
{
    enum link_result result = store_put(&service->link, STREAM_LEASES, lease_key(service->id).text,
                                        (struct cursor){.at = ""}, NULL);
    if (result == LINK_OK) {
        service->renewing.first_ms = 0;
        link_bury(&service->link);
    }
    if (result == LINK_OK
            ? !link_check(&service->link, service->diag)
            : !link_may_recover(&service->link, &service->renewing, result, service->diag))
        end(service, FAILED);
    look_for_agent(service);
    /* It is said again and again, since nothing answers it. */
    if (result == LINK_OK && !service->worker && !service->ending)
        send_notice(service, NOTICE_HELLO);
}

/* For long work in between. The role stays as it is. */
static void renew_if_late(struct service *service)
{
    if (job_now_ms() - service->renewed_ms >=
        service->offer.terms.timeout_ms / RENEWALS_PER_LEASE) {
        service->renewed_ms = job_now_ms();
        renew_lease(service);
    }
}

/* ---- Taking a role ---- */

struct compiling {
    struct service *service;
    bool *machines;
    struct diag diag;
    const fusm_matcher *matcher;
    atomic_bool done;
};

static void *compile_apart(void *context)
{
    struct compiling *compiling = context;
    const struct service *service = compiling->service;
    compiling->matcher =
        service->program.compile_machines(service->compiler, compiling->machines, &compiling->diag);
    compiling->done = true;
    return NULL;
}

/* It may take longer than a lease, so another thread does it. */
static bool compile_role(struct service *service, const struct role *role)
{
    if (!service->program.compile_machines || role->layout.cells.count == 0)
        return true;
    struct compiling compiling = {service, NEW(bool, fusm_machines(service->program.matcher)),
                                  .diag = *service->diag};
    vec_each (cell, &role->layout.cells)
        compiling.machines[cell->machine] = true;
    pthread_t thread;
    if (pthread_create(&thread, NULL, compile_apart, &compiling) == 0) {
        for (; !compiling.done; nats_Sleep(COMPILE_TURN_MS))
            renew_if_late(service);
        pthread_join(thread, NULL);
    } else {
        compile_apart(&compiling);
    }
    free(compiling.machines);
    service->job.matcher = compiling.matcher;
    return compiling.matcher != NULL;
}

static worker_sender send_reply;

static void leave_role(struct service *service)
{
    link_retire(&service->link, service->orders);
    service->orders = NULL;
    worker_free(service->worker);
    service->worker = NULL;
}

/* The orders so far have passed this worker by, so it tells the agent once it hears them. */
static void take_assignment(struct service *service, const struct message *assignment)
{
    const struct job *job = &service->job;
    if (assignment->partition >= job->terms.partitions || assignment->role >= job->role_count)
        return;
    leave_role(service);
    if (compile_role(service, &job->roles[assignment->role]))
        service->orders = post_subscribe(&service->link, TOPIC_ORDERS,
                                         partition_key(assignment->partition).text, service->diag);
    if (!service->orders) {
        end(service, FAILED);
        return;
    }
    service->seat = assignment->serial;
    service->worker =
        worker_new(job, (struct assignment){service->id, assignment->partition, assignment->role},
                   send_reply, service);
    send_notice(service, NOTICE_ASSIGNMENT);
    diag_note(service->diag, "running %s%s in job %s", job->roles[assignment->role].name,
              job->terms.partitions > 1 ? name_of("/%zu", (size_t)assignment->partition + 1).text
                                        : "",
              service->link.job);
}

static void look_at_assignment(struct service *service)
{
    struct text *value = &service->scratch;
    struct message assignment;
    if (store_get(&service->link, STREAM_JOB, assignment_key(service->id).text, value, NULL) !=
            LINK_OK ||
        !message_decode(value->bytes, value->size, &assignment) ||
        assignment.run != service->offer.terms.run)
        return;
    if (assignment.kind == NOTICE_GOODBYE)
        end(service, DISMISSED);
    else if (assignment.kind == NOTICE_ASSIGNMENT &&
             (!service->worker || assignment.serial != service->seat))
        take_assignment(service, &assignment);
}

/* Does whatever is due. Returns whether to go on. */
static bool keep_in_touch(struct service *service)
{
    hear_news(service, 0);
    uint64_t now = job_now_ms();
    bool due = now - service->renewed_ms >= service->offer.terms.timeout_ms / RENEWALS_PER_LEASE;
    if (due && !service->ending) {
        service->renewed_ms = now;
        renew_lease(service);
    }
    if ((due || (service->nudged && !service->worker)) && !service->ending)
        look_at_assignment(service);
    service->nudged = false;
    return !service->ending;
}

/* ---- Working ---- */

/* A long answer must not cost the lease. */
static bool send_reply(void *context, const void *bytes, size_t size)
{
    struct service *service = context;
    post_send(&service->link, TOPIC_REPLIES, KEY_REPLY, (struct cursor){.at = bytes, .left = size});
    renew_if_late(service);
    return !service->ending;
}

static void take_order(struct service *service)
{
    natsMsg *order = NULL;
    if (service->heard_since != service->link.reconnects) {
        service->heard_since = service->link.reconnects;
        send_notice(service, NOTICE_ASSIGNMENT);
    }
    if (natsSubscription_NextMsg(&order, service->orders, TURN_MS) != NATS_OK)
        return;
    struct cursor bytes = post_open(order, &service->order);
    enum worker_result result = worker_take(service->worker, bytes.at, bytes.left);
    natsMsg_Destroy(order);
    if (result == WORKER_REFUSED && !service->told_refusal)
        diag_warning(service->diag, "refused a message that is malformed, or not of this job");
    service->told_refusal |= result == WORKER_REFUSED;
}

static void work_under_new_id(struct service *service)
{
    service->id = job_new_id();
    service->ending = NOT_ENDED;
    service->renewed_ms = job_now_ms() - service->offer.terms.timeout_ms;
    service->orphaned_ms = 0;
    while (keep_in_touch(service)) {
        if (service->worker)
            take_order(service);
        else
            hear_news(service, TURN_MS);
    }
    if (interrupt_signal()) {
        send_notice(service, NOTICE_GOODBYE);
        natsConnection_FlushTimeout(service->link.connection, service->link.wait_ms);
    }
    if (service->ending == DISMISSED && service->worker)
        diag_note(service->diag, "fenced off by the agent; waiting as a spare");
    leave_role(service);
}

/* ---- Joining ---- */

static bool await_job(struct service *service, struct text *bundle)
{
    struct retry retry = {.doing = "look for the job", .limit_ms = LINK_OUTAGE_LIMIT_MS};
    service->offer = (struct offer){0};
    for (bool told = false; !service->ending; hear_news(service, LOOK_FOR_JOB_MS)) {
        struct offer offer = {0};
        enum link_result result = offer_read(&service->link, &offer, NULL);
        if (result == LINK_GARBLED)
            return diag_error(service->diag, "job %s is of another version of fusm",
                              service->link.job);
        if (result == LINK_OK)
            result = offer_read_bundle(&service->link, &offer, bundle);
        if (result == LINK_OK) {
            service->offer = offer;
            return true;
        }
        if (result == LINK_ABSENT)
            retry.first_ms = 0;
        else if (!link_may_recover(&service->link, &retry, result, service->diag))
            return false;
        if (!told)
            diag_note(service->diag, "waiting for job %s", service->link.job);
        told = true;
    }
    return false;
}

static bool build_machines(struct service *service, const struct text *bundle,
                           cluster_compiler *compile, void *context)
{
    service->program =
        (struct cluster_program){.bundle = bundle->bytes, .bundle_size = bundle->size};
    if (!compile(context, &service->program, service->diag))
        return false;
    if (service->program.fingerprint == service->offer.fingerprint)
        return true;
    /* The agent refuses it, and so tells its user too. */
    service->id = job_new_id();
    send_notice(service, NOTICE_HELLO);
    natsConnection_FlushTimeout(service->link.connection, service->link.wait_ms);
    return diag_error(service->diag,
                      "the agent of job %s built other machines from the spec; use one version of "
                      "fusm on all hosts",
                      service->link.job);
}

static void serve_run(struct service *service, cluster_compiler *compile, void *context)
{
    struct text bundle = {0};
    service->ending = NOT_ENDED;
    if (await_job(service, &bundle) && build_machines(service, &bundle, compile, context)) {
        link_set_lease(&service->link, service->offer.terms.timeout_ms);
        service->offer.terms.dealing = service->program.dealing;
        job_init(&service->job, service->program.matcher, service->offer.terms);
        do
            work_under_new_id(service);
        while (service->ending == DISMISSED);
        job_free(&service->job);
    } else if (!service->ending) {
        end(service, FAILED);
    }
    text_free(&bundle);
}

bool cluster_serve(const struct nats_options *options, cluster_compiler *compile, void *context,
                   struct diag *diag)
{
    struct service service = {
        .diag = diag,
        .compiler = context,
        .ending = FAILED,
        .renewing = {.doing = "renew the worker's lease", .limit_ms = LINK_OUTAGE_LIMIT_MS}};
    interrupt_catch();
    if (link_open(&service.link, options, diag))
        service.news = post_subscribe(&service.link, TOPIC_NEWS, KEY_ALL, diag);
    if (service.news)
        service.ending = NEW_RUN;
    while (service.ending == NEW_RUN)
        serve_run(&service, compile, context);
    link_retire(&service.link, service.news);
    link_close(&service.link);
    interrupt_release();
    text_free(&service.scratch);
    text_free(&service.order);
    return service.ending == FINISHED;
}
