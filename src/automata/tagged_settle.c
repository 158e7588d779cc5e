/* Gives loops the meaning that they have in PCRE2, where a round that reads nothing is the last.
 *
 * Loops nest, so all that a path must know is how many of the innermost ones are *fresh*: have read
 * nothing in this round. Each node is copied for each such count with which it can be reached, and
 * after that no cycle reads nothing. A match that must read is one more loop around the whole. */
#include "automata/tagged_graph.h"

struct visit {
    uint32_t node, fresh;
};

struct settling {
    const struct tagged_graph *old;
    struct tagged_graph graph;
    const uint32_t *renumbered;
    struct map visits;
    u32_vec copies; /* by visit: its node in `graph` */
};

static bool does_nothing(const struct settling *s, const struct tagged_node *node)
{
    if (node->kind == TAGGED_SAVE)
        return s->renumbered && s->renumbered[node->value / 2] == TAGGED_NO_GROUP;
    return node->kind == TAGGED_JUMP ||
           (node->kind == TAGGED_ASSERT && node->value == ASSERT_NOTHING);
}

/* Moves on to the first node that will have a copy. */
static struct visit pass_over(const struct settling *s, struct visit at)
{
    for (;; s->graph.store->parts++) {
        const struct tagged_node *node = &s->old->nodes.items[at.node];
        if (node->kind == TAGGED_LEAVE && at.fresh > 0)
            at = (struct visit){node->other, at.fresh - 1};
        else if (node->kind == TAGGED_ENTER)
            at = (struct visit){node->next, at.fresh + 1};
        else if (node->kind == TAGGED_LEAVE || does_nothing(s, node))
            at.node = node->next;
        else
            return (struct visit){at.node, node->kind == TAGGED_READ ? 0 : at.fresh};
    }
}

static uint32_t copy_of(struct settling *s, uint32_t node, uint32_t fresh)
{
    struct visit at = pass_over(s, (struct visit){node, fresh});
    if (at.node == TAGGED_MATCH || at.node == TAGGED_DEAD)
        return at.node == TAGGED_MATCH && at.fresh == 0 ? TAGGED_MATCH : TAGGED_DEAD;
    bool added = false;
    uint32_t number = map_add(&s->visits, &at, sizeof at, &added);
    if (added)
        vec_push(&s->copies, tagged_reserve(&s->graph));
    return s->copies.items[number];
}

/* Within a fresh loop it matters whether a run takes any byte, so its first is a choice. */
static struct tagged_node split_run(struct settling *s, struct tagged_node run, uint32_t fresh)
{
    uint32_t none = copy_of(s, run.next, fresh), rest = copy_of(s, run.next, 0);
    run.next = rest;
    run.other -= run.other != TAGGED_ENDLESS;
    if (run.other > 0)
        rest = tagged_add(&s->graph, run);
    uint32_t some = tagged_add(
        &s->graph, (struct tagged_node){.kind = TAGGED_READ, .value = run.value, .next = rest});
    return run.lazy ? tagged_choice(none, some) : tagged_choice(some, none);
}

static struct tagged_node contents_of(struct settling *s, struct visit at)
{
    struct tagged_node node = s->old->nodes.items[at.node];
    if (node.kind == TAGGED_RUN && at.fresh > 0)
        return split_run(s, node, at.fresh);
    node.next = copy_of(s, node.next, at.fresh);
    if (node.kind == TAGGED_CHOICE)
        node.other = copy_of(s, node.other, at.fresh);
    if (node.kind == TAGGED_SAVE && s->renumbered)
        node.value = 2 * s->renumbered[node.value / 2] + node.value % 2;
    return node;
}

bool tagged_settle(struct tagged_graph *graph, bool must_read, const uint32_t *renumbered)
{
    struct settling s = {
        .old = graph, .graph = tagged_graph_new(graph->store), .renumbered = renumbered};
    uint32_t entry = copy_of(&s, TAGGED_START, must_read);
    s.graph.nodes.items[TAGGED_START].next = entry;
    for (uint32_t i = 0; i < s.copies.count && tagged_fits(graph->store); i++) {
        struct tagged_node node =
            contents_of(&s, *(const struct visit *)map_key(&s.visits, i, NULL));
        s.graph.nodes.items[s.copies.items[i]] = node;
    }
    map_free(&s.visits);
    vec_free(&s.copies);
    tagged_graph_free(graph);
    *graph = s.graph;
    return tagged_fits(graph->store);
}
