/* Loops over all pairs and all bytes. */
#include "brute.h"

#include <limits.h>
#include <string.h>

static bool bytes_alike(const struct dfsm *const *machines, size_t count, unsigned a, unsigned b)
{
    for (size_t i = 0; i < count; i++)
        if (machines[i]->class_of[a] != machines[i]->class_of[b])
            return false;
    return true;
}

static uint32_t *step_row(const struct dfsm *const *machines, size_t count, const uint32_t *row,
                          unsigned byte)
{
    uint32_t *next = NEW(uint32_t, count);
    for (size_t i = 0; i < count; i++)
        next[i] = dfsm_step(machines[i], row[i], (uint8_t)byte);
    return next;
}

struct map brute_reach(const struct dfsm *const *machines, size_t count)
{
    u32_vec bytes = {0};
    for (unsigned byte = 0; byte < 256; byte++)
        if (byte == 0 || !bytes_alike(machines, count, byte - 1, byte))
            vec_push(&bytes, byte);
    struct map rows = {0};
    uint32_t *start = NEW(uint32_t, count);
    map_add(&rows, start, count * sizeof *start, NULL);
    free(start);
    for (uint32_t row = 0; row < map_count(&rows); row++)
        vec_each (byte, &bytes) {
            uint32_t *next = step_row(machines, count, brute_row(&rows, row), *byte);
            map_add(&rows, next, count * sizeof *next, NULL);
            free(next);
        }
    vec_free(&bytes);
    return rows;
}

/* With `machine` seen through a partition of its states, unless that is null. */
static unsigned distance_through(const struct system *system, const struct map *rows,
                                 size_t machine, const uint32_t *partition)
{
    const fusm_matcher *m = &system->matcher;
    assert_true(m->worker_count <= 64);
    unsigned least = UINT_MAX;
    for (uint32_t i = 0; i < map_count(rows); i++) {
        const uint32_t *a = brute_row(rows, i);
        for (uint32_t j = 0; j < i; j++) {
            const uint32_t *b = brute_row(rows, j);
            if (memcmp(a, b, m->primary_count * sizeof *a) == 0)
                continue;
            uint64_t workers = 0;
            for (size_t k = 0; k < m->machine_count; k++)
                if (partition && k == machine ? partition[a[k]] != partition[b[k]] : a[k] != b[k])
                    workers |= UINT64_C(1) << m->machines[k].worker;
            least = MIN(least, (unsigned)__builtin_popcountll(workers));
        }
    }
    return least;
}

unsigned brute_distance(const struct system *system, const struct map *rows)
{
    return distance_through(system, rows, 0, NULL);
}

bool brute_determines(const struct map *rows, const uint32_t *sources, size_t count, size_t machine)
{
    struct map without = {0}, with = {0};
    uint32_t *key = NEW(uint32_t, count + 1);
    for (uint32_t row = 0; row < map_count(rows); row++) {
        for (size_t i = 0; i < count; i++)
            key[i] = brute_row(rows, row)[sources[i]];
        key[count] = brute_row(rows, row)[machine];
        map_add(&without, key, count * sizeof *key, NULL);
        map_add(&with, key, (count + 1) * sizeof *key, NULL);
    }
    bool determines = map_count(&with) == map_count(&without);
    free(key);
    map_free(&without);
    map_free(&with);
    return determines;
}

static bool join_blocks(uint32_t *partition, uint32_t states, uint32_t a, uint32_t b)
{
    uint32_t kept = MIN(partition[a], partition[b]), gone = MAX(partition[a], partition[b]);
    for (uint32_t s = 0; s < states && kept != gone; s++)
        if (partition[s] == gone)
            partition[s] = kept;
    return kept != gone;
}

/* The finest closed partition above `from` that has a and b in one block. */
static uint32_t *merge(const struct dfsm *machine, const uint32_t *from, uint32_t a, uint32_t b)
{
    uint32_t *partition = alloc_copy(from, machine->states, sizeof *from);
    for (bool changed = join_blocks(partition, machine->states, a, b); changed;) {
        changed = false;
        for (uint32_t s = 0; s < machine->states; s++)
            for (uint32_t c = 0; c < machine->classes; c++)
                changed |=
                    join_blocks(partition, machine->states, machine->next[dfsm_edge(machine, s, c)],
                                machine->next[dfsm_edge(machine, partition[s], c)]);
    }
    return partition;
}

/* Adds the partitions that one merge makes of partition `number`. */
static void add_merges(const struct dfsm *machine, struct map *lattice, uint32_t number)
{
    uint32_t *from = alloc_copy(brute_row(lattice, number), machine->states, sizeof *from);
    for (uint32_t a = 0; a < machine->states; a++)
        for (uint32_t b = 0; b < a && from[a] == a; b++) {
            if (from[b] != b)
                continue;
            uint32_t *merged = merge(machine, from, a, b);
            map_add(lattice, merged, machine->states * sizeof *merged, NULL);
            free(merged);
        }
    free(from);
}

static struct map lattice_top(const struct dfsm *machine)
{
    struct map lattice = {0};
    uint32_t *discrete = NEW(uint32_t, machine->states);
    for (uint32_t s = 0; s < machine->states; s++)
        discrete[s] = s;
    map_add(&lattice, discrete, machine->states * sizeof *discrete, NULL);
    free(discrete);
    return lattice;
}

bool brute_can_shrink(const struct system *system, const struct map *rows, size_t machine)
{
    struct map below = lattice_top(system->machines.items[machine]);
    add_merges(system->machines.items[machine], &below, 0);
    bool shrinks = false;
    for (uint32_t p = 1; p < map_count(&below) && !shrinks; p++)
        shrinks =
            distance_through(system, rows, machine, brute_row(&below, p)) > system->matcher.faults;
    map_free(&below);
    return shrinks;
}

struct map brute_lattice(const struct dfsm *machine)
{
    struct map lattice = lattice_top(machine);
    for (uint32_t p = 0; p < map_count(&lattice); p++)
        add_merges(machine, &lattice, p);
    return lattice;
}

uint32_t brute_blocks(const struct dfsm *machine, const uint32_t *partition)
{
    uint32_t blocks = 0;
    for (uint32_t s = 0; s < machine->states; s++)
        blocks += partition[s] == s;
    return blocks;
}

unsigned brute_events(const struct dfsm *machine, const uint32_t *partition)
{
    unsigned events = 0;
    for (unsigned byte = 0; byte < 256; byte++) {
        bool moves = false;
        for (uint32_t s = 0; s < machine->states; s++)
            moves |= partition[dfsm_step(machine, s, (uint8_t)byte)] != partition[s];
        events += moves;
    }
    return events;
}

struct dfsm brute_product(const struct dfsm *const *machines, size_t count, const struct map *rows)
{
    struct dfsm product = dfsm_new(map_count(rows), RANDOM_EVENTS + 1);
    for (unsigned byte = 0; byte < 256; byte++)
        product.class_of[byte] = (uint8_t)MIN(byte, RANDOM_EVENTS);
    for (uint32_t row = 0; row < product.states; row++)
        for (unsigned byte = 0; byte <= RANDOM_EVENTS; byte++) {
            uint32_t *next = step_row(machines, count, brute_row(rows, row), byte);
            product.next[dfsm_edge(&product, row, byte)] =
                map_find(rows, next, count * sizeof *next);
            free(next);
        }
    return product;
}
