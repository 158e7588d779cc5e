/* Lines to events and keys. The classifier is a matcher whose primary k is a line machine for event
 * k, so it runs over many lines at once on the same kernels as any other. Its reports interleave:
 * they are marked in a window of the text, and the marks are then read in order. */
#include "classify.h"

#include "fusm_captures.h"
#include "fusm_span.h"

enum {
    WINDOW = 16384,
    WORD_BITS = 32,
    MAX_TRIES = 12, /* forward runs in a line, before the reverse machine is asked */
};

struct window {
    uint32_t marks[WINDOW / WORD_BITS]; /* a bit for each byte with a report */
    uint8_t events[WINDOW];             /* for a marked byte: the first event that reported */
};

struct reader {
    const fusm_matcher *matcher;
    const uint8_t *text;
    size_t size;
    size_t start, end; /* the line of the last mark, up to its LF */
    size_t event;      /* the first so far in that line; FUSM_NO_EVENT once it is delivered */
    enum fusm_keys keys;
    fusm_on_event *on_event;
    void *user;
};

/* ---- Searching for a byte, a run at a time ---- */

/* places_of gives bit i if bytes[i] is the byte. */
#ifdef __SSE2__
#define RUN 32

static inline uint32_t places_of(uint8_t byte, const uint8_t *bytes)
{
    typedef char lanes __attribute__((vector_size(16), aligned(1), may_alias));
    const lanes *halves = (const lanes *)bytes;
    return (uint32_t)__builtin_ia32_pmovmskb128((lanes)(halves[0] == (char)byte)) |
           (uint32_t)__builtin_ia32_pmovmskb128((lanes)(halves[1] == (char)byte)) << 16;
}
#else
#define RUN sizeof(size_t)

static inline uint32_t places_of(uint8_t byte, const uint8_t *bytes)
{
    size_t word = 0, ones = SIZE_MAX / 255;
    __builtin_memcpy(&word, bytes, sizeof word);
    word ^= ones * byte;
    uint32_t bits = 0;
    if ((word - ones) & ~word & ones * 0x80)
        for (unsigned i = 0; i < RUN; i++)
            bits |= (uint32_t)(bytes[i] == byte) << i;
    return bits;
}
#endif

/* Its first place from `at` on, or `size`. */
static inline size_t find_byte(uint8_t byte, const uint8_t *text, size_t at, size_t size)
{
    for (; size - at >= RUN; at += RUN) {
        uint32_t bits = places_of(byte, text + at);
        if (bits != 0)
            return at + (size_t)__builtin_ctzl(bits);
    }
    while (at < size && text[at] != byte)
        at++;
    return at;
}

static size_t line_start(const uint8_t *text, size_t at)
{
    for (; at >= RUN; at -= RUN) {
        uint32_t bits = places_of('\n', text + at - RUN);
        if (bits != 0)
            return at - RUN + 8 * sizeof(long) - (size_t)__builtin_clzl(bits);
    }
    while (at > 0 && text[at - 1] != '\n')
        at--;
    return at;
}

/* ---- Keys ---- */

/* The leftmost-longest match of the key in a line, after which `slack` more bytes may be read.
 * Returns 0 if there is none. Most keys start at the first place that a pivot allows, which spares
 * reading the whole line backwards. */
static int first_key(const struct fusm_span_table *spans, const uint8_t *line, size_t size,
                     size_t slack, fusm_span *key)
{
    const struct fusm_span_pivot *pivot = spans->key_pivot;
    unsigned tries = 0;
    for (size_t from = 0; pivot && tries < MAX_TRIES;) {
        size_t at = find_byte(pivot->byte, line, from, size + slack), start = at;
        if (at >= size)
            return 0;
        while (start > from && pivot->roles[line[start - 1]] & FUSM_PIVOT_BEFORE)
            start--;
        for (; start <= at && tries < MAX_TRIES; start++) {
            if (!(pivot->roles[line[start]] & FUSM_PIVOT_FIRST))
                continue;
            fusm_state state = FUSM_SPAN_ENTER;
            key->start = start;
            key->end = spans->key.forward(spans->key.tables, line, size, start, size, &state);
            if (key->end != FUSM_SPAN_NONE)
                return 1;
            tries++;
        }
        from = at + 1;
    }
    return fusm_span_first(&spans->key, line, size, key);
}

static void drop_carriage_return(const uint8_t *text, fusm_span *line)
{
    line->end -= line->end > line->start && text[line->end - 1] == '\r';
}

/* Finds the key of a line of a text of `size` bytes. Returns 0 if it lacks one. */
static int find_key(const fusm_matcher *m, const uint8_t *text, size_t size, fusm_span line,
                    fusm_span *key)
{
    key->start = key->end = 0;
    size_t slack = size - line.end < RUN ? size - line.end : RUN;
    size_t length = line.end - line.start;
    if (m->spans && m->spans->key.reverse
            ? !first_key(m->spans, text + line.start, length, slack, key)
            : !fusm_tagged_key(m, text + line.start, length, key))
        return 0;
    key->start += line.start;
    key->end += line.start;
    return 1;
}

int fusm_line_key(const fusm_matcher *m, const void *line, size_t size, fusm_span *key)
{
    return find_key(m, line, size, (fusm_span){0, size}, key);
}

/* ---- One line ---- */

static int keep_first(void *user, size_t event, uint64_t end)
{
    size_t *first = user;
    (void)end;
    *first = event < *first ? event : *first;
    return event == 0;
}

size_t fusm_classify(const fusm_matcher *m, const void *line, size_t size, fusm_span *key)
{
    const fusm_matcher *classifier = m->classifier;
    if (!classifier || (!line && size > 0))
        return FUSM_NO_EVENT;
    const uint8_t *text = size > 0 ? line : (const uint8_t *)"";
    fusm_span whole = {0, find_byte('\n', text, 0, size)}, found;
    fusm_state *states = __builtin_alloca(classifier->machine_count * sizeof *states);
    size_t event = FUSM_NO_EVENT;
    fusm_reset(classifier, states);
    if (fusm_feed(classifier, states, 0, text, whole.end + (whole.end < size), keep_first,
                  &event) == FUSM_OK &&
        whole.end == size)
        fusm_feed(classifier, states, size, "\n", 1, keep_first, &event);
    drop_carriage_return(text, &whole);
    if (event == FUSM_NO_EVENT || !find_key(m, text, size, whole, &found))
        return FUSM_NO_EVENT;
    if (key)
        *key = found;
    return event;
}

/* ---- Many lines ---- */

static int mark(void *user, size_t event, uint64_t end)
{
    struct window *window = user;
    size_t at = (size_t)end - 1;
    uint32_t bit = (uint32_t)1 << at % WORD_BITS, *word = &window->marks[at / WORD_BITS];
    if (!(*word & bit) || event < window->events[at])
        window->events[at] = (uint8_t)event;
    *word |= bit;
    return 0;
}

/* Both of these return non-zero if they were asked to stop. */

static int deliver(struct reader *reader)
{
    size_t event = reader->event;
    fusm_span line = {reader->start, reader->end}, key;
    reader->event = FUSM_NO_EVENT;
    if (event == FUSM_NO_EVENT)
        return 0;
    drop_carriage_return(reader->text, &line);
    if (reader->keys == FUSM_KEYS_IGNORED ||
        !find_key(reader->matcher, reader->text, reader->size, line, &key)) {
        if (reader->keys == FUSM_KEYS_REQUIRED)
            return 0;
        key.start = key.end = FUSM_UNSET;
    }
    return reader->on_event(reader->user, event, line, key);
}

/* Scans `size` bytes that stand for the text from `offset` on. */
static int scan_window(struct reader *reader, fusm_state *states, size_t offset, const void *bytes,
                       size_t size)
{
    struct window window;
    size_t words = (size + WORD_BITS - 1) / WORD_BITS;
    for (size_t i = 0; i < words; i++)
        window.marks[i] = 0;
    fusm_feed(reader->matcher->classifier, states, 0, bytes, size, mark, &window);
    for (size_t i = 0; i < words; i++)
        for (uint32_t bits = window.marks[i]; bits != 0; bits &= bits - 1) {
            size_t at = i * WORD_BITS + (size_t)__builtin_ctzl(bits), event = window.events[at];
            if (reader->event == FUSM_NO_EVENT || offset + at > reader->end) {
                if (deliver(reader))
                    return 1;
                reader->start = line_start(reader->text, offset + at);
                reader->end = find_byte('\n', reader->text, offset + at, reader->size);
            }
            reader->event = event < reader->event ? event : reader->event;
        }
    return 0;
}

fusm_status fusm_find_events(const fusm_matcher *m, const void *text, size_t size,
                             enum fusm_keys keys, fusm_on_event *on_event, void *user)
{
    if (m->event_count == 0 || !on_event || (!text && size > 0))
        return FUSM_INVALID;
    if (!m->classifier || size == 0)
        return FUSM_OK;
    struct reader reader = {m, text, size, 0, 0, FUSM_NO_EVENT, keys, on_event, user};
    fusm_state *states = __builtin_alloca(m->classifier->machine_count * sizeof *states);
    fusm_reset(m->classifier, states);
    for (size_t at = 0, piece = 0; at < size; at += piece) {
        piece = size - at < WINDOW ? size - at : WINDOW;
        if (scan_window(&reader, states, at, reader.text + at, piece))
            return FUSM_STOPPED;
    }
    if (reader.text[size - 1] != '\n' && scan_window(&reader, states, size, "\n", 1))
        return FUSM_STOPPED;
    return deliver(&reader) ? FUSM_STOPPED : FUSM_OK;
}

fusm_status fusm_classify_lines(const fusm_matcher *m, const void *text, size_t size,
                                fusm_on_event *on_event, void *user)
{
    return fusm_find_events(m, text, size, FUSM_KEYS_REQUIRED, on_event, user);
}
