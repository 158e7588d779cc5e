/* --to: a message for each row. Its id holds the series and the row's number, so the subject's last
 * message tells which rows are there, however long ago they came.
 *
 * Rows go in bursts, without waiting for each receipt. The first of a burst names the subject's
 * last message, and each other one the id before it, so the server stores a true beginning of the
 * burst and never a row after a gap. Two agents that publish at once thus cannot repeat a row
 * either. */
#include "cluster/transport/nats_link.h"
#include "cluster/transport/transports.h"

#include <inttypes.h>
#include <jansson.h>

#define HEADER_ID "Nats-Msg-Id"
#define ID_PREFIX "fusm-"

enum {
    MOST_BURST = 512,
    BURST_BYTES = 1 << 20,
};

struct nats_sink {
    struct sink sink;
    struct diag *diag;
    struct link link;
    const char *subject;
    struct name stream; /* that holds the subject */
    natsInbox *inbox;
    natsSubscription *receipts;
    uint64_t bursts;
    size_t burst_size;

    struct text rows;  /* those that follow the mark; the last may be cut */
    uint64_t stored;   /* the rows of the series that are known to be there */
    uint64_t sequence; /* of the subject's last message */
    bool in_doubt;     /* of those two */
    bool rereads;      /* the input is a stream, from its start, and no row has been looked for */
};

static struct name row_id(const struct nats_sink *to, uint64_t number)
{
    return name_of(ID_PREFIX "%016" PRIx64 "-%" PRIu64, to->sink.mark.id, number);
}

/* ---- What is there ---- */

static enum link_result find_stream(struct nats_sink *to)
{
    json_t *question = json_pack("{ss}", "subject", to->subject);
    char *text = json_dumps(question, 0);
    natsMsg *reply = NULL;
    natsStatus status = natsConnection_RequestString(
        &reply, to->link.connection, "$JS.API.STREAM.NAMES", text ? text : "{}", to->link.wait_ms);
    json_t *answer = json_loads(status == NATS_OK ? natsMsg_GetData(reply) : "", 0, NULL);
    const char *name = json_string_value(json_array_get(json_object_get(answer, "streams"), 0));
    to->stream = name_of("%s", name ? name : "");
    if (status == NATS_OK && (!answer || json_object_get(answer, "error")))
        status = NATS_ERR;
    json_decref(answer);
    json_decref(question);
    natsMsg_Destroy(reply);
    free(text);
    return link_judge(&to->link, status, 0);
}

static void take_last_id(struct nats_sink *to, const char *id)
{
    struct name first = row_id(to, 0);
    size_t prefix = strlen(first.text) - 1;
    if (strncmp(id, first.text, prefix) == 0)
        to->stored = MAX(to->stored, strtoull(id + prefix, NULL, 10));
    else if (to->rereads && strncmp(id, ID_PREFIX, strlen(ID_PREFIX)) == 0)
        diag_warning(to->diag,
                     "%s has the rows of another job or spec, or of a run that began at another "
                     "message, so some may come twice; --state lets a run go on where one stopped",
                     to->subject);
}

static enum link_result read_last_row(struct nats_sink *to)
{
    jsOptions options = link_call_options(&to->link);
    natsMsg *last = NULL;
    jsErrCode code = 0;
    natsStatus status =
        js_GetLastMsg(&last, to->link.jetstream, to->stream.text, to->subject, &options, &code);
    const char *id = NULL;
    if (status == NATS_OK && natsMsgHeader_Get(last, HEADER_ID, &id) == NATS_OK)
        take_last_id(to, id);
    to->sequence = status == NATS_OK ? natsMsg_GetSequence(last) : 0;
    natsMsg_Destroy(last);
    to->in_doubt = status != NATS_OK && code != JSNoMessageFoundErr;
    to->rereads &= to->in_doubt;
    return to->in_doubt ? link_judge(&to->link, status, code) : LINK_OK;
}

/* ---- A burst ---- */

static natsStatus publish_row(struct nats_sink *to, struct cursor row, size_t index)
{
    uint64_t number = to->sink.mark.position + index + 1;
    natsMsg *message = NULL;
    natsStatus status = natsMsg_Create(
        &message, to->subject, name_of("%s.%" PRIu64 ".%zu", to->inbox, to->bursts, index).text,
        row.at, (int)row.left);
    if (status == NATS_OK)
        status = natsMsgHeader_Set(message, HEADER_ID, row_id(to, number).text);
    if (status == NATS_OK && index == 0)
        status = natsMsgHeader_Set(message, "Nats-Expected-Last-Subject-Sequence",
                                   name_of("%" PRIu64, to->sequence).text);
    else if (status == NATS_OK)
        status =
            natsMsgHeader_Set(message, "Nats-Expected-Last-Msg-Id", row_id(to, number - 1).text);
    if (status == NATS_OK)
        status = natsConnection_PublishMsg(to->link.connection, message);
    natsMsg_Destroy(message);
    return status;
}

static enum link_result read_receipt(struct nats_sink *to, const natsMsg *receipt)
{
    json_t *answer = json_loads(natsMsg_GetData(receipt), 0, NULL);
    const json_t *error = json_object_get(answer, "error");
    const char *why = json_string_value(json_object_get(error, "description"));
    jsErrCode code = (jsErrCode)json_integer_value(json_object_get(error, "err_code"));
    enum link_result result = link_judge(&to->link,
                                         !answer ? NATS_NO_RESPONDERS
                                         : error ? NATS_ERR
                                                 : NATS_OK,
                                         code);
    if (result == LINK_OK) {
        to->stored++;
        to->sequence = (uint64_t)json_integer_value(json_object_get(answer, "seq"));
    } else if (why) {
        link_note_failure(why);
    }
    json_decref(answer);
    return result;
}

/* Counts the rows that are stored, up to the first that is not. */
static enum link_result await_receipts(struct nats_sink *to, size_t count)
{
    enum link_result result = LINK_OK;
    for (size_t index = 0; result == LINK_OK && index < count;) {
        natsMsg *receipt = NULL;
        natsStatus status = natsSubscription_NextMsg(&receipt, to->receipts, to->link.wait_ms);
        if (status != NATS_OK)
            return link_judge(&to->link, status, 0);
        if (strcmp(natsMsg_GetSubject(receipt),
                   name_of("%s.%" PRIu64 ".%zu", to->inbox, to->bursts, index).text) == 0) {
            result = read_receipt(to, receipt);
            index++;
        }
        natsMsg_Destroy(receipt);
    }
    return result;
}

/* Takes the next whole row, without its LF. */
static bool take_row(struct cursor *rows, struct cursor *row)
{
    const char *end = memchr(rows->at, '\n', rows->left);
    if (!end)
        return false;
    *row = (struct cursor){.at = rows->at, .left = (size_t)(end - rows->at)};
    cursor_bytes(rows, row->left + 1);
    return true;
}

/* Others who publish to the stream break a burst, so bursts shrink when they do. */
static enum link_result send_burst(struct nats_sink *to, struct cursor rows)
{
    size_t count = 0, start = rows.left;
    to->bursts++;
    for (struct cursor row;
         count < to->burst_size && start - rows.left < BURST_BYTES && take_row(&rows, &row);
         count++) {
        natsStatus status = publish_row(to, row, count);
        if (status != NATS_OK) {
            to->in_doubt = true;
            link_judge(&to->link, status, 0);
            return status == NATS_MAX_PAYLOAD ? LINK_REFUSED : LINK_TROUBLE;
        }
    }
    uint64_t stored = to->stored;
    enum link_result result = await_receipts(to, count);
    to->in_doubt = result != LINK_OK;
    if (to->stored > stored)
        to->burst_size = to->in_doubt ? MAX(count / 2, 1) : MIN(2 * to->burst_size, MOST_BURST);
    return result;
}

/* Moves the mark past the rows that are stored. Returns whether a whole row is left. */
static bool pass_stored(struct nats_sink *to, struct cursor *rows)
{
    for (struct cursor row; to->sink.mark.position < to->stored && take_row(rows, &row);)
        to->sink.mark.position++;
    return memchr(rows->at, '\n', rows->left) != NULL;
}

static bool to_write(struct sink *sink, const char *bytes, size_t size)
{
    struct nats_sink *to = (struct nats_sink *)sink;
    struct retry retry = {.doing = "publish the rows", .limit_ms = LINK_OUTAGE_LIMIT_MS};
    text_append(&to->rows, bytes, size);
    struct cursor rows = cursor_of(&to->rows);
    while (pass_stored(to, &rows)) {
        uint64_t stored = to->stored;
        enum link_result result = to->in_doubt ? read_last_row(to) : send_burst(to, rows);
        if (to->stored > stored)
            retry.first_ms = 0;
        if (result == LINK_CONFLICT
                ? !link_may_recover(&to->link, &retry, LINK_TROUBLE, to->diag)
                : result != LINK_OK && !link_try_again(&to->link, &retry, result, to->diag))
            return false;
    }
    memmove(to->rows.bytes, rows.at, to->rows.size = rows.left);
    return true;
}

/* A row counts as written only once the server has stored it. */
static bool to_sync(struct sink *sink)
{
    return ((struct nats_sink *)sink)->rows.size == 0;
}

/* ---- Its life ---- */

static void to_close(struct sink *sink)
{
    struct nats_sink *to = (struct nats_sink *)sink;
    link_retire(&to->link, to->receipts);
    natsInbox_Destroy(to->inbox);
    link_close(&to->link);
    text_free(&to->rows);
    free(to);
}

/* `from` may be null. */
static bool prepare(struct nats_sink *to, const char *from)
{
    struct retry retry = {.doing = "find the stream for --to", .limit_ms = LINK_OUTAGE_LIMIT_MS};
    for (enum link_result result; (result = find_stream(to)) != LINK_OK;)
        if (!link_try_again(&to->link, &retry, result, to->diag))
            return false;
    if (!to->stream.text[0])
        return diag_error(to->diag, "no stream on NATS holds the subject %s; make one for the rows",
                          to->subject);
    if (from && strcmp(from, to->stream.text) == 0)
        return diag_error(to->diag,
                          "stream %s holds the subject %s, so the job would read its own rows; "
                          "give them another stream",
                          from, to->subject);
    natsStatus status = natsInbox_Create(&to->inbox);
    if (status == NATS_OK)
        status = natsConnection_SubscribeSync(&to->receipts, to->link.connection,
                                              name_of("%s.>", to->inbox).text);
    return status == NATS_OK ||
           diag_error(to->diag, "cannot subscribe on NATS: %s", natsStatus_GetText(status));
}

struct sink *nats_sink_open(const struct cluster_options *options, struct sink_mark mark,
                            uint64_t series, struct diag *diag)
{
    if (!options->to[0] || options->to[strcspn(options->to, "*> \t\r\n")]) {
        diag_error(diag, "--to takes a subject without wildcards, not '%s'", options->to);
        return NULL;
    }
    struct nats_sink *to = NEW(struct nats_sink, 1);
    to->sink =
        (struct sink){mark.id ? mark : (struct sink_mark){series, 0}, to_write, to_sync, to_close};
    to->diag = diag;
    to->subject = options->to;
    to->burst_size = MOST_BURST;
    to->stored = to->sink.mark.position;
    to->in_doubt = true;
    to->rereads = options->from && mark.id == 0;
    if (link_open(&to->link, &options->nats, diag) && prepare(to, options->from))
        return &to->sink;
    to_close(&to->sink);
    return NULL;
}
