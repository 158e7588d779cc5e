/* Finds a machine's group from its transitions alone.
 *
 * Symbols are taken as generators until their orbit holds every state. Some power of each lies in
 * the orbit of those before it, which gives one relation. Making the matrix of relations diagonal,
 * as for Smith's normal form, splits the group into cyclic ones. All of that assumes a counter, so
 * the result is then tested against every transition. */
#include "fusion/codes/counter.h"

#include "support/vec.h"

#include <string.h>

enum {
    /* Each generator and each factor at least doubles the number of states. */
    MOST_GENERATORS = 24,
    MOST_STATES = 1 << MOST_GENERATORS,
};

#define UNSEEN UINT32_MAX

struct presentation {
    uint32_t size, count;             /* states; generators */
    uint32_t orders[MOST_GENERATORS]; /* of each generator, modulo those before it */
    /* The states, by the number whose digits say how often each generator is applied; and back. */
    uint32_t *orbit, *place;
    /* Both are modulo `size`. Row g of `change` is generator g in the coordinates of `relations`.
     */
    uint32_t relations[MOST_GENERATORS][MOST_GENERATORS], change[MOST_GENERATORS][MOST_GENERATORS];
};

/* Widens an orbit of `size` states by a class of symbols. Returns its new size, or 0 if the machine
 * turns out to be no counter. */
static uint32_t add_generator(struct presentation *p, const struct dfsm *machine,
                              uint32_t generator, uint32_t size)
{
    uint32_t end = size, reached = 0;
    for (;; end++) {
        reached = machine->next[dfsm_edge(machine, p->orbit[end - size], generator)];
        if (p->place[reached] != UNSEEN)
            break;
        p->orbit[p->place[reached] = end] = reached;
    }
    if (end % size != 0 || p->place[reached] >= size)
        return 0;
    if (end == size)
        return size;
    uint32_t g = p->count++;
    for (uint32_t h = 0, digits = p->place[reached]; h < g; digits /= p->orders[h++])
        p->relations[g][h] = (p->size - digits % p->orders[h]) % p->size;
    p->orders[g] = end / size;
    p->relations[g][g] = p->orders[g] % p->size;
    p->change[g][g] = 1;
    return end;
}

static bool present(struct presentation *p, const struct dfsm *machine)
{
    memset(p->place + 1, 0xff, (p->size - 1) * sizeof *p->place);
    uint32_t size = 1;
    for (uint32_t c = 0; c < machine->classes && size > 0; c++)
        size = add_generator(p, machine, c, size);
    return size == p->size;
}

/* ---- The diagonal form ---- */

static void take_multiple(const struct presentation *p, uint32_t *entry, uint32_t times,
                          uint32_t of)
{
    *entry = (uint32_t)((*entry + (uint64_t)times * (p->size - of)) % p->size);
}

static void swap(uint32_t *a, uint32_t *b)
{
    uint32_t was = *a;
    *a = *b;
    *b = was;
}

/* Euclid's algorithm on rows t and r, until r has nothing in column t. */
static void clear_row(struct presentation *p, uint32_t t, uint32_t r)
{
    while (p->relations[r][t] != 0) {
        uint32_t times = p->relations[t][t] / p->relations[r][t];
        for (uint32_t c = 0; c < p->count; c++) {
            take_multiple(p, &p->relations[t][c], times, p->relations[r][c]);
            swap(&p->relations[t][c], &p->relations[r][c]);
        }
    }
}

/* Likewise on columns t and c. Column t changes only if that makes its entry in row t a proper
 * divisor of what it was, so that the rounds end. Returns whether it did. */
static bool clear_column(struct presentation *p, uint32_t t, uint32_t c)
{
    uint32_t *row = p->relations[t];
    for (bool changed = false;; changed = true) {
        uint32_t times = row[t] > 0 ? row[c] / row[t] : 0;
        for (uint32_t r = 0; r < p->count; r++) {
            take_multiple(p, &p->relations[r][c], times, p->relations[r][t]);
            take_multiple(p, &p->change[r][c], times, p->change[r][t]);
        }
        if (row[c] == 0)
            return changed;
        for (uint32_t r = 0; r < p->count; r++) {
            swap(&p->relations[r][t], &p->relations[r][c]);
            swap(&p->change[r][t], &p->change[r][c]);
        }
    }
}

static void diagonalise(struct presentation *p)
{
    for (uint32_t t = 0; t < p->count; t++)
        for (bool again = true; again;) {
            again = false;
            for (uint32_t r = t + 1; r < p->count; r++)
                clear_row(p, t, r);
            for (uint32_t c = t + 1; c < p->count; c++)
                again |= clear_column(p, t, c);
        }
}

/* ---- The factors ---- */

/* Fills `values`, by state, with coordinate t modulo `modulus`. Returns whether each symbol adds a
 * constant to it. */
static bool find_values(const struct presentation *p, const struct dfsm *machine, uint32_t t,
                        uint32_t modulus, uint32_t *values)
{
    for (uint32_t g = 0, size = 1; g < p->count; size *= p->orders[g++])
        for (uint32_t at = size; at < size * p->orders[g]; at++)
            values[p->orbit[at]] = (values[p->orbit[at - size]] + p->change[g][t]) % modulus;
    for (uint32_t state = 0; state < machine->states; state++)
        for (uint32_t c = 0; c < machine->classes; c++)
            if (values[machine->next[dfsm_edge(machine, state, c)]] !=
                (values[state] + values[machine->next[c]]) % modulus)
                return false;
    return true;
}

/* Splits each cyclic group by primes. Returns false if a transition does not fit. */
static bool find_factors(const struct presentation *p, struct counter *counter, uint32_t *values)
{
    uint32_t stride = 1;
    for (uint32_t prime = 2, rest = p->size; rest > 1; prime++) {
        uint32_t power = 1;
        for (; rest % prime == 0; rest /= prime)
            power *= prime;
        for (uint32_t t = 0; t < p->count && power > 1; t++) {
            uint32_t modulus = power;
            while (p->relations[t][t] % modulus != 0)
                modulus /= prime;
            if (modulus == 1)
                continue;
            if (!find_values(p, counter->machine, t, modulus, values))
                return false;
            counter->factors[counter->factor_count++] =
                (struct counter_factor){prime, modulus, stride};
            for (uint32_t state = 0; state < p->size; state++)
                counter->elements[state] += values[state] * stride;
            stride *= modulus;
        }
    }
    return stride == p->size;
}

/* The quick test, which text patterns fail at once. `seen` is zeroed, and has room for each state.
 */
static bool all_permute(const struct dfsm *machine, uint32_t *seen)
{
    for (uint32_t c = 0; c < machine->classes; c++)
        for (uint32_t state = 0; state < machine->states; state++)
            if (seen[machine->next[dfsm_edge(machine, state, c)]]++ != c)
                return false;
    return true;
}

bool counter_find(struct counter *counter, const struct dfsm *machine, struct arena *arena)
{
    uint32_t size = machine->states;
    if (size < 2 || size > MOST_STATES)
        return false;
    uint32_t *work = NEW(uint32_t, 4 * (size_t)size);
    bool found = all_permute(machine, work);
    if (found) {
        struct presentation p = {size, .orbit = work + size, .place = work + 2 * (size_t)size};
        *counter = (struct counter){
            machine, .factors = ARENA_NEW(arena, struct counter_factor, MOST_GENERATORS),
            .elements = ARENA_NEW(arena, uint32_t, size)};
        found = present(&p, machine);
        diagonalise(&p);
        found = found && find_factors(&p, counter, work + 3 * (size_t)size);
    }
    free(work);
    return found;
}
