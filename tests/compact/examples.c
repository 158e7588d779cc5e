/* A walk mostly takes a step towards a root, and now and then any step, which goes round loops. */
#include "compact/compacting.h"

struct examples examples_of(const struct ruleset *ruleset)
{
    size_t count = ruleset->positions.count;
    struct examples examples = {.ruleset = ruleset, .distance = NEW(uint32_t, count)};
    arc_vec arcs = {0};
    u32_vec queue = {0};
    vec_push(&queue, POSITION_FLOATING);
    vec_push(&queue, POSITION_ANCHOR);
    for (size_t i = 0; i < queue.count; i++)
        graph_each (next, &ruleset->next, queue.items[i]) {
            vec_push(&arcs, (struct arc){queue.items[i], *next});
            if (examples.distance[*next] > 0)
                continue;
            examples.distance[*next] = examples.distance[queue.items[i]] + 1;
            vec_push(&queue, *next);
        }
    examples.previous = graph_of(&arcs, count, true);
    vec_free(&arcs);
    vec_free(&queue);
    return examples;
}

void examples_free(struct examples *examples)
{
    graph_free(&examples->previous);
    free(examples->distance);
}

/* Printable bytes are the likelier, as they are what other rules begin with. */
static char byte_of(const struct byteset *bytes, struct random *random)
{
    unsigned byte = byteset_next(bytes, random_below(random, 8) ? 32 + random_below(random, 95)
                                                                : random_below(random, 256));
    return (char)(byte < 256 ? byte : byteset_next(bytes, 0));
}

static uint32_t step_back(const struct examples *examples, uint32_t position, bool wanders,
                          struct random *random)
{
    const uint32_t *ways = examples->previous.neighbours + examples->previous.first[position];
    uint32_t count = graph_degree(&examples->previous, position), way = random_below(random, count);
    while (!wanders && examples->distance[ways[way]] >= examples->distance[position])
        way = (way + 1) % count;
    return ways[way];
}

bool examples_put(const struct examples *examples, size_t report, bool near, struct text *out,
                  struct random *random)
{
    const struct ruleset *ruleset = examples->ruleset;
    uint32_t position = ruleset->reports.items[report].position,
             wandering = random_below(random, 8);
    VEC(char) backwards = {0};
    while (position >= POSITION_ROOTS) {
        struct position at = ruleset->positions.items[position];
        for (uint32_t count = at.gap ? random_below(random, 1 << wandering) : 1; count > 0; count--)
            vec_push(&backwards, byte_of(ruleset_bytes(ruleset, at.set), random));
        position = step_back(examples, position,
                             backwards.count < 300 && random_below(random, 8) < wandering, random);
    }
    size_t flaw = near ? random_below(random, (uint32_t)backwards.count) : SIZE_MAX;
    while (backwards.count > 0) {
        char byte = vec_pop(&backwards);
        uint32_t kind = backwards.count == flaw ? random_below(random, 4) : UINT32_MAX;
        if (kind == 0 || kind == 1)
            text_append(out, kind == 0 ? &byte : &"\n\r _"[random_below(random, 4)], 1);
        if (kind != 1 && kind != 2)
            text_append(out, &(char){(char)(byte ^ (kind == 3 ? 0x20 : 0))}, 1);
    }
    vec_free(&backwards);
    return position == POSITION_ANCHOR;
}
