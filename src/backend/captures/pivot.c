/* Takes any one path that accepts. A node on it is on all of them if no way around it leads from
 * the nodes before it to those after it, and one sweep along the path tells that of each. */
#include "backend/captures/pivot.h"

#include "automata/tagged_graph.h"
#include "backend/analysis/frequency.h"

enum {
    MOST_STEPS = 8 /* to a landmark */
};

#define USUAL_LINE 100.0 /* bytes; and a line that is searched is likely to hold a pivot */

struct search {
    const struct tagged *automaton;
    const struct map *byte_sets;
    u32_vec path;    /* last node first */
    uint32_t *place; /* by node: one more than its place in `path`, or 0 */
    bool *seen;
    u32_vec pending;
    uint32_t furthest;     /* the least place that the nodes so far lead to */
    struct byteset before; /* all that they read */
};

static unsigned successors(const struct tagged *automaton, uint32_t number, uint32_t targets[3])
{
    unsigned count = tagged_moves(&automaton->nodes[number], targets);
    targets[count] = number + 1;
    return count + tagged_reads(&automaton->nodes[number]);
}

/* It stays empty if there is none. */
static void find_path(struct search *s)
{
    uint32_t *parent = NEW(uint32_t, s->automaton->node_count), targets[3]; /* one more than it */
    vec_push(&s->pending, TAGGED_START);
    while (s->pending.count > 0) {
        uint32_t node = vec_pop(&s->pending);
        for (unsigned i = successors(s->automaton, node, targets); i-- > 0;)
            if (parent[targets[i]] == 0) {
                parent[targets[i]] = node + 1;
                vec_push(&s->pending, targets[i]);
            }
    }
    for (uint32_t after = parent[TAGGED_MATCH]; after > 0; after = parent[after - 1]) {
        vec_push(&s->path, after - 1);
        s->place[after - 1] = (uint32_t)s->path.count + 1;
    }
    s->place[TAGGED_MATCH] = 1;
    free(parent);
}

static struct byteset bytes_at(const struct search *s, uint32_t node)
{
    return tagged_set(s->byte_sets, s->automaton->nodes[node].value);
}

/* Takes in a node of the path, and all that it leads to off the path. */
static void explore(struct search *s, uint32_t node)
{
    uint32_t targets[3];
    for (vec_push(&s->pending, node); s->pending.count > 0;) {
        node = vec_pop(&s->pending);
        if (tagged_reads(&s->automaton->nodes[node]))
            s->before = byteset_union(s->before, bytes_at(s, node));
        for (unsigned i = successors(s->automaton, node, targets); i-- > 0;) {
            if (s->place[targets[i]] > 0)
                s->furthest = MIN(s->furthest, s->place[targets[i]]);
            else if (!s->seen[targets[i]])
                vec_push(&s->pending, targets[i]);
            s->seen[targets[i]] = true;
        }
    }
}

bool landmark_find(const struct tagged *automaton, const struct map *byte_sets, uint32_t node,
                   struct landmark *landmark)
{
    const struct tagged_node *nodes = automaton->nodes;
    double rarest = 1;
    for (uint32_t i = 0, distance = 0; i < MOST_STEPS; i++, node = nodes[node].next) {
        if (nodes[node].kind == TAGGED_SAVE || nodes[node].kind == TAGGED_JUMP)
            continue;
        if (nodes[node].kind != TAGGED_READ)
            break;
        struct byteset bytes = tagged_set(byte_sets, nodes[node].value);
        double frequency = frequency_of(&bytes);
        if (frequency < rarest)
            *landmark = (struct landmark){bytes, distance};
        rarest = MIN(rarest, frequency);
        distance++;
    }
    return rarest < 1;
}

/* Pairs a node that reads with the landmark after it. Returns how often that pivot is expected at a
 * byte of text. */
static double pivot_at(const struct search *s, uint32_t node, struct pivot *pivot)
{
    struct landmark landmark = {0};
    *pivot = (struct pivot){bytes_at(s, node), bytes_at(s, node), 0, s->before};
    if (!landmark_find(s->automaton, s->byte_sets, node + 1, &landmark))
        return frequency_of(&pivot->first);
    pivot->second = landmark.bytes;
    pivot->distance = landmark.distance + 1;
    return frequency_of(&pivot->first) * frequency_in_context(&pivot->second);
}

bool pivot_find(const struct tagged *automaton, const struct map *byte_sets,
                const struct byteset *starts, struct pivot *pivot)
{
    struct search s = {automaton, byte_sets, .place = NEW(uint32_t, automaton->node_count),
                       .seen = NEW(bool, automaton->node_count), .furthest = UINT32_MAX};
    find_path(&s);
    /* Costs are in starts that are tried, for each byte of text. A pivot is worth one more. */
    double plain = frequency_of(starts), least = plain / 2;
    for (size_t i = s.path.count; i-- > 0; explore(&s, s.path.items[i])) {
        uint32_t node = s.path.items[i];
        if (s.furthest < s.place[node] || automaton->nodes[node].kind != TAGGED_READ)
            continue;
        struct pivot candidate;
        double run = 1 / MAX(1 - frequency_of(&s.before), 1 / USUAL_LINE) - 1;
        double often = pivot_at(&s, node, &candidate);
        double cost = 2 * often + (often + 1 / USUAL_LINE) * run * plain;
        if (cost < least)
            *pivot = candidate;
        least = MIN(least, cost);
    }
    vec_free(&s.path);
    vec_free(&s.pending);
    free(s.place);
    free(s.seen);
    return least < plain / 2;
}
