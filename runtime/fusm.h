/* fusm: matchers whose state survives faults.
 *
 * `fusm build` writes an object that defines a matcher, and a header that declares it. These
 * functions run it. They allocate nothing and keep nothing: the caller owns the states, which are
 * plain integers that it may store or send anywhere. */
#ifndef FUSM_H
#define FUSM_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Constant, and safe to share between threads. */
typedef struct fusm_matcher fusm_matcher;

/* The state of one machine. 0 is the start state. */
typedef uint32_t fusm_state;

/* The caller's mark for the state of a crashed machine. */
#define FUSM_LOST UINT32_MAX

typedef enum {
    FUSM_OK,
    FUSM_STOPPED,       /* a callback asked to stop */
    FUSM_FAULTY,        /* a state is lost or wrong */
    FUSM_UNRECOVERABLE, /* there are more faults than can be corrected */
    FUSM_INVALID        /* an argument is wrong */
} fusm_status;

/* A match of `primary` ends just before stream offset `end`. Return non-zero to stop. */
typedef int fusm_on_match(void *user, size_t primary, uint64_t end);

/* ---- What a matcher holds ---- */

size_t fusm_primaries(const fusm_matcher *m);
/* The length of states[]: primaries, then backups. */
size_t fusm_machines(const fusm_matcher *m);
unsigned fusm_faults(const fusm_matcher *m);
/* Null if there is no such machine. */
const char *fusm_name(const fusm_matcher *m, size_t machine);
/* 0 if there is no such machine. */
uint32_t fusm_state_count(const fusm_matcher *m, size_t machine);
/* The name of a state of a `machine` or a KISS2 file; of states that were merged, the first. Null
 * for any other state, and in a matcher that was built with --no-names. */
const char *fusm_state_name(const fusm_matcher *m, size_t machine, fusm_state state);
/* Machines with the same worker may live, and fail, together: that counts as one fault. Workers
 * are numbered from 0, and primary i is worker i. SIZE_MAX if there is no such machine. */
size_t fusm_worker(const fusm_matcher *m, size_t machine);
size_t fusm_workers(const fusm_matcher *m);

/* ---- All machines in one process ---- */

void fusm_reset(const fusm_matcher *m, fusm_state *states);

/* Scans `size` bytes; `offset` is the stream position of the first. Each primary's reports come in
 * order, and different primaries may interleave. `on_match` may be null. The states change only on
 * FUSM_OK: after FUSM_FAULTY nothing was reported, and after FUSM_STOPPED the same call can be made
 * again. */
fusm_status fusm_feed(const fusm_matcher *m, fusm_state *states, uint64_t offset, const void *data,
                      size_t size, fusm_on_match *on_match, void *user);

/* Reports the matches that needed the end of the stream, which is at `offset`. The states stay as
 * they are. */
fusm_status fusm_finish(const fusm_matcher *m, fusm_state *states, uint64_t offset,
                        fusm_on_match *on_match, void *user);

/* ---- One machine on its own, wherever it lives. A backup never reports. ---- */

fusm_status fusm_feed_one(const fusm_matcher *m, size_t machine, fusm_state *state, uint64_t offset,
                          const void *data, size_t size, fusm_on_match *on_match, void *user);
fusm_status fusm_finish_one(const fusm_matcher *m, size_t machine, fusm_state *state,
                            uint64_t offset, fusm_on_match *on_match, void *user);

/* ---- Faults ---- */

/* FUSM_OK or FUSM_FAULTY. Any f or fewer lost or wrong states are noticed. */
fusm_status fusm_check(const fusm_matcher *m, const fusm_state *states);

/* Repairs c lost and l wrong states whenever c + 2l <= f. An out-of-range state counts as lost.
 * FUSM_OK, or FUSM_UNRECOVERABLE with nothing changed. */
fusm_status fusm_recover(const fusm_matcher *m, fusm_state *states);

/* fusm_check and fusm_recover over `count` state vectors that lie end to end, one for each key.
 * Each returns how many of the vectors are (still) faulty and, unless `results` is null, stores
 * every vector's status there. */
size_t fusm_check_many(const fusm_matcher *m, const fusm_state *states, size_t count,
                       fusm_status *results);
size_t fusm_recover_many(const fusm_matcher *m, fusm_state *states, size_t count,
                         fusm_status *results);

/* ---- Stored states ---- */

/* The number of bytes that fusm_save writes. */
size_t fusm_save_size(const fusm_matcher *m);

/* Writes the states and the stream offset in a portable, checksummed form. FUSM_FAULTY if the
 * states fail fusm_check; FUSM_INVALID if `size` is too small. */
fusm_status fusm_save(const fusm_matcher *m, const fusm_state *states, uint64_t offset,
                      void *buffer, size_t size);

/* Reads what fusm_save wrote for any matcher with the same primaries, whatever its backups.
 * FUSM_INVALID, with nothing changed, for other primaries or damaged bytes. `offset` may be null.
 */
fusm_status fusm_load(const fusm_matcher *m, fusm_state *states, uint64_t *offset,
                      const void *buffer, size_t size);

/* ---- Events and spans ---- */

/* The number of events that the spec declares. If there are any, the machines read events and not
 * text: feed event k as the byte k. */
size_t fusm_events(const fusm_matcher *m);
/* Null if there is no such event. */
const char *fusm_event_name(const fusm_matcher *m, size_t event);

/* The bytes from `start` up to, and without, `end`. */
typedef struct {
    size_t start, end;
} fusm_span;

#define FUSM_NO_EVENT SIZE_MAX

/* The first event whose regex matches a line, or FUSM_NO_EVENT if none does or the line lacks the
 * spec's key. The line ends at its first LF or CRLF, if it has one. Unless `key` is null, it gets
 * the key's leftmost-longest match, which is empty in a spec without `key`. It goes by the regexes
 * alone, and knows nothing of `where` and `by`. */
size_t fusm_classify(const fusm_matcher *m, const void *line, size_t size, fusm_span *key);

/* Both spans count from the start of the text, and `line` leaves out the LF or CRLF. Return
 * non-zero to stop. */
typedef int fusm_on_event(void *user, size_t event, fusm_span line, fusm_span key);

/* Calls `on_event`, in order, for each line of the text that fusm_classify gives an event. The last
 * line needs no LF. It is much faster than a call for each line, and takes 20 KiB of stack.
 * FUSM_OK, FUSM_STOPPED, or FUSM_INVALID if the spec has no events. */
fusm_status fusm_classify_lines(const fusm_matcher *m, const void *text, size_t size,
                                fusm_on_event *on_event, void *user);

/* Return non-zero to stop. */
typedef int fusm_on_span(void *user, size_t primary, fusm_span span);

/* Calls `on_span` for each non-empty leftmost-longest match of a pattern in a line, from left to
 * right and without overlap, as grep -o does. The line has no terminator: `^` and `$` hold at its
 * ends. FUSM_OK, FUSM_STOPPED, or FUSM_INVALID unless the primary is a pattern over bytes that was
 * built with --spans. */
fusm_status fusm_each_span(const fusm_matcher *m, size_t primary, const void *line, size_t size,
                           fusm_on_span *on_span, void *user);

/* ---- Captures, in a matcher that was built with --captures ---- */

/* The start and the end of a group that took no part in a match. */
#define FUSM_UNSET SIZE_MAX

/* The number of a pattern's groups, which count from 1 in the order in which they open. */
size_t fusm_groups(const fusm_matcher *m, size_t primary);
/* Null if the group has no name, or there is no such group. */
const char *fusm_group_name(const fusm_matcher *m, size_t primary, size_t group);

/* The bytes that fusm_each_capture and fusm_step work in, whatever they are given. They need no
 * alignment, and hold nothing between calls. */
size_t fusm_scratch_size(const fusm_matcher *m);

/* groups[0] is the match, and groups[g] is group g. Return non-zero to stop. */
typedef int fusm_on_captures(void *user, size_t primary, const fusm_span *groups);

/* Calls `on_captures` for each non-empty leftmost-first match of a pattern in a line, from left to
 * right and without overlap: choices prefer the left, and lazy repeats are lazy. The line has no
 * terminator. FUSM_OK, FUSM_STOPPED, or FUSM_INVALID if the scratch is too small or the primary is
 * not a pattern over bytes that was built with --captures. */
fusm_status fusm_each_capture(const fusm_matcher *m, size_t primary, const void *line, size_t size,
                              void *scratch, size_t scratch_size, fusm_on_captures *on_captures,
                              void *user);

/* ---- Fields and time ----
 *
 * In a spec with counts, times or several keys, a key's `states` are fusm_machines words, of which
 * each monitor has many. They are reset, checked, recovered, saved and loaded as ever, and only
 * fusm_step moves them. */

/* The bytes are null if the event lacks the field. */
typedef struct {
    const void *bytes;
    size_t size;
} fusm_value;

#define FUSM_END (SIZE_MAX - 1)
#define FUSM_NEVER UINT64_MAX

typedef struct {
    size_t event;  /* or FUSM_NO_EVENT to let time pass, or FUSM_END for the stream's end */
    size_t key;    /* which of the spec's keys the states belong to; 0 if it has just one */
    uint64_t time; /* in milliseconds, up to 2^60 */
    const fusm_value *fields; /* by the generated header's numbers; may be null */
} fusm_event;

/* Gives one key's monitors an event. Reports, `idle` ones first, have the event's time as `end`.
 * Unless `due` is null, it gets the time at which to call again with FUSM_NO_EVENT if no event has
 * come: FUSM_NEVER if there is no need, and 0 if the states are back at the start and may be freed.
 * The scratch has fusm_scratch_size bytes. As with fusm_feed, the states change only on FUSM_OK,
 * and never with FUSM_END. */
fusm_status fusm_step(const fusm_matcher *m, fusm_state *states, const fusm_event *event,
                      uint64_t *due, void *scratch, size_t scratch_size, fusm_on_match *on_match,
                      void *user);

/* ---- Tokens ----
 *
 * In a spec with tokens, the lexer's words follow the machines in `states`, and are reset, checked,
 * recovered, saved and loaded with them. Text goes to fusm_lex, and fusm_feed gives FUSM_INVALID.
 * Stream offsets are below 2^62. */

/* The number of kinds of token, `error` included; 0 in a spec without tokens. */
size_t fusm_tokens(const fusm_matcher *m);
/* Each is null if there is no such thing, and in a matcher that was built with --no-names. */
const char *fusm_token_name(const fusm_matcher *m, size_t kind);
const char *fusm_mode_name(const fusm_matcher *m, size_t mode);

typedef struct {
    uint64_t start, end; /* stream offsets; the token is without the byte at `end` */
    uint32_t kind;
    uint16_t mode;    /* in which the next token begins */
    uint16_t context; /* for fusm_lex_after: what `^` and `\b` can tell of the last byte */
} fusm_token;

/* Reads on from the lexer's place, and fills `tokens` from the front; the rest of the array may be
 * overwritten. `offset` is the stream position of the first byte, and `last` says that the stream
 * ends with these bytes. Those that the lexer is already past are not read again.
 *
 * FUSM_OK: if `*count` is `capacity`, the lexer stands right after the last token, and the same
 * call gives more. Otherwise it has used the bytes up.
 * FUSM_STOPPED: after `*count` tokens, it needs bytes that lie before `offset`. That never happens
 * if the bytes begin at or before the place's `keep`.
 * FUSM_FAULTY or FUSM_INVALID: nothing was done. */
fusm_status fusm_lex(const fusm_matcher *m, fusm_state *states, uint64_t offset, const void *data,
                     size_t size, int last, fusm_token *tokens, size_t capacity, size_t *count);

/* start <= keep <= next */
typedef struct {
    uint64_t start; /* of the token under way */
    uint64_t keep;  /* the end of its longest match so far: no byte before it is read again */
    uint64_t next;  /* the byte that is read next */
    size_t mode;
} fusm_place;

fusm_status fusm_lex_place(const fusm_matcher *m, const fusm_state *states, fusm_place *place);

/* Puts the lexer where it was right after a token. Change the token's `end` first to pass over
 * some bytes, or its `mode` to go on in another. The primaries stay as they are. */
fusm_status fusm_lex_after(const fusm_matcher *m, fusm_state *states, const fusm_token *token);

/* The token under way begins afresh, at the place's `start`, in this mode. */
fusm_status fusm_set_mode(const fusm_matcher *m, fusm_state *states, size_t mode);

/* fusm_feed for the primaries that read tokens. A report's `end` is that of its last token, and so
 * it is with fusm_finish. */
fusm_status fusm_feed_tokens(const fusm_matcher *m, fusm_state *states, const fusm_token *tokens,
                             size_t count, fusm_on_match *on_match, void *user);

#ifdef __cplusplus
}
#endif

#endif
