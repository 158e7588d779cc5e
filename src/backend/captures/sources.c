/* A list holds not just a node's sources, but theirs too, so that a sweep takes in a chain of
 * choices and tags at once. It stops at assertions, which depend on the position, and when it has
 * grown long. The nodes at which it stops get lists of their own. */
#include "backend/captures/sources.h"

#include <string.h>

enum {
    MOST_OPENED = 48, /* nodes whose sources one list holds */
};

struct lister {
    const struct tagged *automaton;
    const struct back_edges *edges;
    struct sources *by_word; /* the list so far */
    u32_vec words;           /* that it has */
    u32_vec opened;
    u32_vec wanted; /* the nodes that need a list; some may have one */
};

struct back_edges back_edges_of(const struct tagged *automaton)
{
    uint32_t count = automaton->node_count, targets[2];
    struct back_edges edges = {memset(NEW(uint32_t, count), 0xff, count * sizeof(uint32_t)),
                               NEW(uint32_t, 2 * (size_t)count)};
    for (uint32_t node = 0; node < count; node++)
        for (unsigned i = tagged_moves(&automaton->nodes[node], targets); i-- > 0;) {
            edges.next[2 * node + i] = edges.first[targets[i]];
            edges.first[targets[i]] = 2 * node + i;
        }
    return edges;
}

void back_edges_free(struct back_edges *edges)
{
    free(edges->first);
    free(edges->next);
}

static void add_source(struct lister *l, uint32_t node)
{
    struct sources *sources = &l->by_word[node / WORD_BITS];
    uint32_t bit = UINT32_C(1) << node % WORD_BITS;
    if (sources->nodes & bit)
        return;
    if (sources->nodes == 0)
        vec_push(&l->words, node / WORD_BITS);
    sources->nodes |= bit;
    if (!is_entered(l->automaton, l->edges, node))
        return;
    if (l->automaton->nodes[node].kind != TAGGED_ASSERT && l->opened.count < MOST_OPENED) {
        vec_push(&l->opened, node);
    } else {
        sources->unfinished |= bit;
        vec_push(&l->wanted, node);
    }
}

static void write_list(struct lister *l, uint32_t node, u32_vec *cells)
{
    l->opened.count = l->words.count = 0;
    vec_push(&l->opened, node);
    for (size_t i = 0; i < l->opened.count; i++)
        for (uint32_t edge = l->edges->first[l->opened.items[i]]; edge != NO_EDGE;
             edge = l->edges->next[edge])
            add_source(l, edge / 2);
    vec_reserve(cells, cells->count + l->words.count * CELLS_IN(sources) + 1);
    vec_each (word, &l->words) {
        l->by_word[*word].word = *word;
        memcpy(cells->items + cells->count, &l->by_word[*word], sizeof(struct sources));
        cells->count += CELLS_IN(sources);
        l->by_word[*word] = (struct sources){0};
    }
    vec_push(cells, 0);
}

void sources_write(struct capture_table *table, uint32_t head, const struct tagged *automaton,
                   const struct back_edges *edges)
{
    struct lister l = {automaton, edges,
                       .by_word = NEW(struct sources, automaton->node_count / WORD_BITS + 1)};
    vec_push(&l.wanted, TAGGED_MATCH);
    for (uint32_t node = 0; node < automaton->node_count; node++)
        if (tagged_reads(&automaton->nodes[node]) && is_entered(automaton, edges, node))
            vec_push(&l.wanted, node);
    while (l.wanted.count > 0) {
        uint32_t node = vec_pop(&l.wanted);
        struct step *step = &steps_of(head_at(table, head))[node];
        if (step->sources > 0)
            continue;
        step->sources = (uint32_t)table->cells.count - head;
        write_list(&l, node, &table->cells);
    }
    free(l.by_word);
    vec_free(&l.words);
    vec_free(&l.opened);
    vec_free(&l.wanted);
}
