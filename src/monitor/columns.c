/* Only the stripes in use are touched, however long the columns can be. */
#include "monitor/columns.h"

#include <endian.h>

#define WORD sizeof(fusm_state)

struct columns columns_new(const fusm_matcher *matcher)
{
    struct columns columns = {.matcher = matcher,
                              .places = NEW(struct fusm_column, fusm_workers(matcher)),
                              .workers = fusm_workers(matcher),
                              .states = NEW(fusm_state, fusm_machines(matcher))};
    for (size_t worker = 0; worker < columns.workers; worker++)
        columns.places[worker] = fusm_column_of(matcher, worker);
    return columns;
}

void columns_free(struct columns *columns)
{
    free(columns->places);
    free(columns->states);
}

static inline size_t words_in_use(const struct columns *columns, size_t worker)
{
    return MIN(columns->places[worker].words, columns->stripes);
}

static inline void set_words(fusm_state *states, const char *words, size_t count, size_t used)
{
    for (size_t i = 0; i < used; i++) {
        static const char zero[WORD];
        fusm_state word = 0;
        memcpy(&word, i < count ? words + i * WORD : zero, WORD);
        states[i] = le32toh(word);
    }
}

static inline bool set_column(struct columns *columns, size_t worker, const void *words,
                              size_t size)
{
    struct fusm_column place = columns->places[worker];
    if (size % WORD != 0 || size / WORD > place.words)
        return false;
    columns->stripes = MAX(columns->stripes, size / WORD);
    set_words(columns->states + place.first, words, size / WORD, words_in_use(columns, worker));
    return true;
}

bool column_set(struct columns *columns, size_t worker, const void *words, size_t size)
{
    return set_column(columns, worker, words, size);
}

void column_lose(struct columns *columns, size_t worker)
{
    columns->stripes = MAX(columns->stripes, 1);
    memset(columns->states + columns->places[worker].first, UINT8_MAX,
           words_in_use(columns, worker) * WORD);
}

static inline size_t column_size(const struct columns *columns, size_t worker)
{
    const fusm_state *states = columns->states + columns->places[worker].first;
    size_t count = words_in_use(columns, worker);
    while (count > 0 && states[count - 1] == 0)
        count--;
    return count * WORD;
}

bool column_is(const struct columns *columns, size_t worker, const void *words, size_t size)
{
    const fusm_state *states = columns->states + columns->places[worker].first;
    bool same = size == column_size(columns, worker);
    for (size_t i = 0; same && i < size / WORD; i++)
        same = memcmp((const char *)words + i * WORD, &(fusm_state){htole32(states[i])}, WORD) == 0;
    return same;
}

bool columns_read(struct columns *columns, size_t count, const void *bytes, size_t size)
{
    struct cursor cursor = {.at = bytes, .left = size};
    size_t longest = 0;
    for (size_t worker = 0; worker < columns->workers; worker++) {
        size_t taken = 0;
        const char *words = worker < count && size > 0 ? cursor_string(&cursor, &taken) : "";
        if (!words || !set_column(columns, worker, words, taken))
            return false;
        longest = MAX(longest, taken);
    }
    columns->stripes = longest / WORD;
    return cursor.left == 0;
}

/* For a column whose size takes one byte. It copies the zeros at its end too, and then drops them,
 * which spares a branch that cannot be foreseen. */
static inline void write_short(const fusm_state *states, size_t used, struct text *out)
{
    char *size = wire_extend(out, 1 + used * WORD);
    size_t count = 0;
    for (size_t i = 0; i < used; i++) {
        fusm_state word = htole32(states[i]);
        memcpy(size + 1 + i * WORD, &word, WORD);
        count = word != 0 ? i + 1 : count;
    }
    *size = (char)(count * WORD);
    out->size -= (used - count) * WORD;
}

void columns_write(const struct columns *columns, size_t count, struct text *out)
{
    for (size_t worker = 0; worker < count; worker++) {
        const fusm_state *states = columns->states + columns->places[worker].first;
        if (columns->stripes * WORD <= INT8_MAX) {
            write_short(states, words_in_use(columns, worker), out);
            continue;
        }
        size_t size = column_size(columns, worker);
        wire_put_number(out, size);
        char *words = wire_extend(out, size);
        for (size_t i = 0; i < size / WORD; i++)
            memcpy(words + i * WORD, &(fusm_state){htole32(states[i])}, WORD);
    }
}
