/* Runs tagged automata, as fusm_captures.h describes.
 *
 * All the walks of a line share fuel in proportion to its length, and a sweep makes no wrong turn,
 * so the time is linear. Live sets are found backwards and used forwards: where a line has more
 * than the room holds, those at a few places are kept, and each part is swept again in its turn. */
#include "fusm_captures.h"
#include "fusm_monitor.h"

enum {
    FUEL_PER_BYTE = 32, /* which costs about as much as a sweep */
    FUEL_PER_LINE = 512,
    FOLLOW_SETS = 3,
};

struct search {
    const struct fusm_capture_table *table;
    const struct fusm_tagged *automaton;
    const uint8_t *line;
    size_t size;
    fusm_span *groups;
    size_t primary;
    fusm_on_captures *on_match; /* if it is null, the first match ends the search */
    void *user;

    size_t at;      /* the first position that has not been dealt with */
    int following;  /* a match has begun before it */
    uint32_t *sets; /* for `follow`; the second is also the sweep's spare */
};

/* Those functions here that return an int give non-zero if the search is to stop. */

static int report(const struct search *search)
{
    return !search->on_match || search->on_match(search->user, search->primary, search->groups);
}

/* ---- Sweeping and following ---- */

/* Volatile, or a compiler would call memset and memcpy, which a bare target may lack. */
static void copy_set(const struct search *search, volatile uint32_t *to, const uint32_t *from)
{
    for (size_t i = 0; i < search->automaton->words; i++)
        to[i] = from ? from[i] : 0;
}

static void begin_match(struct search *search)
{
    volatile fusm_span *groups = search->groups;
    for (size_t i = 1; i <= search->automaton->groups; i++)
        groups[i].start = groups[i].end = FUSM_UNSET;
    groups[0].start = search->at;
    copy_set(search, search->sets, NULL);
    search->sets[0] = 1;
    search->following = 1;
}

/* `live` has the sets of the positions from `from` to `to`. */
static int follow_part(struct search *search, size_t from, size_t to, const uint32_t *live)
{
    while (search->at < to) {
        const uint32_t *here = live + (search->at - from) * search->automaton->words;
        if (!search->following && !(*here & 1)) {
            search->at++;
            continue;
        }
        if (!search->following)
            begin_match(search);
        size_t end = search->table->follow(search->automaton, search->line, search->size,
                                           search->at, to, here, search->sets, search->groups);
        search->following = end == FUSM_UNSET;
        search->at = search->groups[0].end = search->following ? to : end;
        if (!search->following && report(search))
            return 1;
    }
    return 0;
}

static void sweep(const struct search *search, size_t from, size_t to, uint32_t *live,
                  size_t stride)
{
    search->table->sweep(search->automaton, search->line, search->size, from, to, live, stride,
                         search->sets + search->automaton->words);
}

/* Each part keeps a set, and enough must be left to halve the parts down to single positions. */
static size_t count_parts(size_t length, size_t sets)
{
    size_t reserve = 2;
    for (size_t rest = length - 1; rest > 0; rest /= 2)
        reserve++;
    size_t wanted = (length - 1) / (sets / 2) + 1, most = (sets - reserve) / 2;
    return most < 2 ? 2 : wanted < most ? wanted : most;
}

/* Deals with the positions from `from` to `to` - 1, given the live set of `to`. */
static int search_part(struct search *search, size_t from, size_t to, const uint32_t *last,
                       uint32_t *room, size_t sets)
{
    size_t words = search->automaton->words, length = to - from;
    if (length < sets) {
        copy_set(search, room + length * words, last);
        sweep(search, from, to, room + length * words, words);
        return follow_part(search, from, to, room);
    }
    size_t step = (length - 1) / count_parts(length, sets) + 1, cuts = (length - 1) / step;
    for (size_t i = cuts; i > 0; i--) {
        uint32_t *kept = room + (i - 1) * words;
        copy_set(search, kept, i == cuts ? last : kept + words);
        sweep(search, from + i * step, i == cuts ? to : from + (i + 1) * step, kept, 0);
    }
    for (size_t i = 0; i <= cuts; i++)
        if (search_part(search, from + i * step, i == cuts ? to : from + (i + 1) * step,
                        i == cuts ? last : room + i * words, room + cuts * words, sets - cuts))
            return 1;
    return 0;
}

__attribute__((noinline)) static int search_surely(struct search *search, uint32_t *room,
                                                   size_t room_size)
{
    size_t words = search->automaton->words;
    search->following = 0;
    search->sets = room;
    return search_part(search, search->at, search->size + 1, NULL, room + FOLLOW_SETS * words,
                       room_size / sizeof *room / words - FOLLOW_SETS);
}

/* ---- Walking ---- */

static inline int search_line(struct search *search, void *room, size_t room_size)
{
    const struct fusm_tagged *automaton = search->automaton;
    size_t size = search->size;
    size_t fuel =
        size < SIZE_MAX / FUEL_PER_BYTE / 2 ? size * FUEL_PER_BYTE + FUEL_PER_LINE : SIZE_MAX / 2;
    for (search->at = 0; automaton->walker != FUSM_NO_WALKER; search->at = search->groups[0].end) {
        int result = search->table->walkers[automaton->walker](
            automaton, search->line, size, search->at, search->groups, &fuel, room);
        if (result == FUSM_WALK_GAVE_UP)
            break;
        if (result == FUSM_WALK_NO_MATCH)
            return 0;
        if (report(search))
            return 1;
        if (search->groups[0].end == size)
            return 0;
    }
    return search_surely(search, room, room_size);
}

static int search_on_stack(struct search *search)
{
    size_t size = fusm_room_for(search->automaton->words, FUSM_STACK_SETS);
    int stopped = search_line(search, __builtin_alloca(size), size);
    search->sets = NULL;
    return stopped;
}

/* The scratch holds the room, and then the groups. */
static inline int search_in_scratch(struct search *search, void *scratch)
{
    size_t size = fusm_room_for(search->automaton->words, FUSM_SCRATCH_SETS);
    char *room = (char *)scratch + -(uintptr_t)scratch % sizeof(size_t);
    if (!search->groups)
        search->groups = (fusm_span *)(room + size);
    return search_line(search, room, size);
}

/* ---- The entries ---- */

static const struct fusm_tagged *automaton_at(const struct fusm_capture_table *table, uint32_t cell)
{
    return cell > 0 ? (const struct fusm_tagged *)(table->cells + cell) : NULL;
}

/* Field by field: an initialiser would need memset. */
static void aim(struct search *search, const fusm_matcher *m, const struct fusm_tagged *automaton,
                const void *line, size_t size, fusm_span *groups)
{
    search->table = FUSM_EXTENSION(m, captures);
    search->automaton = automaton;
    search->line = line;
    search->size = size;
    search->groups = groups;
    search->primary = 0;
    search->on_match = NULL;
    search->user = NULL;
}

static const struct fusm_tagged *captures_of(const fusm_matcher *m, size_t primary)
{
    const struct fusm_capture_table *table = FUSM_EXTENSION(m, captures);
    return table && table->captures && primary < m->primary_count
               ? automaton_at(table, table->captures[primary])
               : NULL;
}

size_t fusm_groups(const fusm_matcher *m, size_t primary)
{
    const struct fusm_tagged *automaton = captures_of(m, primary);
    return automaton ? automaton->groups : 0;
}

const char *fusm_group_name(const fusm_matcher *m, size_t primary, size_t group)
{
    const struct fusm_capture_table *table = FUSM_EXTENSION(m, captures);
    const struct fusm_tagged *automaton = captures_of(m, primary);
    if (!table || !automaton || group == 0 || group > automaton->groups)
        return NULL;
    uint32_t place = table->cells[automaton->names + group - 1];
    return place > 0 ? table->names + place : NULL;
}

size_t fusm_scratch_size(const fusm_matcher *m)
{
    const struct fusm_capture_table *table = FUSM_EXTENSION(m, captures);
    size_t size = table ? table->scratch_size : 0;
    size_t for_steps = fusm_monitor_table(m) ? fusm_step_scratch(fusm_monitor_table(m)) : 0;
    return size > for_steps ? size : for_steps;
}

fusm_status fusm_each_capture(const fusm_matcher *m, size_t primary, const void *line, size_t size,
                              void *scratch, size_t scratch_size, fusm_on_captures *on_captures,
                              void *user)
{
    const struct fusm_tagged *automaton = captures_of(m, primary);
    if (!automaton || !on_captures || (!line && size > 0) || !scratch ||
        scratch_size < fusm_scratch_size(m))
        return FUSM_INVALID;
    struct search search;
    aim(&search, m, automaton, line, size, NULL);
    search.primary = primary;
    search.on_match = on_captures;
    search.user = user;
    return search_in_scratch(&search, scratch) ? FUSM_STOPPED : FUSM_OK;
}

static const struct fusm_tagged *search_of(const fusm_matcher *m, size_t search)
{
    const struct fusm_capture_table *table = ((const struct fusm_extended_matcher *)m)->captures;
    return (const struct fusm_tagged *)(table->cells + table->searches[search]);
}

size_t fusm_search_groups(const fusm_matcher *m, size_t search)
{
    return search_of(m, search)->groups;
}

int fusm_search(const fusm_matcher *m, size_t search, const void *text, size_t size,
                fusm_span *groups, void *scratch)
{
    struct search state;
    aim(&state, m, search_of(m, search), text, size, groups);
    return scratch ? search_in_scratch(&state, scratch) : search_on_stack(&state);
}

struct span_callback {
    fusm_on_span *on_span;
    void *user;
};

static int report_span(void *user, size_t primary, const fusm_span *groups)
{
    const struct span_callback *callback = user;
    return callback->on_span(callback->user, primary, groups[0]);
}

fusm_status fusm_tagged_spans(const fusm_matcher *m, size_t primary, const uint8_t *line,
                              size_t size, fusm_on_span *on_span, void *user)
{
    const struct fusm_capture_table *table = FUSM_EXTENSION(m, captures);
    if (!table || !table->spans || table->spans[primary] == 0)
        return FUSM_INVALID;
    struct span_callback callback = {on_span, user};
    struct search search;
    fusm_span span;
    aim(&search, m, automaton_at(table, table->spans[primary]), line, size, &span);
    search.primary = primary;
    search.on_match = report_span;
    search.user = &callback;
    return search_on_stack(&search) ? FUSM_STOPPED : FUSM_OK;
}

int fusm_tagged_key(const fusm_matcher *m, const uint8_t *line, size_t size, fusm_span *key)
{
    const struct fusm_capture_table *table = FUSM_EXTENSION(m, captures);
    if (!table || table->key == 0)
        return 1;
    struct search search;
    aim(&search, m, automaton_at(table, table->key), line, size, key);
    return search_on_stack(&search);
}
