/* Walks a machine backwards from a set of transitions, breadth first. A branch is a factor so far
 * with the transitions that can have come before it. Byte classes that come from different states
 * start different branches, so `FATAL|SEVERE` gives two factors and not a blur of both. */
#include "backend/analysis/factor.h"

#include "backend/analysis/frequency.h"

#include <math.h>
#include <string.h>

/* A position that passes this share of text tells nothing, and ends its branch. */
#define USELESS_SHARE 0.9
/* More bytes than this at one position are taken for a class like \w, not for alternatives. */
enum {
    NARROW_BYTES = 9
};

struct branch {
    struct factor factor;
    u32_vec states; /* where the machine was before the factor; sorted */
};

typedef VEC(struct branch) branch_vec;

struct walk {
    const struct predecessors *index;
    struct factor_search *search;
    factor_vec *finished;
    size_t live;          /* branches and finished factors */
    uint64_t *marks;      /* a bit for each state */
    u32_vec sources[256]; /* by class: where the transitions into the current branch come from */
};

void predecessors_init(struct predecessors *index, const struct dfsm *machine)
{
    size_t edges = (size_t)machine->states * machine->classes;
    *index = (struct predecessors){.machine = machine,
                                   .first = NEW(size_t, (size_t)machine->states + 2),
                                   .arrivals = NEW(struct arrival, edges)};
    for (unsigned byte = 0; byte < 256; byte++)
        byteset_add(&index->class_bytes[machine->class_of[byte]], byte);
    for (size_t edge = 0; edge < edges; edge++)
        index->first[machine->next[edge] + 2]++;
    for (uint32_t state = 0; state < machine->states; state++)
        index->first[state + 2] += index->first[state + 1];
    for (uint32_t state = 0; state < machine->states; state++)
        for (uint32_t c = 0; c < machine->classes; c++)
            index->arrivals[index->first[machine->next[dfsm_edge(machine, state, c)] + 1]++] =
                (struct arrival){state, c};
}

void predecessors_free(struct predecessors *index)
{
    free(index->first);
    free(index->arrivals);
}

/* By way of walk->marks, which it leaves clear. */
static void sort_unique(struct walk *walk, u32_vec *states)
{
    uint32_t least = UINT32_MAX, most = 0;
    vec_each (state, states) {
        walk->marks[*state / 64] |= UINT64_C(1) << (*state % 64);
        least = MIN(least, *state);
        most = MAX(most, *state);
    }
    states->count = 0;
    for (uint32_t word = least / 64; word <= most / 64; word++)
        for (; walk->marks[word] != 0; walk->marks[word] &= walk->marks[word] - 1)
            states->items[states->count++] =
                word * 64 + (uint32_t)__builtin_ctzll(walk->marks[word]);
}

static void add_arrivals(struct walk *walk, const struct arrival *arrivals, size_t count)
{
    for (size_t i = 0; i < count; i++)
        vec_push(&walk->sources[arrivals[i].byte_class], arrivals[i].source);
    walk->search->work -= (int64_t)count + 1;
}

/* The branch among next[first...] that has these states, or with `any` the first; made if new. */
static struct branch *child_for(branch_vec *next, size_t first, const u32_vec *states, bool any,
                                const struct factor *parent, unsigned depth)
{
    for (size_t i = first; i < next->count; i++) {
        const u32_vec *other = &next->items[i].states;
        if (any || (other->count == states->count &&
                    memcmp(other->items, states->items, states->count * sizeof(uint32_t)) == 0))
            return &next->items[i];
    }
    vec_push(next, (struct branch){.factor = *parent});
    vec_last(next).factor.back[depth] = (struct byteset){{0}};
    return &vec_last(next);
}

/* Turns walk->sources into the branches that lengthen `parent` at `depth`, and empties it. */
static void grow(struct walk *walk, const struct factor *parent, unsigned depth, branch_vec *next)
{
    uint32_t classes = walk->index->machine->classes, used = 0;
    struct byteset bytes = {{0}};
    for (uint32_t c = 0; c < classes; c++)
        if (walk->sources[c].count > 0) {
            bytes = byteset_union(bytes, walk->index->class_bytes[c]);
            used++;
        }
    bool useless = frequency_of(&bytes) > USELESS_SHARE;
    bool blur = walk->live + used > walk->search->most + 1 ||
                (!walk->search->thorough && byteset_count(&bytes) > NARROW_BYTES);
    if (useless)
        vec_push(walk->finished, *parent);

    size_t first = next->count;
    for (uint32_t c = 0; c < classes; c++) {
        u32_vec *sources = &walk->sources[c];
        if (sources->count > 0 && !useless) {
            if (!blur)
                sort_unique(walk, sources);
            struct branch *child = child_for(next, first, sources, blur, parent, depth);
            struct byteset *set = &child->factor.back[depth];
            *set = byteset_union(*set, walk->index->class_bytes[c]);
            if (blur || child->states.count == 0)
                vec_each (source, sources)
                    vec_push(&child->states, *source);
        }
        sources->count = 0;
    }
    if (blur && next->count > first)
        sort_unique(walk, &next->items[first].states);
    walk->live += next->count - first + useless - 1;
}

void factors_find(const struct predecessors *index, const arrival_vec *transitions,
                  struct factor_search *search, factor_vec *factors)
{
    struct walk walk = {.index = index,
                        .search = search,
                        .finished = factors,
                        .live = 1,
                        .marks = NEW(uint64_t, index->machine->states / 64 + 1)};
    struct factor anything;
    memset(&anything, 0xff, sizeof anything);
    branch_vec current = {0};
    add_arrivals(&walk, transitions->items, transitions->count);
    grow(&walk, &anything, 0, &current);

    for (unsigned depth = 1; current.count > 0; depth++) {
        branch_vec next = {0};
        vec_each (branch, &current) {
            if (depth == FACTOR_LENGTH || search->work <= 0 ||
                branch->states.count == index->machine->states) {
                vec_push(factors, branch->factor);
            } else {
                vec_each (state, &branch->states)
                    add_arrivals(&walk, &index->arrivals[index->first[*state]],
                                 index->first[*state + 1] - index->first[*state]);
                grow(&walk, &branch->factor, depth, &next);
            }
            vec_free(&branch->states);
        }
        vec_free(&current);
        current = next;
    }
    vec_free(&current);
    for (uint32_t c = 0; c < index->machine->classes; c++)
        vec_free(&walk.sources[c]);
    free(walk.marks);
}

double factor_rate(const struct factor *factor)
{
    /* The rarest byte counts in full. Far positions count less, since filters look at them last. */
    double rate = 1, rarest = 1;
    for (unsigned i = 0; i < FACTOR_LENGTH; i++) {
        double share = frequency_of(&factor->back[i]);
        if (share < 1)
            rate *= pow(share, 0.6 - 0.02 * i);
        rarest = MIN(rarest, share);
    }
    return rate * pow(rarest, 0.4);
}
