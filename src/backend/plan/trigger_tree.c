/* A tree is grown from the top: each fork takes the byte that leaves the fewest triggers to
 * compare. */
#include "backend/plan/trigger_tree.h"

enum {
    KEYS = 64,
    NO_KEY = KEYS,
    LEAF_TRIGGERS = 2,
    SAMPLE = 256,
    MOST_DEPTH = 24,
};

static void add_pair(struct trigger_forest *f, const struct trigger *trigger, unsigned first)
{
    uint64_t mask = 0, value = 0;
    for (unsigned back = first; back < MIN(first + 8, trigger->length); back++) {
        const struct set_facts *facts = &f->triggers->sets[trigger_set(f->triggers, trigger, back)];
        mask |= (uint64_t)facts->mask << (56 - back % 8 * 8);
        value |= (uint64_t)facts->value << (56 - back % 8 * 8);
    }
    vec_push(&f->cells, mask);
    vec_push(&f->cells, value);
}

static void add_record(struct trigger_forest *f, const struct trigger *trigger, bool more)
{
    uint64_t gap =
        trigger->root < POSITION_ROOTS ? 0 : ruleset_gap_number(f->ruleset, trigger->root) + 1;
    uint64_t pairs = (trigger->length + 7U) / 8, sets = 0;
    size_t head = f->cells.count;
    vec_push(&f->cells, 0);
    vec_push(&f->cells, gap << 32 | (trigger->wakes ? f->automaton->bit_of
                                                    : f->actions->first)[trigger->position]);
    for (unsigned pair = 0; pair < pairs; pair++)
        add_pair(f, trigger, 8 * pair);
    for (unsigned back = 0; back < trigger->length; back++) {
        uint32_t set = trigger_set(f->triggers, trigger, back);
        if (!f->triggers->sets[set].exact) {
            vec_push(&f->cells, (uint64_t)back << 32 | set);
            sets++;
        }
    }
    f->cells.items[head] = (more ? NODE_MORE : 0) | (trigger->wakes ? NODE_WAKES : 0) |
                           (uint64_t)trigger->length << NODE_REACH_SHIFT |
                           pairs << NODE_PAIRS_SHIFT | sets << NODE_SETS_SHIFT |
                           (uint64_t)(trigger->wakes ? f->needs->on_waking[trigger->position] : 0)
                               << NODE_NEED_SHIFT;
}

static unsigned key_at(const struct trigger_forest *f, uint32_t number, unsigned back)
{
    const struct trigger *trigger = &f->triggers->items.items[number];
    if (back >= trigger->length)
        return NO_KEY;
    const struct set_facts *facts = &f->triggers->sets[trigger_set(f->triggers, trigger, back)];
    return facts->literal ? fork_key(facts->value) : NO_KEY;
}

/* How far back to look, or RULESET_NONE if no byte helps. It goes by a sample of the triggers. */
static uint32_t best_fork(const struct trigger_forest *f, const uint32_t *numbers, size_t count)
{
    size_t stride = (count + SAMPLE - 1) / SAMPLE, sampled = (count + stride - 1) / stride;
    unsigned longest = 0;
    for (size_t i = 0; i < count; i += stride)
        longest = MAX(longest, f->triggers->items.items[numbers[i]].length);
    uint32_t best = RULESET_NONE;
    size_t least = sampled * sampled * 15 / 16;
    for (unsigned back = 0; back < longest; back++) {
        size_t sizes[KEYS + 1] = {0}, work = 0;
        for (size_t i = 0; i < count; i += stride)
            work += 2 * sizes[key_at(f, numbers[i], back)]++ + 1;
        work += sizes[NO_KEY] * (sampled - sizes[NO_KEY]);
        if (work < least) {
            least = work;
            best = back;
        }
    }
    return best;
}

/* Sorts by key. The triggers of key k then end at ends[k]. */
static void sort_by_key(const struct trigger_forest *f, uint32_t *numbers, size_t count,
                        unsigned back, size_t ends[KEYS + 2])
{
    uint32_t *unsorted = alloc_copy(numbers, count, sizeof *numbers);
    for (size_t i = 0; i < count; i++)
        ends[key_at(f, unsorted[i], back) + 1]++;
    for (unsigned key = 0; key < KEYS; key++)
        ends[key + 1] += ends[key];
    for (size_t i = 0; i < count; i++)
        numbers[ends[key_at(f, unsorted[i], back)]++] = unsorted[i];
    free(unsorted);
}

static uint32_t grow(struct trigger_forest *f, uint32_t *numbers, size_t count, unsigned depth);

static void add_fork(struct trigger_forest *f, uint32_t *numbers, size_t count, unsigned back,
                     unsigned depth)
{
    size_t ends[KEYS + 2] = {0}, node = f->cells.count;
    sort_by_key(f, numbers, count, back, ends);
    uint64_t keys = 0;
    for (unsigned key = 0; key < KEYS; key++)
        keys |= (uint64_t)(ends[key] > (key > 0 ? ends[key - 1] : 0)) << key;
    vec_reserve(&f->cells, node + FORK_CHILDREN + KEYS);
    f->cells.count += FORK_CHILDREN + (size_t)__builtin_popcountll(keys);
    f->cells.items[node] = NODE_FORK | (uint64_t)back << NODE_REACH_SHIFT;
    f->cells.items[node + FORK_KEYS] = keys;
    for (size_t key = 0, start = 0, cell = node + FORK_CHILDREN; key <= KEYS; start = ends[key++]) {
        uint32_t child = grow(f, numbers + start, ends[key] - start, depth + 1);
        if (key == NO_KEY || child != 0)
            f->cells.items[key == NO_KEY ? node + FORK_REST : cell++] = child;
    }
}

static uint32_t grow(struct trigger_forest *f, uint32_t *numbers, size_t count, unsigned depth)
{
    uint32_t node = count > 0 ? (uint32_t)f->cells.count : 0;
    uint32_t back =
        count > LEAF_TRIGGERS && depth < MOST_DEPTH ? best_fork(f, numbers, count) : RULESET_NONE;
    if (back != RULESET_NONE)
        add_fork(f, numbers, count, back, depth);
    for (size_t i = 0; back == RULESET_NONE && i < count; i++)
        add_record(f, &f->triggers->items.items[numbers[i]], i + 1 < count);
    return node;
}

static uint32_t trigger_tree(struct trigger_forest *forest, uint32_t *numbers, size_t count)
{
    if (forest->cells.count == 0)
        vec_push(&forest->cells, 0);
    return grow(forest, numbers, count, 0);
}

uint32_t *trigger_trees(struct trigger_forest *forest, arc_vec *members, size_t count)
{
    struct graph buckets = graph_of(members, count, false);
    uint32_t *roots = NEW(uint32_t, count);
    for (uint32_t i = 0; i < count; i++)
        roots[i] =
            trigger_tree(forest, buckets.neighbours + buckets.first[i], graph_degree(&buckets, i));
    graph_free(&buckets);
    vec_free(members);
    return roots;
}
