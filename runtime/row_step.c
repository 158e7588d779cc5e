/* What the clauses mean. `count` keeps when its last N matches ended, and `distinct` when each of
 * its last N values was seen. `within` alone runs the pattern from every event on, and of the runs
 * that meet in one state keeps the one that began last. So every window is exact, in bounded room.
 */
#include "row_lists.h"

/* ---- Time ---- */

static void restart(struct fusm_monitor_state *state)
{
    state->quiet_until = state->idle_at = 0;
    state->state = state->ended = state->different = 0;
    for (unsigned list = 0; list < FUSM_LISTS; list++)
        state->lists[list].first = state->lists[list].end;
}

static void move_back(uint64_t *time, uint64_t by)
{
    *time = *time > by ? *time - by : 0;
}

/* The last event had a wild time, far ahead: take it to have happened now. */
static void pull_back(struct fusm_monitor_state *state, uint64_t now)
{
    uint64_t by = state->last - now;
    state->last = now;
    move_back(&state->quiet_until, by);
    move_back(&state->idle_at, by);
    for (struct fusm_queue *list = state->lists; list < state->lists + FUSM_LISTS; list++)
        for (uint32_t i = list->first; i < list->end; i++)
            move_back(&list->items[i].time, by);
}

static void forget_the_old(const struct fusm_monitor *monitor, struct fusm_monitor_state *state,
                           uint64_t now)
{
    for (struct fusm_queue *list = state->lists; list < state->lists + FUSM_LISTS; list++)
        for (; list->first < list->end && now - list->items[list->first].time > monitor->within;
             list->first++)
            if (list == &state->lists[FUSM_ENDS])
                state->ended -= (uint32_t)list->items[list->first].value;
            else if (list == &state->lists[FUSM_VALUES])
                state->different -= list->items[list->first].value != FUSM_GONE;
    if (state->quiet_until <= now)
        state->quiet_until = 0;
    else if (state->quiet_until - now > monitor->throttle)
        state->quiet_until = now + monitor->throttle;
}

static int passes_throttle(const struct fusm_monitor *monitor, struct fusm_monitor_state *state,
                           uint64_t now)
{
    if (state->quiet_until > now)
        return 0;
    state->quiet_until = monitor->throttle > 0 ? now + monitor->throttle : 0;
    return 1;
}

static uint64_t expiry(const struct fusm_monitor_table *table,
                       const struct fusm_monitor_state *state)
{
    return table->expire > 0 ? state->last + table->expire : FUSM_NEVER;
}

int fusm_row_advance(const fusm_matcher *m, struct fusm_monitor_state *row, uint64_t now,
                     fusm_on_match *on_idle, void *user)
{
    const struct fusm_monitor_table *table = fusm_monitor_table(m);
    for (size_t i = 0; i < m->primary_count; i++) {
        struct fusm_monitor_state *state = &row[i];
        if (fusm_at_start(state))
            continue;
        if (state->last > now + FUSM_DAY_MS)
            pull_back(state, now);
        uint64_t time = state->last > now ? state->last : now, deadline = state->idle_at;
        forget_the_old(&table->monitors[i], state, time);
        if (deadline != 0 && deadline <= time) {
            state->idle_at = 0;
            if (deadline <= expiry(table, state) &&
                passes_throttle(&table->monitors[i], state, time) && on_idle(user, i, deadline))
                return 1;
        }
        if (expiry(table, state) <= time)
            restart(state);
    }
    return 0;
}

/* When a monitor is back at its start, if no event comes and it does not expire. */
static uint64_t lifetime(const struct fusm_monitor *monitor, const struct fusm_monitor_state *state)
{
    uint64_t end = state->quiet_until > state->idle_at ? state->quiet_until : state->idle_at;
    for (const struct fusm_queue *list = state->lists; list < state->lists + FUSM_LISTS; list++) {
        if (list->first == list->end)
            continue;
        if (monitor->within == FUSM_NEVER)
            return FUSM_NEVER;
        uint64_t forgotten = list->items[list->end - 1].time + monitor->within + 1;
        end = forgotten > end ? forgotten : end;
    }
    return state->state != 0 ? FUSM_NEVER : end;
}

struct fusm_due fusm_row_due(const fusm_matcher *m, const struct fusm_monitor_state *row)
{
    const struct fusm_monitor_table *table = fusm_monitor_table(m);
    uint64_t idle = FUSM_NEVER, end = 0;
    for (size_t i = 0; i < m->primary_count; i++) {
        uint64_t expires = expiry(table, &row[i]), own = lifetime(&table->monitors[i], &row[i]);
        if (row[i].idle_at != 0 && row[i].idle_at <= expires && row[i].idle_at < idle)
            idle = row[i].idle_at;
        own = expires < own ? expires : own;
        end = own > end ? own : end;
    }
    return (struct fusm_due){idle != FUSM_NEVER ? idle : end, idle != FUSM_NEVER};
}

/* ---- Events ---- */

/* One event, so many times over, for one machine. */
struct burst {
    const uint32_t *edges; /* the event's, `stride` apart */
    size_t stride;
    uint32_t times;
};

struct matches {
    uint32_t count;
    int at_last; /* one of them ended with the burst's last event */
};

/* Returns the last transition. Once the machine is in a cycle, which Brent's method finds, whole
 * rounds of it are counted and not taken. */
static uint32_t run(struct burst burst, uint32_t state, struct matches *matches)
{
    uint32_t edge = 0, mark = state, since_mark = 0, reports = 0, reports_at_mark = 0;
    for (uint32_t left = burst.times, stretch = 1; left-- > 0;) {
        edge = burst.edges[state * burst.stride];
        state = edge >> FUSM_EDGE_SHIFT;
        reports += edge & FUSM_EDGE_REPORTS;
        since_mark++;
        if (state == mark && left > since_mark) {
            uint32_t rounds = (left - 1) / since_mark;
            reports += rounds * (reports - reports_at_mark);
            left -= rounds * since_mark;
        }
        if (state == mark || since_mark == stretch) {
            mark = state;
            reports_at_mark = reports;
            since_mark = 0;
            stretch *= 2;
        }
    }
    matches->count = reports > matches->count ? reports : matches->count;
    matches->at_last |= (int)(edge & FUSM_EDGE_REPORTS);
    return edge;
}

/* Whether no later run has reached this transition's target. It then has. */
static int claims(uint32_t *reached, uint32_t edge)
{
    uint32_t state = edge >> FUSM_EDGE_SHIFT, bit = UINT32_C(1) << state % 32;
    /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): each state has its bit */
    if ((edge & FUSM_EDGE_DIES) || (reached[state / 32] & bit))
        return 0;
    reached[state / 32] |= bit;
    return 1;
}

static void run_from_every_start(const struct fusm_monitor *monitor,
                                 struct fusm_monitor_state *state, struct burst burst,
                                 struct matches *matches)
{
    uint32_t reached[FUSM_MAX_RUN_STATES / 32];
    for (uint32_t i = 0; 32 * i < monitor->states; i++)
        ((volatile uint32_t *)reached)[i] = 0;
    struct fusm_queue *starts = &state->lists[FUSM_STARTS];
    fusm_queue_reserve(starts, monitor->states, monitor->states + 1);
    fusm_queue_append(starts, state->last, state->state != 0 ? monitor->later_start : 0);
    state->state = monitor->later_start != 0;
    uint32_t kept = starts->end, old = starts->end;
    /* The runs that begin after the burst's first event. */
    for (uint32_t i = 1, at = monitor->later_start; i < burst.times; i++) {
        uint32_t edge = run((struct burst){burst.edges, burst.stride, 1}, at, matches);
        if (!claims(reached, edge))
            break;
        at = edge >> FUSM_EDGE_SHIFT;
        fusm_queue_append(starts, state->last, at);
    }
    while (old-- > starts->first) {
        uint32_t edge = run(burst, (uint32_t)starts->items[old].value, matches);
        if (!claims(reached, edge))
            continue;
        starts->items[--kept].time = starts->items[old].time;
        starts->items[kept].value = edge >> FUSM_EDGE_SHIFT;
    }
    starts->first = kept;
}

static void find_matches(const struct fusm_monitor_table *table, const struct fusm_monitor *monitor,
                         struct fusm_monitor_state *state, size_t event, uint32_t times,
                         struct matches *matches)
{
    uint32_t class = fusm_table_at(table, monitor->class_of)[event];
    struct burst burst = {fusm_table_at(table, monitor->edges) + (class >> FUSM_CLASS_SHIFT),
                          monitor->classes, times};
    if (!(class & FUSM_CLASS_SEEN))
        return;
    state->idle_at = 0;
    if (monitor->flags & FUSM_TRACKS_STARTS)
        run_from_every_start(monitor, state, burst, matches);
    else
        state->state = run(burst, state->state, matches) >> FUSM_EDGE_SHIFT;
}

static uint32_t matches_at_end(const struct fusm_monitor_table *table,
                               const struct fusm_monitor *monitor,
                               const struct fusm_monitor_state *state)
{
    const uint32_t *final = fusm_table_at(table, monitor->final);
    const struct fusm_queue *starts = &state->lists[FUSM_STARTS];
    uint32_t ends = monitor->flags & FUSM_TRACKS_STARTS ? 0 : final[state->state];
    for (uint32_t i = starts->first; i < starts->end; i++)
        ends |= final[starts->items[i].value];
    return ends;
}

static fusm_value field_of(const fusm_event *event, uint32_t field)
{
    fusm_value value = {NULL, 0};
    if (field != FUSM_NO_FIELD && event->fields && event->event != FUSM_END) {
        value.bytes = event->fields[field].bytes;
        value.size = event->fields[field].size;
    }
    return value;
}

/* Whatever is not a number counts once. */
static uint32_t times_of(const struct fusm_monitor_table *table, const fusm_event *event)
{
    if (event->event == FUSM_END)
        return 1;
    fusm_value value = field_of(event, fusm_table_at(table, table->repeat_field)[event->event]);
    uint32_t times = 0;
    for (size_t i = 0; value.bytes && i < value.size; i++) {
        uint32_t digit = (uint32_t)((const uint8_t *)value.bytes)[i] - '0';
        if (digit > 9)
            return 1;
        int fits = times <= UINT32_MAX / 10 && 10 * times <= UINT32_MAX - digit;
        times = fits ? 10 * times + digit : UINT32_MAX;
    }
    return value.bytes && value.size > 0 ? times : 1;
}

/* Takes new matches, and says whether there have been enough. */
static int is_enough(const struct fusm_monitor *monitor, struct fusm_monitor_state *state,
                     const fusm_event *event, uint32_t matches)
{
    fusm_value value = field_of(event, monitor->distinct_field);
    if (monitor->most[FUSM_ENDS] > 0)
        fusm_add_ends(monitor, state, matches);
    if (value.bytes)
        fusm_add_value(monitor, state, value);
    return state->ended == monitor->most[FUSM_ENDS] &&
           state->different == monitor->most[FUSM_VALUES];
}

int fusm_row_step(const fusm_matcher *m, struct fusm_monitor_state *row, const fusm_event *event,
                  fusm_on_match *on_match, void *user)
{
    const struct fusm_monitor_table *table = fusm_monitor_table(m);
    uint32_t times = times_of(table, event);
    for (size_t i = 0; i < m->primary_count && times > 0; i++) {
        const struct fusm_monitor *monitor = &table->monitors[i];
        struct fusm_monitor_state *state = &row[i];
        struct matches matches = {0, 0};
        if (monitor->key != event->key)
            continue;
        if (state->last < event->time || fusm_at_start(state))
            state->last = event->time;
        if (event->event == FUSM_END)
            matches.count = matches_at_end(table, monitor, state);
        else
            find_matches(table, monitor, state, event->event, times, &matches);
        if (matches.count == 0 || !is_enough(monitor, state, event, matches.count))
            continue;
        if (monitor->idle > 0 && matches.at_last)
            state->idle_at = state->last + monitor->idle;
        if (monitor->idle == 0 && passes_throttle(monitor, state, state->last) &&
            on_match(user, i, state->last))
            return 1;
    }
    return 0;
}
