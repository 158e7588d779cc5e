/* A position that may begin a match anywhere needs no other predecessor, which frees a pattern of a
 * leading `\w{0,50}`. Then whatever does not lie between a root and a report loses its arcs. */
#include "automata/positions.h"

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

void positions_trim(struct positions *positions)
{
    drop_needless_arcs(positions);
    keep_connected(positions, false);
    if (!marks_are_mixed(positions_marks(positions)))
        vec_each (position, &positions->items)
            position->marks &= (uint8_t)~MARK_MUTE;
    keep_connected(positions, true);
}
