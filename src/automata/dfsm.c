/* Making, copying and describing machines. */
#include "automata/dfsm.h"

#include "support/hash.h"
#include "support/map.h"
#include "support/text.h"

#include <assert.h>
#include <string.h>

struct dfsm dfsm_new(uint32_t states, uint32_t classes)
{
    assert(states >= 1 && classes >= 1 && classes <= 256);
    size_t edges = (size_t)states * classes;
    return (struct dfsm){.states = states,
                         .classes = classes,
                         .next = NEW(uint32_t, edges),
                         .report = NEW(uint8_t, edges),
                         .final = NEW(uint8_t, states)};
}

struct dfsm dfsm_copy(const struct dfsm *machine)
{
    size_t edges = (size_t)machine->states * machine->classes;
    struct dfsm copy = *machine;
    copy.next = alloc_copy(machine->next, edges, sizeof *copy.next);
    copy.report = alloc_copy(machine->report, edges, 1);
    copy.final = alloc_copy(machine->final, machine->states, 1);
    return copy;
}

void dfsm_free(struct dfsm *machine)
{
    free(machine->next);
    free(machine->report);
    free(machine->final);
    *machine = (struct dfsm){0};
}

static bool classes_alike(const struct dfsm *machine, uint32_t a, uint32_t b)
{
    for (uint32_t state = 0; state < machine->states; state++) {
        size_t row = dfsm_edge(machine, state, 0);
        if (machine->next[row + a] != machine->next[row + b] ||
            machine->report[row + a] != machine->report[row + b])
            return false;
    }
    return true;
}

void dfsm_merge_classes(struct dfsm *machine)
{
    /* A checksum of each column spares most of the column comparisons. */
    uint64_t sums[256] = {0};
    for (uint32_t state = 0; state < machine->states; state++)
        for (uint32_t c = 0; c < machine->classes; c++) {
            size_t edge = dfsm_edge(machine, state, c);
            sums[c] = sums[c] * 1000003 + (uint64_t)machine->next[edge] * 4 + machine->report[edge];
        }

    uint32_t kept[256], count = 0;
    uint8_t renamed[256];
    bool seen[256] = {false};
    for (unsigned byte = 0; byte < 256; byte++) {
        uint32_t old = machine->class_of[byte], c = 0;
        if (seen[old])
            continue;
        while (c < count && !(sums[kept[c]] == sums[old] && classes_alike(machine, kept[c], old)))
            c++;
        if (c == count)
            kept[count++] = old;
        seen[old] = true;
        renamed[old] = (uint8_t)c;
    }

    struct dfsm merged = dfsm_new(machine->states, count);
    for (unsigned byte = 0; byte < 256; byte++)
        merged.class_of[byte] = renamed[machine->class_of[byte]];
    memcpy(merged.final, machine->final, machine->states);
    for (uint32_t state = 0; state < machine->states; state++)
        for (uint32_t c = 0; c < count; c++) {
            size_t from = dfsm_edge(machine, state, kept[c]), to = dfsm_edge(&merged, state, c);
            merged.next[to] = machine->next[from];
            merged.report[to] = machine->report[from];
        }
    dfsm_free(machine);
    *machine = merged;
}

unsigned dfsm_event_count(const struct dfsm *machine)
{
    bool moves[256] = {false};
    for (uint32_t state = 0; state < machine->states; state++)
        for (uint32_t c = 0; c < machine->classes; c++)
            moves[c] |= machine->next[dfsm_edge(machine, state, c)] != state;
    unsigned count = 0;
    for (unsigned byte = 0; byte < 256; byte++)
        count += moves[machine->class_of[byte]];
    return count;
}

uint64_t dfsm_fingerprint(const struct dfsm *machine)
{
    struct dfsm merged = dfsm_copy(machine);
    dfsm_merge_classes(&merged);
    size_t edges = (size_t)merged.states * merged.classes;
    struct text bytes = {0};
    text_append(&bytes, merged.class_of, 256);
    for (size_t edge = 0; edge < edges; edge++)
        text_put_integer(&bytes, merged.next[edge], 4, false);
    text_append(&bytes, merged.report, edges);
    text_append(&bytes, merged.final, merged.states);
    uint64_t fingerprint = hash_bytes(bytes.bytes, bytes.size);
    text_free(&bytes);
    dfsm_free(&merged);
    return fingerprint;
}
