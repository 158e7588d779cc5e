/* Building and rewriting nondeterministic automata. */
#include "automata/nfa.h"

#include <assert.h>

struct nfa nfa_new(void)
{
    struct nfa nfa = {0};
    for (unsigned i = 0; i < NFA_FIXED_STATES; i++)
        nfa_add_state(&nfa, 0);
    return nfa;
}

void nfa_free(struct nfa *nfa)
{
    vec_free(&nfa->states);
    vec_free(&nfa->edges);
    map_free(&nfa->sets);
}

uint32_t nfa_add_state(struct nfa *nfa, uint32_t origin)
{
    vec_push(&nfa->states, (struct nfa_state){.origin = origin});
    return (uint32_t)nfa->states.count - 1;
}

static void add_edge(struct nfa *nfa, uint32_t from, uint32_t to, uint32_t label, bool reads)
{
    assert(from < nfa->states.count && to < nfa->states.count);
    assert(to != NFA_START && from != NFA_ACCEPT && from != NFA_SECOND);
    vec_push(&nfa->edges, (struct nfa_edge){from, to, label & INT32_MAX, reads});
}

void nfa_add_bytes(struct nfa *nfa, uint32_t from, uint32_t to, const struct byteset *set)
{
    add_edge(nfa, from, to, map_add(&nfa->sets, set, sizeof *set, NULL), true);
}

void nfa_add_assertion(struct nfa *nfa, uint32_t from, uint32_t to, uint32_t assertion)
{
    add_edge(nfa, from, to, assertion, false);
}

void nfa_embed(struct nfa *nfa, const struct nfa *piece, uint32_t from, uint32_t to, bool backwards,
               uint32_t origin)
{
    uint32_t ends[2] = {[NFA_START] = backwards ? to : from, [NFA_ACCEPT] = backwards ? from : to};
    uint32_t shift = (uint32_t)nfa->states.count - NFA_FIXED_STATES;
    for (size_t i = NFA_FIXED_STATES; i < piece->states.count; i++)
        nfa_add_state(nfa, origin);
    vec_each (edge, &piece->edges) {
        uint32_t tail = backwards ? edge->to : edge->from, head = backwards ? edge->from : edge->to;
        tail = tail <= NFA_ACCEPT ? ends[tail] : tail + shift;
        head = head <= NFA_ACCEPT ? ends[head] : head + shift;
        if (edge->reads)
            nfa_add_bytes(nfa, tail, head, map_key(&piece->sets, edge->label, NULL));
        else
            nfa_add_assertion(nfa, tail, head,
                              backwards ? assertion_mirrored(edge->label) : edge->label);
    }
}

/* A minimal acceptor has at most one. Returns the number of states if it has none. */
static uint32_t dead_state(const struct dfsm *acceptor)
{
    for (uint32_t state = 0; state < acceptor->states; state++) {
        bool dead = acceptor->final[state] == 0;
        for (uint32_t c = 0; dead && c < acceptor->classes; c++)
            dead = acceptor->next[dfsm_edge(acceptor, state, c)] == state;
        if (dead)
            return state;
    }
    return acceptor->states;
}

/* One edge for each state that `state` leads to. */
static void add_row(struct nfa *nfa, const struct dfsm *acceptor, const struct byteset *members,
                    uint32_t state, uint32_t dead)
{
    const uint32_t *row = &acceptor->next[dfsm_edge(acceptor, state, 0)];
    bool done[256] = {false};
    for (uint32_t c = 0; c < acceptor->classes; c++) {
        if (done[c] || row[c] == dead)
            continue;
        struct byteset set = {{0}};
        for (uint32_t other = c; other < acceptor->classes; other++)
            if (row[other] == row[c]) {
                set = byteset_union(set, members[other]);
                done[other] = true;
            }
        nfa_add_bytes(nfa, NFA_FIXED_STATES + state, NFA_FIXED_STATES + row[c], &set);
    }
}

struct nfa nfa_of_acceptor(const struct dfsm *acceptor, const uint32_t entries[SIDE_COUNT])
{
    struct byteset members[256] = {{{0}}};
    for (unsigned byte = 0; byte < 256; byte++)
        byteset_add(&members[acceptor->class_of[byte]], byte);

    struct nfa nfa = nfa_new();
    uint32_t dead = dead_state(acceptor);
    for (uint32_t state = 0; state < acceptor->states; state++)
        nfa_add_state(&nfa, 0);
    for (uint32_t state = 0; state < acceptor->states; state++) {
        uint32_t own = NFA_FIXED_STATES + state;
        unsigned before = 0, after = acceptor->final[state];
        for (unsigned side = 0; side < SIDE_COUNT; side++)
            before |= (unsigned)(entries[side] == state) << side;
        if (before != 0 && state != dead)
            nfa_add_assertion(&nfa, NFA_START, own, assertion_between(before, ANY_SIDE));
        if (after != 0)
            nfa_add_assertion(&nfa, own, NFA_ACCEPT, assertion_between(ANY_SIDE, after));
        add_row(&nfa, acceptor, members, state, dead);
    }
    return nfa;
}

/* By state: whether NFA_ACCEPT can be reached without reading or asserting anything. */
static bool *find_accepting(const struct nfa *nfa)
{
    /* The free edges into each state, as lists of edge numbers plus one. */
    uint32_t *first = NEW(uint32_t, nfa->states.count), *next = NEW(uint32_t, nfa->edges.count);
    for (uint32_t i = 0; i < nfa->edges.count; i++) {
        const struct nfa_edge *edge = &nfa->edges.items[i];
        if (!edge->reads && edge->label == ASSERT_NOTHING) {
            next[i] = first[edge->to];
            first[edge->to] = i + 1;
        }
    }
    bool *accepting = NEW(bool, nfa->states.count);
    u32_vec pending = {0};
    accepting[NFA_ACCEPT] = true;
    vec_push(&pending, NFA_ACCEPT);
    while (pending.count > 0)
        for (uint32_t i = first[vec_pop(&pending)]; i != 0; i = next[i - 1]) {
            uint32_t from = nfa->edges.items[i - 1].from;
            if (!accepting[from])
                vec_push(&pending, from);
            accepting[from] = true;
        }
    vec_free(&pending);
    free(first);
    free(next);
    return accepting;
}

void nfa_accept_early(struct nfa *nfa)
{
    bool *accepting = find_accepting(nfa);
    size_t kept = 0;
    vec_each (edge, &nfa->edges) {
        if (accepting[edge->to])
            edge->to = NFA_ACCEPT;
        if (!accepting[edge->from])
            nfa->edges.items[kept++] = *edge;
    }
    nfa->edges.count = kept;
    if (accepting[NFA_START])
        nfa_add_assertion(nfa, NFA_START, NFA_ACCEPT, ASSERT_NOTHING);
    free(accepting);
}

void nfa_group_sides(const struct nfa *nfa, bool after, uint8_t same[SIDE_COUNT])
{
    bool differ[SIDE_COUNT][SIDE_COUNT] = {{false}};
    vec_each (edge, &nfa->edges) {
        if (edge->reads || edge->label == ASSERT_NOTHING)
            continue;
        uint32_t rows = after ? assertion_mirrored(edge->label) : edge->label;
        for (unsigned a = 0; a < SIDE_COUNT; a++)
            for (unsigned b = 0; b < a; b++)
                differ[a][b] |= ((rows >> a * SIDE_COUNT ^ rows >> b * SIDE_COUNT) & ANY_SIDE) != 0;
    }
    for (unsigned side = 0; side < SIDE_COUNT; side++)
        for (same[side] = 0; differ[side][same[side]];)
            same[side]++;
}
