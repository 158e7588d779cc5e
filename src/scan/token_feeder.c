/* The lexer reads each block where it lies. The stream keeps only the bytes that the lexer may go
 * back to, and gives them to it if it does. */
#include "scan/token_feeder.h"

#include <lexer_words.h>
#include <string.h>

enum {
    MOST_TOKENS = 2048 /* at once */
};

uint64_t token_feeder_position(const struct stream *stream)
{
    return lexer_position(stream->states + compact_of(stream->guard->matcher)->first_word +
                          LEXER_FED);
}

static int note_match(void *user, size_t primary, uint64_t end)
{
    struct feeder *feeder = user;
    if (feeder->rows->format.count)
        rows_match(feeder->rows, end, primary);
    else
        order_add(&feeder->order, end, primary);
    return 0;
}

/* Under --tokens the primaries are fed too, so that a state file serves either kind of run. */
static fusm_status take_tokens(struct feeder *feeder, const fusm_token *tokens, size_t count)
{
    struct stream *stream = feeder->stream;
    bool shown = feeder->rows->format.tokens;
    if (shown)
        rows_tokens(feeder->rows, tokens, count);
    fusm_status status = fusm_feed_tokens(stream->guard->matcher, stream->states, tokens, count,
                                          shown ? NULL : note_match, feeder);
    feeder_release(feeder, 0);
    return status;
}

/* Until the lexer has used the bytes up, or needs earlier ones. */
static fusm_status lex_window(struct feeder *feeder, uint64_t offset, const char *bytes,
                              size_t size, bool last)
{
    struct stream *stream = feeder->stream;
    fusm_token tokens[MOST_TOKENS];
    fusm_status status = FUSM_OK;
    for (size_t count = MOST_TOKENS; count == MOST_TOKENS && status == FUSM_OK;) {
        status = fusm_lex(stream->guard->matcher, stream->states, offset, bytes, size, last, tokens,
                          MOST_TOKENS, &count);
        fusm_status fed = count > 0 ? take_tokens(feeder, tokens, count) : FUSM_OK;
        status = fed == FUSM_OK ? status : fed;
    }
    return status;
}

/* Bytes that are no longer needed go once they are the greater part, so that few are moved. */
static void keep_bytes(struct stream *stream, uint64_t keep, const char *bytes, size_t size)
{
    struct text *kept = &stream->open_line;
    size_t needed = (size_t)MIN(stream->offset - MIN(keep, stream->offset), kept->size);
    size_t passed = (size_t)MIN(keep - MIN(keep, stream->offset), size);
    if (needed < kept->size / 2 || needed == 0) {
        if (needed > 0)
            memmove(kept->bytes, kept->bytes + kept->size - needed, needed);
        kept->size = needed;
    }
    text_append(kept, bytes + passed, size - passed);
    stream->offset += size;
}

static bool take_slice(struct feeder *feeder, const char *bytes, size_t size, bool last)
{
    struct stream *stream = feeder->stream;
    const struct text *kept = &stream->open_line;
    if (!guard_states(stream->guard, stream->states))
        return false;
    fusm_status status = lex_window(feeder, stream->offset, bytes, size, last);
    while (status == FUSM_STOPPED &&
           (status = lex_window(feeder, stream->offset - kept->size, kept->bytes, kept->size,
                                false)) == FUSM_OK)
        status = lex_window(feeder, stream->offset, bytes, size, last);
    fusm_place place;
    if (status != FUSM_OK ||
        fusm_lex_place(stream->guard->matcher, stream->states, &place) != FUSM_OK)
        return diag_error(stream->guard->diag, "the lexer's state does not fit the input so far");
    keep_bytes(stream, place.keep, bytes, size);
    return rows_check(feeder->rows, stream->guard->diag);
}

bool token_feeder_take(struct feeder *feeder, const char *bytes, size_t size, bool last)
{
    for (size_t at = 0; at < size; at += feeder->chunk)
        if (!take_slice(feeder, bytes + at, MIN(size - at, feeder->chunk), false))
            return false;
    return !last || take_slice(feeder, "", 0, true);
}
