/* Writes each gap's record, and lists the gaps of each stop set. */
#include "backend/plan/gap_tables.h"

#include "automata/ruleset_layout.h"
#include "support/bits.h"

#include <fusm_ruleset.h>
#include <string.h>

uint32_t state_bit(size_t item)
{
    return (uint32_t)(item / RULESET_WORD_BITS * 32 + item % RULESET_WORD_BITS);
}

static void add_stop(struct gap_tables *tables, const struct ruleset *ruleset, uint32_t set)
{
    struct byteset stops = byteset_complement(*ruleset_bytes(ruleset, set));
    vec_push(&tables->stops, set);
    vec_push(&tables->stops, byteset_count(&stops));
    for (unsigned i = 0, byte = byteset_next(&stops, 0); i < STOP_BYTES; i++) {
        vec_push(&tables->stops, byte);
        byte = byteset_next(&stops, byte + 1) < 256 ? byteset_next(&stops, byte + 1) : byte;
    }
}

static void add_gap(struct gap_tables *tables, struct fusm_gap gap)
{
    size_t words = sizeof gap / sizeof(uint32_t);
    while (tables->first_waiting.count <= gap.wait_bit / 32)
        vec_push(&tables->first_waiting, (uint32_t)(tables->gaps.count / words));
    vec_reserve(&tables->gaps, tables->gaps.count + words);
    memcpy(tables->gaps.items + tables->gaps.count, &gap, sizeof gap);
    tables->gaps.count += words;
}

/* The arcs lead from stop sets to live bits. */
static void list_members(struct gap_tables *tables, const arc_vec *members, uint32_t stops)
{
    struct graph graph = graph_of(members, stops, false);
    u32_vec *pairs = &tables->stop_gaps;
    vec_push(&tables->stop_first, 0);
    for (uint32_t stop = 0; stop < stops; stop++) {
        graph_each (bit, &graph, stop) {
            if (pairs->count / 2 == vec_last(&tables->stop_first) ||
                pairs->items[pairs->count - 2] != *bit / 32) {
                vec_push(pairs, *bit / 32);
                vec_push(pairs, 0);
            }
            vec_last(pairs) |= UINT32_C(1) << *bit % 32;
        }
        vec_push(&tables->stop_first, (uint32_t)pairs->count / 2);
    }
    graph_free(&graph);
}

struct gap_tables gap_tables_of(const struct ruleset *ruleset)
{
    struct gap_tables tables = {0};
    uint32_t *wait_bits = NEW(uint32_t, ruleset->gaps.count + ruleset->chains.count);
    ruleset_layout(ruleset, wait_bits);
    struct map sets = {0};
    arc_vec members = {0};
    for (size_t i = 0; i < ruleset->gaps.count; i++) {
        struct ruleset_gap gap = ruleset->gaps.items[i];
        bool added = false;
        uint32_t set = ruleset->positions.items[gap.position].set,
                 stop = map_add(&sets, &set, sizeof set, &added);
        if (added)
            add_stop(&tables, ruleset, set);
        add_gap(&tables, (struct fusm_gap){state_bit(i), gap.depth, stop, wait_bits[i],
                                           (UINT32_C(1) << bits_for(gap.depth + 1)) - 1});
        vec_push(&members, (struct arc){stop, state_bit(i)});
    }
    vec_push(&tables.first_waiting, (uint32_t)ruleset->gaps.count);
    list_members(&tables, &members, map_count(&sets));
    vec_free(&members);
    map_free(&sets);
    free(wait_bits);
    return tables;
}

void gap_tables_free(struct gap_tables *tables)
{
    vec_free(&tables->gaps);
    vec_free(&tables->first_waiting);
    vec_free(&tables->stop_first);
    vec_free(&tables->stop_gaps);
    vec_free(&tables->stops);
}
