/* One call on a rule set. The history and the call's first bytes are laid end to end, so that a
 * trigger can be compared across the cut. The last of the history is scanned again, in silence, if
 * it implies live positions. The rest of the bytes are scanned where they lie. */
#include "ruleset_frame.h"

struct call {
    const struct fusm_ruleset *r;
    struct fusm_frame frame;
    uint64_t offset;
    uint32_t seen;
    uint8_t joint[RULESET_ORIGIN + RULESET_MAX_MARGIN]; /* by place */
};

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* `memory` holds ruleset_frame_size bytes. The widest items come first. */
static void lay_out(const struct fusm_ruleset *r, struct fusm_frame *frame, uint64_t *memory)
{
    size_t words = (size_t)r->word_count + 1, gap_words = r->waits_at - r->live_at;
    frame->bits = memory;
    frame->pending = frame->bits + words;
    frame->births = (size_t *)(frame->pending + 2 * words);
    frame->clean = frame->births + r->gap_count;
    frame->ends = frame->clean + r->stop_count;
    frame->list = (uint32_t *)(frame->ends + r->slot_count + 1);
    frame->live = frame->list + words;
    frame->young = frame->live + gap_words;
    frame->used = frame->young + gap_words;
    zero_bytes(frame->used, (r->slot_count / 32 + 1) * sizeof *frame->used);
    frame->count = frame->zeroed = 0;
}

/* Notes that the slot's pattern has a match at the call's start. Returns 0 if that was known. */
static int claim(struct fusm_frame *frame, uint32_t slot)
{
    uint32_t bit = UINT32_C(1) << slot % 32, known = frame->used[slot / 32] & bit;
    frame->used[slot / 32] |= bit;
    frame->ends[slot] = RULESET_ORIGIN;
    return slot == 0 || !known;
}

/* Takes the live positions' actions of the given kinds. Only final ones are reported. */
static fusm_status act_at_start(struct call *call, uint32_t kinds)
{
    const struct fusm_ruleset *r = call->r;
    struct fusm_frame *frame = &call->frame;
    for (size_t i = 0; i < frame->count; i++)
        for (uint64_t bits = frame->bits[frame->list[i]]; bits != 0;) {
            size_t number = r->first_action[64 * frame->list[i] + pop_bit(&bits)];
            for (; number != 0;
                 number = r->actions[2 * number + 1] & ACTION_LAST ? 0 : number + 1) {
                const uint32_t *action = &r->actions[2 * number];
                if ((action[1] & kinds) && claim(frame, action[1] >> ACTION_SLOT_SHIFT) &&
                    kinds == ACTION_FINAL &&
                    frame->on_match(frame->user, action[0], call->offset + RULESET_ORIGIN))
                    return FUSM_STOPPED;
            }
        }
    return FUSM_OK;
}

static fusm_status scan(struct call *call, const uint8_t *bytes, size_t from, size_t to)
{
    call->frame.cursor = from;
    call->frame.end = to;
    return from < to ? (fusm_status)call->r->scan(&call->frame, bytes, from, to) : FUSM_OK;
}

/* Scans the history from a place on, and wakes each stored position when its time comes. */
static void replay_from(struct call *call, const uint32_t *words, size_t place)
{
    const struct fusm_ruleset *r = call->r;
    if (r->resident)
        fusm_ruleset_wake(r, &call->frame, 0);
    for (uint32_t i = 0, count = r->state_words - r->stored_at; i < count; i++)
        for (uint64_t bits = words[r->stored_at + i]; bits != 0;) {
            size_t stored = 32 * i + pop_bit(&bits);
            if (stored >= r->stored_count)
                break;
            size_t due = RULESET_ORIGIN - r->stored[2 * stored + 1];
            scan(call, call->joint + place, place, due);
            place = due > place ? due : place;
            fusm_ruleset_wake(r, &call->frame, r->stored[2 * stored]);
        }
    scan(call, call->joint + place, place, RULESET_ORIGIN);
}

/* Brings the frame to where the last call ended. */
static void resume(struct call *call, const uint32_t *words, uint64_t offset)
{
    const struct fusm_ruleset *r = call->r;
    struct fusm_frame *frame = &call->frame;
    call->offset = offset - RULESET_ORIGIN;
    call->seen = (uint32_t)least(words[0] % (1 << RULESET_REPLAY_SHIFT), r->history + 1);
    size_t known = least(call->seen, r->history);
    size_t replay = RULESET_ORIGIN - least(words[0] >> RULESET_REPLAY_SHIFT, known);
    frame->on_match = NULL;
    frame->offset = &call->offset;
    frame->floor = RULESET_ORIGIN - known;
    frame->anchor = call->seen == known ? frame->floor : 0;
    zero_bytes(call->joint + replay - r->margin, r->margin);
    fusm_ruleset_unpack_history(
        r, words, call->joint + RULESET_ORIGIN - (r->live_at - 1) * RULESET_WORD_BYTES);
    fusm_ruleset_unpack_gaps(r, words, frame);
    replay_from(call, words, replay);
    fusm_ruleset_unpack_chains(r, words, frame);
    if (r->mixed)
        act_at_start(call, ACTION_AFTER | ACTION_MUTE);
}

static void suspend(const struct call *call, const uint8_t *data, size_t size, uint32_t *words)
{
    const struct fusm_ruleset *r = call->r;
    size_t kept = (r->live_at - 1) * RULESET_WORD_BYTES;
    fusm_ruleset_pack_history(
        r, size >= kept ? data + size - kept : call->joint + RULESET_ORIGIN + size - kept, words);
    zero_bytes(words + r->waits_at, (r->state_words - r->waits_at) * sizeof *words);
    fusm_ruleset_pack_gaps(r, &call->frame, RULESET_ORIGIN + size, words);
    words[0] = (uint32_t)least(call->seen + size, r->history + 1) |
               fusm_ruleset_pack_positions(r, &call->frame, words) << RULESET_REPLAY_SHIFT;
}

fusm_status fusm_ruleset_feed(const struct fusm_ruleset *r, uint32_t *words, uint64_t offset,
                              const uint8_t *data, size_t size, fusm_on_match *on_match, void *user)
{
    struct call call;
    call.r = r;
    lay_out(r, &call.frame, __builtin_alloca(ruleset_frame_size(r, sizeof(size_t))));
    resume(&call, words, offset);
    call.frame.on_match = on_match;
    call.frame.user = user;
    size_t head = least(size, r->margin), body = RULESET_ORIGIN + head;
    copy_bytes(call.joint + RULESET_ORIGIN, data, least(size, RULESET_MAX_MARGIN));
    if (scan(&call, call.joint + RULESET_ORIGIN, RULESET_ORIGIN, body) != FUSM_OK ||
        (size > head && scan(&call, data + head, body, RULESET_ORIGIN + size) != FUSM_OK))
        return FUSM_STOPPED;
    suspend(&call, data, size, words);
    return FUSM_OK;
}

fusm_status fusm_ruleset_finish(const struct fusm_ruleset *r, const uint32_t *words,
                                uint64_t offset, fusm_on_match *on_match, void *user)
{
    struct call call;
    call.r = r;
    lay_out(r, &call.frame, __builtin_alloca(ruleset_frame_size(r, sizeof(size_t))));
    resume(&call, words, offset);
    call.frame.on_match = on_match;
    call.frame.user = user;
    return act_at_start(&call, ACTION_FINAL);
}
