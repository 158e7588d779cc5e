/* A position that may begin a match anywhere needs no other predecessor, which frees a pattern of a
 * leading `\w{0,50}`. Then whatever does not lie between a root and a report loses its arcs.
 *
 * Saved states name positions, so what this makes of a pattern must never change. */
#include "automata/positions.h"

enum {
    LONG_RUN = 256,
    WIDE_RUN = 64, /* is long too, of so many bytes: */
    WIDE_BYTES = 128,
};

static void drop_needless_arcs(struct positions *positions)
{
    bool *begins = NEW(bool, positions->items.count);
    vec_each (arc, &positions->arcs)
        begins[arc->to] |= arc->from == POSITION_FLOATING;
    size_t kept = 0;
    vec_each (arc, &positions->arcs)
        if (arc->from == POSITION_FLOATING || !begins[arc->to])
            positions->arcs.items[kept++] = *arc;
    positions->arcs.count = kept;
    free(begins);
}

/* Keeps the positions that the roots lead to or, with `backwards`, those that lead to a mark. */
static void keep_connected(struct positions *positions, bool backwards)
{
    size_t count = positions->items.count, kept = 0;
    bool *useful = NEW(bool, count);
    for (size_t i = 0; i < count; i++)
        useful[i] = backwards ? positions->items.items[i].marks != 0 : i < POSITION_ROOTS;
    struct graph graph = graph_of(&positions->arcs, count, backwards);
    graph_spread(&graph, useful);
    graph_free(&graph);
    vec_each (arc, &positions->arcs)
        if (useful[arc->from] && useful[arc->to])
            positions->arcs.items[kept++] = *arc;
    positions->arcs.count = kept;
    for (size_t i = 0; i < count; i++)
        if (!useful[i])
            positions->items.items[i].marks = 0;
    free(useful);
}

/* The last position of the run of one set that begins at `first`, and does nothing before its end.
 */
static uint32_t end_of_run(const struct positions *positions, const struct graph *next,
                           const struct graph *previous, uint32_t first, uint32_t *length)
{
    const struct position *all = positions->items.items;
    for (uint32_t last = first;; ++*length) {
        uint32_t after =
            graph_degree(next, last) == 1 ? next->neighbours[next->first[last]] : POSITION_FLOATING;
        if (all[last].marks != 0 || all[after].set != all[first].set)
            return last;
        uint32_t loops = 0;
        graph_each (source, previous, after)
            loops += *source == after;
        if (after == last || graph_degree(previous, after) > 1 + loops)
            return last;
        last = after;
    }
}

/* Makes (^|[^x])x{n,} of the leading x{n} that the arc begins. */
static void tie_run(struct positions *positions, const struct graph *next, size_t arc,
                    uint32_t last, struct map *sets)
{
    uint32_t first = positions->arcs.items[arc].to, before = (uint32_t)positions->items.count;
    struct byteset others = byteset_complement(
        *(const struct byteset *)map_key(sets, positions->items.items[first].set, NULL));
    if (!graph_has_arc(next, last, last))
        vec_push(&positions->arcs, (struct arc){last, last});
    positions->arcs.items[arc].from = POSITION_ANCHOR;
    if (byteset_is_empty(&others))
        return;
    vec_push(&positions->items,
             (struct position){.set = map_add(sets, &others, sizeof others, NULL)});
    vec_push(&positions->arcs, (struct arc){POSITION_FLOATING, before});
    vec_push(&positions->arcs, (struct arc){before, first});
}

/* A long leading run would have a live position for each byte that it has passed. */
static void tie_leading_runs(struct positions *positions, struct map *sets)
{
    if (positions->items.count < WIDE_RUN)
        return;
    struct graph next = graph_of(&positions->arcs, positions->items.count, false);
    struct graph previous = graph_of(&positions->arcs, positions->items.count, true);
    for (size_t i = 0, count = positions->arcs.count; i < count; i++) {
        struct arc arc = positions->arcs.items[i];
        if (arc.from != POSITION_FLOATING)
            continue;
        uint32_t length = 1, last = end_of_run(positions, &next, &previous, arc.to, &length);
        bool wide =
            byteset_count(map_key(sets, positions->items.items[last].set, NULL)) >= WIDE_BYTES;
        if (length >= (wide ? WIDE_RUN : LONG_RUN))
            tie_run(positions, &next, i, last, sets);
    }
    graph_free(&next);
    graph_free(&previous);
}

void positions_trim(struct positions *positions, struct map *sets)
{
    drop_needless_arcs(positions);
    keep_connected(positions, false);
    if (!marks_are_mixed(positions_marks(positions)))
        vec_each (position, &positions->items)
            position->marks &= (uint8_t)~MARK_MUTE;
    keep_connected(positions, true);
    tie_leading_runs(positions, sets);
}
