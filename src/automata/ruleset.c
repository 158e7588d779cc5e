/* Joins patterns into a rule set. Two positions with the same bytes and the same predecessors are
 * always live together, and so are two loops that are alike in that way. Taking a pattern's
 * strongly connected components in order, and looking each up in a map, thus shares all common
 * prefixes. */
#include "automata/ruleset.h"

#include "support/hash.h"
#include "support/text.h"

#include <assert.h>

/* In a key, a predecessor within the component is its place there, with this bit. */
#define WITHIN (UINT32_C(1) << 31)

struct joining {
    struct ruleset *ruleset;
    const struct positions *pattern;
    struct graph previous;
    uint32_t *renamed; /* by position of the pattern */
    u32_vec key;       /* for each member: its set and kind, a count, and so many predecessors */
};

static int compare_numbers(const void *a, const void *b)
{
    uint32_t left = *(const uint32_t *)a, right = *(const uint32_t *)b;
    return (left > right) - (left < right);
}

static void describe_member(struct joining *j, uint32_t member)
{
    struct position position = j->pattern->items.items[member];
    vec_push(&j->key, 2 * position.set + position.gap);
    vec_push(&j->key, 0);
    size_t first = j->key.count, count = 0;
    graph_each (previous, &j->previous, member)
        if (j->renamed[*previous] != RULESET_NONE)
            vec_push(&j->key, j->renamed[*previous]);
    uint32_t *sources = j->key.items + first;
    qsort(sources, j->key.count - first, sizeof *sources, compare_numbers);
    for (size_t i = 0; i < j->key.count - first; i++)
        if (i == 0 || sources[i] != sources[count - 1])
            sources[count++] = sources[i];
    sources[-1] = (uint32_t)count;
    j->key.count = first + count;
}

static void add_described(struct ruleset *ruleset, const u32_vec *key)
{
    uint32_t first = (uint32_t)ruleset->positions.count;
    vec_push(&ruleset->first_of, first);
    for (const uint32_t *at = key->items; at < key->items + key->count; at += 2 + at[1]) {
        uint32_t to = (uint32_t)ruleset->positions.count;
        vec_push(&ruleset->positions, (struct position){.set = at[0] / 2, .gap = at[0] % 2});
        for (const uint32_t *from = at + 2; from < at + 2 + at[1]; from++)
            vec_push(&ruleset->arcs,
                     (struct arc){*from & WITHIN ? first + (*from - WITHIN) : *from, to});
    }
}

static void join_component(struct joining *j, const uint32_t *members, uint32_t count)
{
    struct ruleset *ruleset = j->ruleset;
    j->key.count = 0;
    for (uint32_t i = 0; i < count; i++)
        j->renamed[members[i]] = WITHIN + i;
    for (uint32_t i = 0; i < count; i++)
        describe_member(j, members[i]);
    bool added = false;
    uint32_t number =
        map_add(&ruleset->components, j->key.items, j->key.count * sizeof(uint32_t), &added);
    if (added)
        add_described(ruleset, &j->key);
    for (uint32_t i = 0; i < count; i++)
        j->renamed[members[i]] = ruleset->first_of.items[number] + i;
}

static void add_reports(const struct joining *j, uint32_t primary)
{
    bool mixed = marks_are_mixed(positions_marks(j->pattern));
    for (size_t i = 0; i < j->pattern->items.count; i++) {
        uint8_t marks = j->pattern->items.items[i].marks;
        if (marks == 0 || j->renamed[i] == RULESET_NONE)
            continue;
        vec_push(&j->ruleset->reports,
                 (struct ruleset_report){j->renamed[i], primary, marks, mixed});
        j->ruleset->positions.items[j->renamed[i]].marks |= marks;
    }
}

void ruleset_add(struct ruleset *ruleset, const struct positions *pattern, uint32_t primary)
{
    size_t count = pattern->items.count;
    while (ruleset->positions.count < POSITION_ROOTS)
        vec_push(&ruleset->positions, (struct position){.set = pattern->items.items[0].set});
    struct joining j = {
        ruleset, pattern, graph_of(&pattern->arcs, count, true), NEW(uint32_t, count), {0}};
    for (uint32_t i = 0; i < count; i++)
        j.renamed[i] = i < POSITION_ROOTS ? i : RULESET_NONE;
    struct graph next = graph_of(&pattern->arcs, count, false);
    struct components components = graph_components(&next, POSITION_ROOTS);
    uint32_t start = 0;
    vec_each (end, &components.ends) {
        if (components.nodes.items[start] >= POSITION_ROOTS)
            join_component(&j, components.nodes.items + start, *end - start);
        start = *end;
    }
    add_reports(&j, primary);
    vec_push(&ruleset->primaries, primary);
    components_free(&components);
    graph_free(&next);
    graph_free(&j.previous);
    free(j.renamed);
    vec_free(&j.key);
}

void ruleset_free(struct ruleset *ruleset)
{
    map_free(&ruleset->sets);
    vec_free(&ruleset->positions);
    vec_free(&ruleset->reports);
    vec_free(&ruleset->primaries);
    vec_free(&ruleset->arcs);
    map_free(&ruleset->components);
    vec_free(&ruleset->first_of);
    graph_free(&ruleset->next);
    graph_free(&ruleset->reports_at);
    free(ruleset->depth);
    vec_free(&ruleset->stored);
    vec_free(&ruleset->chains);
    free(ruleset->stored_as);
    vec_free(&ruleset->gaps);
}

uint32_t ruleset_gap_number(const struct ruleset *ruleset, uint32_t position)
{
    const struct ruleset_gap *gap =
        bsearch(&position, ruleset->gaps.items, ruleset->gaps.count, sizeof *gap, compare_numbers);
    assert(gap);
    return (uint32_t)(gap - ruleset->gaps.items);
}

/* Folds the numbers so far into one hash, whenever they are many. */
static void mix(struct text *bytes, uint64_t number, unsigned width)
{
    enum {
        BATCH = 1 << 16
    };
    if (bytes->size >= BATCH) {
        uint64_t hash = hash_bytes(bytes->bytes, bytes->size);
        bytes->size = 0;
        text_put_integer(bytes, hash, 8, false);
    }
    text_put_integer(bytes, number, width, false);
}

uint64_t ruleset_fingerprint(const struct ruleset *ruleset)
{
    struct text bytes = {0};
    for (uint32_t set = 0; set < map_count(&ruleset->sets); set++)
        for (unsigned i = 0; i < 4; i++)
            mix(&bytes, ruleset_bytes(ruleset, set)->words[i], 8);
    for (uint32_t i = 0; i < ruleset->positions.count; i++) {
        struct position position = ruleset->positions.items[i];
        mix(&bytes,
            (uint64_t)graph_degree(&ruleset->next, i) << 32 | (2 * position.set + position.gap), 8);
        graph_each (next, &ruleset->next, i)
            mix(&bytes, *next, 4);
    }
    vec_each (report, &ruleset->reports) {
        mix(&bytes, (uint64_t)report->position << 32 | report->primary, 8);
        mix(&bytes, report->marks, 1);
    }
    uint64_t hash = hash_bytes(bytes.bytes, bytes.size);
    text_free(&bytes);
    return hash;
}
