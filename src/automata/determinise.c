/* The subset construction. A state is the sorted set of automaton states that the last byte led to,
 * with that byte's side. Assertions need the side after as well, so a set is closed when it is
 * left, once for each side after that the automaton tells apart. */
#include "automata/determinise.h"

#include "automata/byte_classes.h"

#include <string.h>

enum {
    MAY_START = 8, /* in a key's first word, beside the side before: a match may start here */
    MEMO_SLOTS = 64,
    SHORT_SET = 24,
    BLAME_SAMPLE = 2048,
    PROGRESS_STRIDE = 1024,
};

struct subsets {
    const struct nfa *nfa;
    const struct determinise_options *options;
    uint32_t *first_edge;   /* by state, into `edges`; one more at the end */
    struct nfa_edge *edges; /* sorted by the state that they leave */
    /* By side: the first side that no assertion tells from it. */
    uint8_t same_before[SIDE_COUNT], same_after[SIDE_COUNT];
    struct byte_classes classes;
    VEC(uint8_t) set_classes; /* the classes within each byte set, end to end */
    u32_vec first_class;      /* by byte set, into `set_classes`; one more at the end */

    struct map keys; /* by state */
    u32_vec next;
    VEC(uint8_t) final;
    uint64_t steps;

    u32_vec closure, key, targets[256];
    uint64_t *visited, visit; /* by state: the number of the last closure that held it */
    uint64_t *claimed, claim; /* by family: the number of the last key that held one of it */
    uint64_t *bitmap;         /* by state, for sorting; all zero between uses */
};

static void index_edges(struct subsets *s)
{
    size_t states = s->nfa->states.count;
    s->first_edge = NEW(uint32_t, states + 2);
    s->edges = NEW(struct nfa_edge, s->nfa->edges.count);
    vec_each (edge, &s->nfa->edges)
        s->first_edge[edge->from + 2]++;
    for (size_t state = 0; state < states; state++)
        s->first_edge[state + 2] += s->first_edge[state + 1];
    vec_each (edge, &s->nfa->edges)
        s->edges[s->first_edge[edge->from + 1]++] = *edge;
    s->visited = NEW(uint64_t, states);
    s->claimed = NEW(uint64_t, states);
    s->bitmap = NEW(uint64_t, states / 64 + 1);
}

static void find_classes(struct subsets *s)
{
    nfa_group_sides(s->nfa, false, s->same_before);
    nfa_group_sides(s->nfa, true, s->same_after);
    s->classes = BYTE_CLASSES_WHOLE;
    byte_classes_split(&s->classes, &s->options->alphabet);
    for (unsigned side = SIDE_LF; side < SIDE_OTHER; side++) {
        if (s->same_before[side] == s->same_before[SIDE_OTHER] &&
            s->same_after[side] == s->same_after[SIDE_OTHER])
            continue;
        struct byteset members = {{0}};
        for (unsigned byte = 0; byte < 128; byte++)
            if (side_of(byte) == side)
                byteset_add(&members, byte);
        byte_classes_split(&s->classes, &members);
    }

    uint32_t sets = map_count(&s->nfa->sets);
    for (uint32_t i = 0; i < sets; i++)
        byte_classes_split(&s->classes, map_key(&s->nfa->sets, i, NULL));
    vec_push(&s->first_class, 0);
    for (uint32_t i = 0; i < sets; i++) {
        const struct byteset *set = map_key(&s->nfa->sets, i, NULL);
        for (uint32_t c = 0; c < s->classes.count; c++)
            if (byteset_has(set, s->classes.least[c]))
                vec_push(&s->set_classes, (uint8_t)c);
        vec_push(&s->first_class, (uint32_t)s->set_classes.count);
    }
}

static void visit(struct subsets *s, uint32_t state)
{
    if (s->visited[state] == s->visit)
        return;
    s->visited[state] = s->visit;
    vec_push(&s->closure, state);
}

/* Follows the assertions that hold from closure[from] on, and files each byte edge's target. */
static void close_from(struct subsets *s, size_t from, unsigned before, unsigned after)
{
    for (size_t i = from; i < s->closure.count; i++) {
        uint32_t state = s->closure.items[i];
        for (uint32_t e = s->first_edge[state]; e < s->first_edge[state + 1]; e++) {
            struct nfa_edge edge = s->edges[e];
            s->steps += 2;
            if (!edge.reads) {
                if (assertion_holds(edge.label, before, after))
                    visit(s, edge.to);
                continue;
            }
            const uint32_t *range = &s->first_class.items[edge.label];
            for (uint32_t k = range[0]; k < range[1]; k++)
                vec_push(&s->targets[s->set_classes.items[k]], edge.to);
            s->steps += range[1] - range[0];
        }
    }
}

static bool accepts(const struct subsets *s)
{
    return s->visited[NFA_ACCEPT] == s->visit &&
           (s->visited[NFA_SECOND] == s->visit) == s->options->intersect;
}

/* Fills `targets` for leaving a state before the given side. Returns whether a match ends there. */
static bool leave(struct subsets *s, uint32_t state, unsigned after)
{
    size_t size = 0;
    const uint32_t *key = map_key(&s->keys, state, &size);
    unsigned before = key[0] % MAY_START;
    s->visit++;
    s->closure.count = 0;
    for (uint32_t c = 0; c < s->classes.count; c++)
        s->targets[c].count = 0;
    for (size_t i = 1; i < size / sizeof *key; i++)
        visit(s, key[i]);
    close_from(s, 0, before, after);
    bool non_empty = accepts(s);
    if (key[0] & MAY_START) {
        size_t closed = s->closure.count;
        visit(s, NFA_START);
        close_from(s, closed, before, after);
    }
    return s->options->empty_matches ? accepts(s) : non_empty;
}

/* Sorts the items, and returns their number, which is less if repeated ones were dropped. */
static size_t sort_states(struct subsets *s, uint32_t *items, size_t count)
{
    if (count <= SHORT_SET) {
        for (size_t i = 1; i < count; i++) {
            uint32_t item = items[i];
            size_t j = i;
            for (; j > 0 && items[j - 1] > item; j--)
                items[j] = items[j - 1];
            items[j] = item;
        }
        return count;
    }
    uint32_t low = UINT32_MAX, high = 0;
    for (size_t i = 0; i < count; i++) {
        s->bitmap[items[i] / 64] |= UINT64_C(1) << (items[i] % 64);
        low = MIN(low, items[i] / 64);
        high = MAX(high, items[i] / 64);
    }
    s->steps += (high - low) / 4;
    count = 0;
    for (uint32_t word = low; word <= high; word++)
        for (; s->bitmap[word] != 0; s->bitmap[word] &= s->bitmap[word] - 1)
            items[count++] = word * 64 + (uint32_t)__builtin_ctzll(s->bitmap[word]);
    return count;
}

static uint32_t intern(struct subsets *s, uint32_t header, const u32_vec *targets)
{
    vec_reserve(&s->key, targets->count + 1);
    uint32_t *key = s->key.items;
    key[0] = header;
    if (targets->count > 0)
        memcpy(key + 1, targets->items, targets->count * sizeof *key);
    size_t count = sort_states(s, key + 1, targets->count), kept = 1;
    s->claim++;
    for (size_t i = 1; i <= count; i++) {
        uint32_t family = s->nfa->states.items[key[i]].family;
        uint64_t *claimed = &s->claimed[family != 0 ? family : key[i]];
        if (*claimed != s->claim)
            key[kept++] = key[i];
        *claimed = s->claim;
    }
    s->steps += 2 * targets->count + 16;
    return map_add(&s->keys, key, kept * sizeof *key, NULL);
}

static uint32_t header_after(const struct subsets *s, uint32_t byte_class)
{
    return s->same_before[side_of(s->classes.least[byte_class])] |
           (s->options->floating ? MAY_START : 0);
}

static bool lead_alike(const struct subsets *s, uint32_t a, uint32_t b)
{
    const u32_vec *x = &s->targets[a], *y = &s->targets[b];
    return x->count == y->count && header_after(s, a) == header_after(s, b) &&
           (x->count == 0 || memcmp(x->items, y->items, x->count * sizeof *x->items) == 0);
}

/* Fills the row's entries for the classes of one side. Most classes have the same targets as an
 * earlier one, which a small memo finds without sorting or hashing the set. */
static void fill_row(struct subsets *s, uint32_t state, unsigned after, uint32_t *row)
{
    uint16_t memo[MEMO_SLOTS] = {0}; /* a class plus one */
    for (uint32_t c = 0; c < s->classes.count; c++) {
        unsigned byte = s->classes.least[c];
        if (s->same_after[side_of(byte)] != after)
            continue;
        if (!byteset_has(&s->options->alphabet, byte)) {
            row[c] = state;
            continue;
        }
        const u32_vec *targets = &s->targets[c];
        uint32_t header = header_after(s, c);
        size_t sum = header + targets->count * 7;
        if (targets->count > 0)
            sum += targets->items[0] * 3 + vec_last(targets) * 11;
        uint16_t *slot = &memo[sum % MEMO_SLOTS];
        row[c] = *slot != 0 && lead_alike(s, c, *slot - 1u) ? row[*slot - 1]
                                                            : intern(s, header, targets);
        *slot = (uint16_t)(c + 1);
    }
    s->steps += s->classes.count;
}

static void expand(struct subsets *s, uint32_t state)
{
    vec_reserve(&s->next, s->next.count + s->classes.count);
    unsigned sides = 0;
    for (unsigned after = 0; after < SIDE_COUNT; after++) {
        if (s->same_after[after] != after) {
            sides |= ((sides >> s->same_after[after]) & 1) << after;
            continue;
        }
        sides |= (unsigned)leave(s, state, after) << after;
        fill_row(s, state, after, s->next.items + s->next.count);
    }
    s->next.count += s->classes.count;
    vec_push(&s->final, (uint8_t)sides);
}

/* The origin that has the most distinct states in the newest sets. */
static uint32_t blame(struct subsets *s)
{
    s->visit++;
    s->closure.count = 0;
    uint32_t count = map_count(&s->keys);
    for (uint32_t state = count - MIN(count, BLAME_SAMPLE); state < count; state++) {
        size_t size = 0;
        const uint32_t *key = map_key(&s->keys, state, &size);
        for (size_t i = 1; i < size / sizeof *key; i++)
            visit(s, key[i]);
    }
    struct map origins = {0};
    uint32_t *votes = NEW(uint32_t, s->closure.count), most = 0, worst = 0;
    vec_each (state, &s->closure) {
        uint32_t origin = s->nfa->states.items[*state].origin;
        uint32_t tally = ++votes[map_add(&origins, &origin, sizeof origin, NULL)];
        if (tally > most && *state >= NFA_FIXED_STATES) {
            most = tally;
            worst = origin;
        }
    }
    free(votes);
    map_free(&origins);
    return worst;
}

static bool within(struct subsets *s, const struct budget *budget, struct overflow *overflow)
{
    uint64_t cells = s->next.count + s->keys.keys.count / sizeof(uint32_t);
    if (budget_allows(budget, map_count(&s->keys), cells, s->steps, overflow))
        return true;
    overflow->origin = blame(s);
    return false;
}

static void subsets_free(struct subsets *s)
{
    free(s->first_edge);
    free(s->edges);
    vec_free(&s->set_classes);
    vec_free(&s->first_class);
    map_free(&s->keys);
    vec_free(&s->next);
    vec_free(&s->final);
    vec_free(&s->closure);
    vec_free(&s->key);
    for (uint32_t c = 0; c < s->classes.count; c++)
        vec_free(&s->targets[c]);
    free(s->visited);
    free(s->claimed);
    free(s->bitmap);
}

bool determinise(const struct nfa *nfa, const struct determinise_options *options,
                 struct budget *budget, struct dfsm *acceptor, uint32_t *entries,
                 struct overflow *overflow)
{
    struct subsets s = {.nfa = nfa, .options = options};
    index_edges(&s);
    find_classes(&s);
    const u32_vec nothing = {0};
    intern(&s, SIDE_EDGE | MAY_START, &nothing);
    for (unsigned side = 0; entries && side < SIDE_COUNT; side++)
        entries[side] = intern(&s, s.same_before[side] | MAY_START, &nothing);

    bool fits = true;
    for (uint32_t state = 0; fits && state < map_count(&s.keys); state++) {
        expand(&s, state);
        fits = within(&s, budget, overflow);
        if (state % PROGRESS_STRIDE == PROGRESS_STRIDE - 1)
            progress_update(budget->progress, state, 0);
    }
    budget_spend(budget, s.steps);
    if (fits) {
        *acceptor = (struct dfsm){.states = map_count(&s.keys),
                                  .classes = s.classes.count,
                                  .next = s.next.items,
                                  .report = NEW(uint8_t, s.next.count),
                                  .final = s.final.items};
        memcpy(acceptor->class_of, s.classes.class_of, sizeof acceptor->class_of);
        s.next.items = NULL;
        s.final.items = NULL;
    }
    subsets_free(&s);
    return fits;
}
