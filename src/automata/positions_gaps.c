/* A loop such as the `.*` of `foo.*bar` may stay live for good, and a scan cannot afford to step
 * hundreds of them. As a gap it is one bit, which matters only when `bar` is found. The gap takes
 * over the loop's successors, and each position that has all of those, the loop included, leads to
 * the gap instead.
 *
 * Saved states name gaps, so the rule for them must never change. */
#include "automata/positions.h"

#include "support/bits.h"

enum {
    WIDE_BYTES = 128,          /* the least that the loop must take */
    NARROW_BYTES = 4,          /* a set of more tells little, as digits come in runs */
    TELLING_BITS = 14,         /* that each way out must hold: two letters, in either case */
    TELLING_BITS_IN_WORD = 35, /* a loop that a space ends is soon over, and cheap to step */
    TELLING_LENGTH = 8,
    MOST_VISITS = 8192,
};

struct search {
    struct positions *positions;
    const struct map *sets;
    struct graph next, previous;
    bool *loops;      /* by position */
    uint32_t *wanted; /* by position: the last loop that has it as a successor */
    uint32_t *before; /* likewise, as a predecessor */
    bool *dropped;    /* by arc, in the order of `next` */
    uint32_t loop;
    unsigned visits;
};

static const struct byteset *bytes_at(const struct search *s, uint32_t position)
{
    return map_key(s->sets, s->positions->items.items[position].set, NULL);
}

/* Whether each path from here tells `bits` within `length` bytes, all of which the loop takes. */
static bool tells(struct search *s, uint32_t position, unsigned bits, unsigned length)
{
    const struct byteset *bytes = bytes_at(s, position);
    if (++s->visits > MOST_VISITS || s->loops[position] ||
        !byteset_within(bytes, bytes_at(s, s->loop)))
        return false;
    unsigned count = byteset_count(bytes),
             told = count <= NARROW_BYTES ? 8 - bits_for(count) : count < WIDE_BYTES;
    if (told >= bits)
        return true;
    bool all = length > 1 && s->positions->items.items[position].marks == 0;
    graph_each (next, &s->next, position)
        all = all && tells(s, *next, bits - told, length - 1);
    return all;
}

/* Whether all that leads to the position leads to the loop too. */
static bool follows_only_loop(struct search *s, uint32_t position)
{
    bool only = true;
    graph_each (previous, &s->previous, position)
        only = only && s->before[*previous] == s->loop;
    return only;
}

static bool suits(struct search *s)
{
    if (!s->loops[s->loop] || s->positions->items.items[s->loop].marks != 0 ||
        byteset_count(bytes_at(s, s->loop)) < WIDE_BYTES)
        return false;
    graph_each (previous, &s->previous, s->loop)
        s->before[*previous] = s->loop;
    bool all = true;
    unsigned bits = byteset_has(bytes_at(s, s->loop), ' ') ? TELLING_BITS : TELLING_BITS_IN_WORD;
    s->visits = 0;
    graph_each (next, &s->next, s->loop)
        all = all && (*next == s->loop ||
                      (follows_only_loop(s, *next) && tells(s, *next, bits, TELLING_LENGTH)));
    return all;
}

/* If the position has all of the loop's successors, it loses them. */
static bool hand_over(struct search *s, uint32_t position)
{
    uint32_t shared = 0;
    graph_each (next, &s->next, position)
        shared += s->wanted[*next] == s->loop;
    if (position < POSITION_ROOTS || shared < graph_degree(&s->next, s->loop))
        return false;
    graph_each (next, &s->next, position)
        s->dropped[next - s->next.neighbours] |= s->wanted[*next] == s->loop;
    return true;
}

static void add_gap(struct search *s, arc_vec *arcs)
{
    uint32_t gap = (uint32_t)s->positions->items.count,
             set = s->positions->items.items[s->loop].set;
    vec_push(&s->positions->items, (struct position){.set = set, .gap = true});
    graph_each (next, &s->next, s->loop) {
        s->wanted[*next] = s->loop;
        if (*next != s->loop)
            vec_push(arcs, (struct arc){gap, *next});
    }
    graph_each (previous, &s->previous, s->loop)
        if (hand_over(s, *previous))
            vec_push(arcs, (struct arc){*previous, gap});
}

static void replace_loops(struct search *s)
{
    arc_vec *arcs = &s->positions->arcs;
    arcs->count = 0;
    for (s->loop = 0; s->loop < s->next.nodes; s->loop++)
        if (suits(s))
            add_gap(s, arcs);
    for (uint32_t from = 0; from < s->next.nodes; from++)
        graph_each (to, &s->next, from)
            if (!s->dropped[to - s->next.neighbours])
                vec_push(arcs, (struct arc){from, *to});
}

void positions_find_gaps(struct positions *positions, const struct map *sets)
{
    size_t count = positions->items.count;
    struct search s = {.positions = positions, .sets = sets, .loops = NEW(bool, count)};
    bool any = false;
    vec_each (arc, &positions->arcs)
        if (arc->from == arc->to)
            any = s.loops[arc->from] = true;
    if (any) {
        s.next = graph_of(&positions->arcs, count, false);
        s.previous = graph_of(&positions->arcs, count, true);
        s.wanted = NEW(uint32_t, count);
        s.before = NEW(uint32_t, count);
        s.dropped = NEW(bool, positions->arcs.count);
        replace_loops(&s);
    }
    graph_free(&s.next);
    graph_free(&s.previous);
    free(s.loops);
    free(s.wanted);
    free(s.before);
    free(s.dropped);
}
