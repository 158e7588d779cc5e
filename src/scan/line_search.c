/* Thompson's simulation, from the line's end to its start. A thread carries the end of its match,
 * and of two that meet in a state the older goes on, so each start gets its longest match in one
 * pass. */
#include "scan/line_search.h"

#include <string.h>
#include <unictype.h>
#include <unistr.h>

struct thread {
    uint32_t state, end;
};

typedef VEC(struct thread) thread_vec;

struct search_graph {
    const struct nfa *nfa;
    uint32_t *first; /* by state, and one more: its first edge */
    struct nfa_edge *edges;
    uint64_t *seen; /* by state: the last round that reached it */
    uint64_t round;
    struct byteset lasts; /* the bytes that a match may end with; all if it may be empty */
    thread_vec now, next;
    u32_vec stack;
};

/* ---- Words ---- */

/* As glibc's iswalnum has it, and so GNU grep. */
static bool is_word_character(ucs4_t character)
{
    return character == '_' || uc_is_property_alphabetic(character) ||
           uc_is_general_category(character, UC_DECIMAL_DIGIT_NUMBER);
}

/* Whether the byte at `at` is part of a word character. Bytes that are not UTF-8 are in none. The
 * place of its first byte goes to `first`, and the one after its last to `end`. */
static bool is_in_word(const uint8_t *text, size_t size, size_t at, size_t *first, size_t *end)
{
    size_t lead = at;
    while (lead > 0 && at - lead < 3 && (text[lead] & 0xc0) == 0x80)
        lead--;
    ucs4_t character = 0;
    int length = u8_mbtoucr(&character, text + lead, size - lead);
    bool valid = length > 0 && lead + (size_t)length > at;
    *first = valid ? lead : at;
    *end = valid ? lead + (size_t)length : at + 1;
    return valid && is_word_character(character);
}

static bool word_may_start(const uint8_t *text, size_t size, size_t at)
{
    size_t first = 0, end = 0;
    return at == 0 || (!is_in_word(text, size, at - 1, &first, &end) && end == at);
}

static bool word_may_end(const uint8_t *text, size_t size, size_t at)
{
    size_t first = 0, end = 0;
    return at == size || (!is_in_word(text, size, at, &first, &end) && first == at);
}

bool line_search_must_confirm(const struct line_search *search, const char *text, size_t size)
{
    uint8_t all = 0;
    for (size_t i = 0; search->words && i < size; i++)
        all |= (uint8_t)text[i];
    return all >= 0x80;
}

/* ---- The graph ---- */

static const struct byteset *bytes_of(const struct search_graph *g, const struct nfa_edge *edge)
{
    return map_key(&g->nfa->sets, edge->label, NULL);
}

static void reach(struct search_graph *g, uint32_t state)
{
    if (g->seen[state] != g->round)
        vec_push(&g->stack, state);
    g->seen[state] = g->round;
}

static void find_lasts(struct search_graph *g)
{
    g->round++;
    for (reach(g, NFA_START); g->stack.count > 0;) {
        uint32_t state = vec_pop(&g->stack);
        for (const struct nfa_edge *edge = g->edges + g->first[state];
             edge < g->edges + g->first[state + 1]; edge++)
            if (edge->reads)
                g->lasts = byteset_union(g->lasts, *bytes_of(g, edge));
            else
                reach(g, edge->to);
    }
    if (g->seen[NFA_ACCEPT] == g->round)
        g->lasts = ALL_BYTES;
}

static void make_graph(struct search_graph *g, const struct nfa *nfa)
{
    size_t states = nfa->states.count;
    *g = (struct search_graph){nfa, NEW(uint32_t, states + 2),
                               NEW(struct nfa_edge, nfa->edges.count), NEW(uint64_t, states),
                               .round = 0};
    vec_each (edge, &nfa->edges)
        g->first[edge->from + 2]++;
    for (size_t i = 2; i < states + 2; i++)
        g->first[i] += g->first[i - 1];
    vec_each (edge, &nfa->edges)
        g->edges[g->first[edge->from + 1]++] = *edge;
    find_lasts(g);
}

void line_search_free(struct line_search *search)
{
    for (size_t i = 0; search->graphs && i < search->primaries; i++) {
        struct search_graph *g = &search->graphs[i];
        free(g->first);
        free(g->edges);
        free(g->seen);
        vec_free(&g->now);
        vec_free(&g->next);
        vec_free(&g->stack);
    }
    free(search->graphs);
    vec_free(&search->spans);
}

/* ---- The search ---- */

#define NO_END UINT32_MAX

/* Takes the threads over the byte before `at`. Returns the end of the longest match from `at`. */
static uint32_t step(struct search_graph *g, const uint8_t *text, size_t size, size_t at)
{
    unsigned behind = at < size ? side_of(text[at]) : SIDE_EDGE;
    unsigned ahead = at > 0 ? side_of(text[at - 1]) : SIDE_EDGE;
    uint32_t longest = NO_END;
    g->round++;
    g->next.count = 0;
    vec_each (thread, &g->now)
        for (reach(g, thread->state); g->stack.count > 0;) {
            uint32_t state = vec_pop(&g->stack);
            longest = state == NFA_ACCEPT ? thread->end : longest;
            for (const struct nfa_edge *edge = g->edges + g->first[state];
                 edge < g->edges + g->first[state + 1]; edge++)
                if (!edge->reads && assertion_holds(edge->label, behind, ahead))
                    reach(g, edge->to);
                else if (edge->reads && at > 0 && byteset_has(bytes_of(g, edge), text[at - 1]))
                    vec_push(&g->next, (struct thread){edge->to, thread->end});
        }
    thread_vec old = g->now;
    g->now = g->next;
    g->next = old;
    return longest;
}

/* From every start's longest match, last first, to those that do not overlap, in order. */
static void keep_leftmost(struct line_search *search)
{
    struct line_span *spans = search->spans.items;
    size_t count = search->spans.count, kept = 0;
    for (size_t i = 0; i < count / 2; i++) {
        struct line_span other = spans[count - 1 - i];
        spans[count - 1 - i] = spans[i];
        spans[i] = other;
    }
    for (size_t i = 0; i < count; i++)
        if (kept == 0 || spans[i].start >= spans[kept - 1].end)
            spans[kept++] = spans[i];
    search->spans.count = kept;
}

bool line_search_run(struct line_search *search, size_t primary, const char *text, size_t size,
                     bool all)
{
    if (!search->graphs)
        search->graphs = NEW(struct search_graph, search->primaries);
    struct search_graph *g = &search->graphs[primary];
    if (!g->nfa)
        make_graph(g, search->backward[primary]);
    const uint8_t *bytes = (const uint8_t *)text;
    bool found = false;
    search->spans.count = g->now.count = 0;
    for (size_t at = size + 1; at-- > 0 && (all || !found);) {
        if ((at == 0 || byteset_has(&g->lasts, bytes[at - 1])) &&
            (!search->words || word_may_end(bytes, size, at)))
            vec_push(&g->now, (struct thread){NFA_START, (uint32_t)at});
        uint32_t end = g->now.count > 0 ? step(g, bytes, size, at) : NO_END;
        if (end == NO_END || (search->words && !word_may_start(bytes, size, at)))
            continue;
        found = true;
        if (end > at)
            vec_push(&search->spans, (struct line_span){(uint32_t)at, end});
    }
    keep_leftmost(search);
    return found;
}
