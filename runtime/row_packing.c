/* A column is a stream of bits, 31 to a word, lowest first. Saved states hold it, so it must never
 * change. It is all zeros at the start, and otherwise:
 *
 *     a one; the state; the time of the last event;
 *     with `throttle`, and with `idle`: how long after that it ends, or 0;
 *     for each list that the monitor has: its length, and from the newest entry on, the gap in time
 *     to the one before (with `within`) and the value.
 *
 * A time is a bit that says whether it counts seconds or milliseconds, the number of bits in that
 * count, in six, and those after the first. A small number is Elias's gamma code of its successor.
 * So a key that has had three events takes three or four words.
 *
 * Where a word ends cannot be foreseen, so moving on to the next takes no branch. */
#include "fusm_monitor.h"
#include "parity.h"

enum {
    WORD_BITS = PARITY_DATA_BITS,
    WIDTH_BITS = 6,
    TIME_HEAD = 1 + WIDTH_BITS,
    TIME_BITS = 62,
    SECOND = 1000,
};

#define ALWAYS_INLINE __attribute__((always_inline)) inline

/* The bits in `pending` come before `words[at]`. No word past `last` is touched: reading gives that
 * one again, and writing never gets there with a row that unpacking or a step has made. */
struct bits {
    fusm_state *words;
    size_t at, last;
    uint64_t pending;
    unsigned count;
};

static inline unsigned width_of(uint64_t number)
{
    return 64 - (unsigned)__builtin_clzll(number | 1) - (number == 0);
}

static inline uint32_t low_bits(uint64_t bits, unsigned count)
{
    return (uint32_t)bits & ((UINT32_C(1) << count) - 1);
}

/* ---- Writing ---- */

static ALWAYS_INLINE fusm_state *current_word(const struct bits *bits)
{
    return bits->words + (bits->at < bits->last ? bits->at : bits->last);
}

/* At most WORD_BITS. */
static ALWAYS_INLINE void put_few(struct bits *out, uint64_t value, unsigned count)
{
    out->pending |= (uint64_t)low_bits(value, count) << out->count;
    out->count += count;
    *current_word(out) = low_bits(out->pending, WORD_BITS);
    unsigned full = out->count >= WORD_BITS;
    out->at += full;
    out->pending >>= full * WORD_BITS;
    out->count -= full * WORD_BITS;
}

static ALWAYS_INLINE void put_bits(struct bits *out, uint64_t value, unsigned count)
{
    for (; count > WORD_BITS; count -= WORD_BITS, value >>= WORD_BITS)
        put_few(out, value, WORD_BITS);
    put_few(out, value, count);
}

static ALWAYS_INLINE void put_time(struct bits *out, uint64_t time)
{
    unsigned whole = time % SECOND == 0;
    uint64_t count = whole ? time / SECOND : time;
    unsigned width = width_of(count), rest = width - (width > 0), head = width << 1 | whole;
    if (TIME_HEAD + rest <= WORD_BITS) {
        put_few(out, count << TIME_HEAD | head, TIME_HEAD + rest);
    } else {
        put_few(out, head, TIME_HEAD);
        put_bits(out, count, rest);
    }
}

static ALWAYS_INLINE void put_small(struct bits *out, uint32_t number)
{
    uint64_t successor = (uint64_t)number + 1;
    unsigned zeros = width_of(successor) - 1;
    put_bits(out, (successor << 1 | 1) << zeros, 2 * zeros + 1);
}

static ALWAYS_INLINE void put_list(struct bits *out, const struct fusm_monitor *monitor,
                                   const struct fusm_monitor_state *state, unsigned list)
{
    const struct fusm_queue *queue = &state->lists[list];
    uint64_t later = state->last;
    put_small(out, list == FUSM_VALUES ? state->different : queue->end - queue->first);
    for (uint32_t i = queue->end; i-- > queue->first;) {
        if (queue->items[i].value == FUSM_GONE)
            continue;
        if (monitor->within != FUSM_NEVER)
            put_time(out, later - queue->items[i].time);
        later = queue->items[i].time;
        if (list == FUSM_VALUES)
            put_bits(out, queue->items[i].value, FUSM_VALUE_BITS);
        else
            put_small(out, (uint32_t)queue->items[i].value - (list == FUSM_ENDS));
    }
}

static ALWAYS_INLINE void put_state(struct bits *out, const struct fusm_monitor *monitor,
                                    const struct fusm_monitor_state *state)
{
    put_few(out, 1, 1);
    put_small(out, state->state);
    put_time(out, state->last);
    if (monitor->throttle > 0)
        put_time(out, state->quiet_until > state->last ? state->quiet_until - state->last : 0);
    if (monitor->idle > 0)
        put_time(out, state->idle_at > state->last ? state->idle_at - state->last : 0);
    for (unsigned list = 0; list < FUSM_LISTS; list++)
        if (monitor->most[list] > 0)
            put_list(out, monitor, state, list);
    if (out->count > 0)
        put_few(out, 0, WORD_BITS - out->count);
}

size_t fusm_row_pack(const fusm_matcher *m, const struct fusm_monitor_state *row,
                     fusm_state *states, size_t stripes)
{
    const struct fusm_monitor_table *table = fusm_monitor_table(m);
    size_t used = 0;
    for (size_t i = 0; i < m->primary_count; i++) {
        const struct fusm_monitor *monitor = &table->monitors[i];
        struct bits out = {states + monitor->first_word, 0, monitor->words - 1, 0, 0};
        if (!fusm_at_start(&row[i]))
            put_state(&out, monitor, &row[i]);
        size_t length = out.at < monitor->words ? out.at : monitor->words;
        used = length > used ? length : used;
        for (size_t at = out.at; at < stripes && at <= out.last; at++)
            ((volatile fusm_state *)out.words)[at] = 0; /* a bare target may lack memset */
    }
    fusm_columns_encode(m, states, used > stripes ? used : stripes);
    return used;
}

static uint32_t small_size(uint32_t most)
{
    return 2 * width_of((uint64_t)most + 1) - 1;
}

uint32_t fusm_column_words(const struct fusm_monitor *monitor)
{
    uint32_t time = TIME_HEAD + TIME_BITS, bits = 1 + small_size(monitor->states) + time;
    uint32_t gap = monitor->within != FUSM_NEVER ? TIME_HEAD + width_of(monitor->within) : 0;
    const uint32_t *most = monitor->most;
    bits += (monitor->throttle > 0 ? time : 0) + (monitor->idle > 0 ? time : 0);
    for (unsigned list = 0; list < FUSM_LISTS; list++)
        bits += most[list] > 0 ? small_size(most[list]) : 0;
    bits += most[FUSM_STARTS] * (gap + small_size(monitor->states));
    /* Matches that share an entry take less than they would apart. */
    bits += gap > 0 ? most[FUSM_ENDS] * (gap + 1) : small_size(most[FUSM_ENDS]);
    bits += most[FUSM_VALUES] * (gap + FUSM_VALUE_BITS);
    return (bits + WORD_BITS - 1) / WORD_BITS;
}

/* ---- Reading ---- */

/* Afterwards at least WORD_BITS are pending. */
static ALWAYS_INLINE void refill(struct bits *in)
{
    uint32_t low = in->count < WORD_BITS;
    in->pending |= (uint64_t)(low_bits(*current_word(in), WORD_BITS) & (0 - low)) << in->count;
    in->at += low;
    in->count += low * WORD_BITS;
}

/* For bits that are pending. */
static ALWAYS_INLINE uint32_t take_pending(struct bits *in, unsigned count)
{
    uint32_t value = low_bits(in->pending, count);
    in->pending >>= count;
    in->count -= count;
    return value;
}

static ALWAYS_INLINE uint32_t take_few(struct bits *in, unsigned count)
{
    refill(in);
    return take_pending(in, count);
}

/* At most twice WORD_BITS. */
static ALWAYS_INLINE uint64_t take_bits(struct bits *in, unsigned count)
{
    if (count <= WORD_BITS)
        return take_few(in, count);
    uint64_t low = take_few(in, WORD_BITS);
    return low | (uint64_t)take_few(in, count - WORD_BITS) << WORD_BITS;
}

static ALWAYS_INLINE uint64_t take_time(struct bits *in)
{
    unsigned head = take_few(in, TIME_HEAD), width = head >> 1, rest = width - (width > 0);
    uint64_t count = TIME_HEAD + rest <= WORD_BITS ? take_pending(in, rest) : take_bits(in, rest);
    count |= (uint64_t)(width > 0) << rest;
    return (head & 1 ? count * SECOND : count) & ((UINT64_C(1) << (TIME_BITS - 1)) - 1);
}

/* One that is past `most` is read as that. */
static ALWAYS_INLINE uint32_t take_small(struct bits *in, uint32_t most)
{
    refill(in);
    unsigned zeros = __builtin_ctzl((uint32_t)in->pending | UINT32_C(1) << (WORD_BITS - 1));
    take_pending(in, zeros + 1);
    if (2 * zeros >= WORD_BITS)
        refill(in);
    uint32_t number = (UINT32_C(1) << zeros | take_pending(in, zeros)) - 1;
    return number < most ? number : most;
}

static ALWAYS_INLINE void take_list(struct bits *in, const struct fusm_monitor *monitor,
                                    struct fusm_monitor_state *state, unsigned list)
{
    struct fusm_queue *queue = &state->lists[list];
    uint32_t most = monitor->most[list];
    int timed = monitor->within != FUSM_NEVER;
    uint64_t time = state->last;
    queue->first = queue->end = take_small(in, list == FUSM_ENDS && !timed ? 1 : most);
    while (queue->first > 0 && (list != FUSM_ENDS || state->ended < most)) {
        uint64_t gap = timed ? take_time(in) : 0;
        struct fusm_entry *entry = &queue->items[--queue->first];
        entry->time = time -= gap < time ? gap : time;
        if (list == FUSM_VALUES) {
            entry->value = take_bits(in, FUSM_VALUE_BITS);
            state->different++;
        } else if (list == FUSM_STARTS) {
            entry->value = take_small(in, monitor->states - 1);
        } else {
            entry->value = take_small(in, most - state->ended - 1) + 1;
            state->ended += (uint32_t)entry->value;
        }
    }
}

static ALWAYS_INLINE uint64_t take_timer(struct bits *in, uint64_t last)
{
    uint64_t left = take_time(in);
    return left > 0 ? last + left : 0;
}

void fusm_row_unpack(const fusm_matcher *m, const fusm_state *states,
                     struct fusm_monitor_state *row)
{
    const struct fusm_monitor_table *table = fusm_monitor_table(m);
    struct fusm_entry *entries = (struct fusm_entry *)(void *)(row + m->primary_count);
    for (size_t i = 0; i < m->primary_count; i++) {
        const struct fusm_monitor *monitor = &table->monitors[i];
        struct fusm_monitor_state *state = &row[i];
        struct bits in = {(fusm_state *)states + monitor->first_word, 0, monitor->words - 1, 0, 0};
        uint32_t used = *in.words % 2 != 0 && take_few(&in, 1);
        state->state = used ? take_small(&in, monitor->states - 1) : 0;
        state->last = used ? take_time(&in) : 0;
        state->quiet_until = used && monitor->throttle > 0 ? take_timer(&in, state->last) : 0;
        state->idle_at = used && monitor->idle > 0 ? take_timer(&in, state->last) : 0;
        state->ended = state->different = state->slots = 0;
        for (unsigned list = 0; list < FUSM_LISTS; list++) {
            state->lists[list].items = entries + monitor->first_entry[list];
            state->lists[list].first = state->lists[list].end = 0;
            if (used && monitor->most[list] > 0)
                take_list(&in, monitor, state, list);
        }
    }
}
