/* Thompson's construction, from the top down: a task joins two states by an expression, and adds no
 * edge into the first or out of the second. Intersection, difference, complement and large Unicode
 * classes are pieces. An attempt that lacks some says which, and is repeated once they are made. */
#include "frontend/lower.h"

#include "automata/minimise.h"

enum {
    FEW_RANGES = 4, /* a class of no more needs no piece */
    STEPS_PER_PART = 16,
    STEPS_TO_MINIMISE = 16, /* for each transition */
};

struct task {
    const struct expr *expr;
    uint32_t from, to;
    uint32_t origin, copies; /* of the largest repeat around it */
    bool in_choice;          /* other tasks may leave `from` */
};

/* The copies of a repeat that are ranked. They are made one after another, best first. */
struct ranking {
    size_t tasks_left; /* when the last of them is done */
    uint32_t first_state, copies;
};

struct attempt {
    struct lowering *lowering;
    struct nfa *nfa;
    bool backwards, lines, trims;
    VEC(struct task) tasks;
    VEC(struct ranking) rankings; /* under way, innermost last */
    u32_vec *wanted;              /* gets the pieces that are lacking */
    uint64_t parts;
    VEC(const struct expr *) items; /* of one sequence, last first */
    struct map prefixes;            /* of a state and a leaf */
    u32_vec after_prefix;           /* by prefix: the state that the leaf leads to */
};

/* Numbers start at 1. */
static uint32_t number_of(struct lowering *lowering, const struct expr *expr)
{
    bool added = false;
    uint32_t number = map_add(&lowering->exprs, (const void *)&expr, sizeof expr, &added);
    if (added)
        vec_push(&lowering->pieces, (struct piece){.expr = expr});
    return number + 1;
}

const struct expr *lowering_origin(const struct lowering *lowering, uint32_t origin)
{
    return origin > 0 ? lowering->pieces.items[origin - 1].expr : NULL;
}

static void push(struct attempt *a, struct task outer, const struct expr *expr, uint32_t from,
                 uint32_t to)
{
    vec_push(&a->tasks, (struct task){expr, from, to, outer.origin, outer.copies, outer.in_choice});
    a->parts++;
}

static void skip(struct attempt *a, uint32_t from, uint32_t to)
{
    nfa_add_assertion(a->nfa, from, to, ASSERT_NOTHING);
}

/* A last .{40} says only that so much of the line is left, which .{40,} says in 40 states. */
static bool asks_only_for_room(const struct attempt *a, struct task task)
{
    const struct byteset *symbols = task.expr->left->symbols;
    return a->lines && task.to == NFA_ACCEPT && symbols &&
           byteset_count(symbols) + !byteset_has(symbols, '\n') == 256;
}

/* Where a match may start anywhere, the last `min` bytes of a leading repeat are a match of it too.
 */
static struct repeat_count count_of(const struct attempt *a, struct task task)
{
    struct repeat_count count = task.expr->count;
    if (a->trims && task.from == NFA_START && task.expr->left->symbols && count.min > 0)
        count.max = count.min;
    return count;
}

/* A state that follows both `from` and `to`. */
static uint32_t add_loop(struct attempt *a, uint32_t from, uint32_t to, uint32_t origin)
{
    uint32_t loop = nfa_add_state(a->nfa, origin);
    skip(a, from, loop);
    skip(a, to, loop);
    return loop;
}

/* The copies of a repeat's body, each with a state after it. Past the minimum, an earlier copy can
 * match all that a later one can; with no maximum, a later copy can match all that an earlier one
 * can. Either way like states of those copies are a family, so that a count such as .{0,200} costs
 * 200 states and not 2^200. */
static void add_repeat(struct attempt *a, struct task task)
{
    struct repeat_count count = count_of(a, task);
    bool endless = count.max == REPEAT_UNBOUNDED || asks_only_for_room(a, task);
    uint32_t least = count.min > 0 ? count.min : 1, copies = endless ? least : count.max;
    if (count.min == 0)
        skip(a, task.from, task.to);
    if (copies == 0)
        return;
    if (copies > task.copies && copies > 1) {
        task.copies = copies;
        task.origin = number_of(a->lowering, task.expr);
    }
    task.in_choice = false;

    /* The repeat has an entry of its own, so that no copy shares a prefix with another choice. */
    uint32_t entry = nfa_add_state(a->nfa, task.origin), first = entry + 1;
    for (uint32_t i = 0; i < copies; i++)
        nfa_add_state(a->nfa, task.origin);
    skip(a, task.from, entry);
    uint32_t ranked = endless ? copies : copies - least + 1;
    for (uint32_t rank = copies; rank-- > 0;) {
        uint32_t copy = endless ? copies - rank : (least - 1 + rank) % copies + 1;
        uint32_t to = endless ? first + rank : first + copy - 1;
        uint32_t from = copy == 1 ? entry : endless ? to + 1 : to - 1;
        if (rank < ranked && ranked > 1)
            a->nfa->states.items[to].family = endless ? first : first + least - 1;
        if (copy >= least)
            skip(a, to, task.to);
        if (endless && copy == copies)
            from = add_loop(a, from, to, task.origin);
        push(a, task, task.expr->left, from, to);
    }
    if (ranked > 1)
        vec_push(&a->rankings,
                 (struct ranking){a->tasks.count - ranked, (uint32_t)a->nfa->states.count, ranked});
}

/* Copies are alike state for state. A state that is in the family of an inner repeat stays there.
 */
static void rank_copies(struct nfa *nfa, struct ranking ranking)
{
    uint32_t size = ((uint32_t)nfa->states.count - ranking.first_state) / ranking.copies;
    for (uint32_t i = 0; i < size * ranking.copies; i++) {
        struct nfa_state *state = &nfa->states.items[ranking.first_state + i];
        if (state->family == 0)
            state->family = ranking.first_state + i % size;
    }
}

/* The state after `item`, for the rest of a sequence to leave. Choices that begin with the same
 * leaves share those states, so a long list of words is a trie and its subsets stay small. */
static uint32_t add_item(struct attempt *a, struct task task, const struct expr *item,
                         uint32_t from)
{
    if (task.in_choice && !item->left) {
        uintptr_t key[] = {from, (uintptr_t)item};
        uint32_t prefix = map_add(&a->prefixes, key, sizeof key, NULL);
        if (prefix < a->after_prefix.count) {
            a->parts++;
            return a->after_prefix.items[prefix];
        }
        vec_push(&a->after_prefix, (uint32_t)a->nfa->states.count);
    }
    uint32_t to = nfa_add_state(a->nfa, task.origin);
    push(a, task, item, from, to);
    return to;
}

static void add_sequence(struct attempt *a, struct task task)
{
    const struct expr *rest = task.expr;
    for (a->items.count = 0; rest->kind == EXPR_SEQUENCE; rest = rest->left)
        vec_push(&a->items, rest->right);
    vec_push(&a->items, rest);

    uint32_t from = task.from;
    for (size_t i = 0, last = a->items.count - 1; i <= last; i++) {
        const struct expr *item = a->items.items[a->backwards ? i : last - i];
        if (i < last)
            from = add_item(a, task, item, from);
        else
            push(a, task, item, from, task.to);
    }
}

static void add_characters(struct attempt *a, struct task task)
{
    vec_each (range, task.expr->characters)
        nfa_add_utf8(a->nfa, task.from, task.to, *range, a->backwards, task.origin);
}

static void add_piece(struct attempt *a, struct task task)
{
    uint32_t number = number_of(a->lowering, task.expr);
    const struct piece *piece = &a->lowering->pieces.items[number - 1];
    a->parts += piece->nfa.edges.count;
    if (piece->status != PIECE_MADE)
        vec_push(a->wanted, number);
    else if (a->parts <= a->lowering->max_parts)
        nfa_embed(a->nfa, &piece->nfa, task.from, task.to, a->backwards,
                  task.origin == 0 && task.expr->place.source ? number : task.origin);
}

static void perform(struct attempt *a, struct task task)
{
    const struct expr *expr = task.expr;
    switch (expr->kind) {
    case EXPR_SYMBOLS:
        nfa_add_bytes(a->nfa, task.from, task.to, expr->symbols);
        break;
    case EXPR_CHARACTERS:
        if (expr->characters->count <= FEW_RANGES)
            add_characters(a, task);
        else
            add_piece(a, task);
        break;
    case EXPR_ASSERT:
        nfa_add_assertion(a->nfa, task.from, task.to,
                          a->backwards ? assertion_mirrored(expr->assertion) : expr->assertion);
        break;
    case EXPR_EITHER:
        task.in_choice = true;
        push(a, task, expr->right, task.from, task.to);
        push(a, task, expr->left, task.from, task.to);
        break;
    case EXPR_TEXT:
    case EXPR_NAME:
        push(a, task, expr->left, task.from, task.to);
        break;
    case EXPR_SEQUENCE:
        add_sequence(a, task);
        break;
    case EXPR_REPEAT:
        add_repeat(a, task);
        break;
    case EXPR_BOTH:
    case EXPR_BUT_NOT:
    case EXPR_NOT:
        add_piece(a, task);
        break;
    }
}

static bool run(struct attempt *a, struct budget *budget, struct overflow *overflow)
{
    uint64_t size = 0;
    bool fits = true;
    while (fits && a->tasks.count > 0) {
        struct task task = vec_pop(&a->tasks);
        perform(a, task);
        while (a->rankings.count > 0 && vec_last(&a->rankings).tasks_left == a->tasks.count)
            rank_copies(a->nfa, vec_pop(&a->rankings));
        size = MAX(a->parts, a->nfa->edges.count);
        fits = size <= a->lowering->max_parts && size <= budget->steps / STEPS_PER_PART;
        if (!fits)
            *overflow = (struct overflow){
                size > a->lowering->max_parts ? OVERFLOW_PARTS : OVERFLOW_STEPS, task.origin};
    }
    budget_spend(budget, size * STEPS_PER_PART);
    vec_free(&a->tasks);
    vec_free(&a->rankings);
    vec_free(&a->items);
    map_free(&a->prefixes);
    vec_free(&a->after_prefix);
    return fits;
}

/* The first tasks of a piece. The complement of x is any text but not x. */
static void open_piece(struct attempt *a, const struct expr *expr)
{
    struct task whole = {expr, NFA_START, NFA_ACCEPT, 0, 0, false};
    if (expr->kind == EXPR_CHARACTERS) {
        add_characters(a, whole);
    } else if (expr->kind == EXPR_NOT) {
        struct byteset all = ALL_BYTES;
        uint32_t loop = nfa_add_state(a->nfa, 0);
        skip(a, NFA_START, loop);
        nfa_add_bytes(a->nfa, loop, loop, &all);
        skip(a, loop, NFA_ACCEPT);
        push(a, whole, expr->left, NFA_START, NFA_SECOND);
    } else {
        push(a, whole, expr->left, NFA_START, NFA_ACCEPT);
        push(a, whole, expr->right, NFA_START, NFA_SECOND);
    }
}

/* Makes the piece, or adds to `wanted` those that must be made before it. */
static bool try_piece(struct lowering *lowering, uint32_t number, u32_vec *wanted,
                      struct budget *budget, struct overflow *overflow)
{
    const struct expr *expr = lowering_origin(lowering, number);
    struct nfa nfa = nfa_new();
    struct attempt attempt = {.lowering = lowering, .nfa = &nfa, .wanted = wanted};
    size_t waiting = wanted->count;
    open_piece(&attempt, expr);
    bool fits = run(&attempt, budget, overflow);

    struct determinise_options options = {
        .alphabet = ALL_BYTES, .empty_matches = true, .intersect = expr->kind == EXPR_BOTH};
    struct dfsm acceptor = {0};
    uint32_t entries[SIDE_COUNT];
    struct piece *piece = &lowering->pieces.items[number - 1];
    if (fits && wanted->count == waiting &&
        (fits = determinise(&nfa, &options, budget, &acceptor, entries, overflow))) {
        budget_spend(budget, (uint64_t)acceptor.states * acceptor.classes * STEPS_TO_MINIMISE);
        dfsm_minimise_from(&acceptor, entries, SIDE_COUNT);
        piece->nfa = nfa_of_acceptor(&acceptor, entries);
        piece->status = PIECE_MADE;
        lowering->kept_parts += piece->nfa.edges.count;
    }
    if (!fits && overflow->origin == 0 && expr->place.source)
        overflow->origin = number;
    /* Steps may have gone on other parts of the pattern, so that failure is not the piece's own. */
    if (!fits && overflow->kind != OVERFLOW_STEPS && budget->states >= lowering->max_states) {
        piece->status = PIECE_OVERSIZED;
        piece->overflow = *overflow;
    }
    dfsm_free(&acceptor);
    nfa_free(&nfa);
    return fits;
}

static bool make_pieces(struct lowering *lowering, u32_vec *wanted, struct budget *budget,
                        struct overflow *overflow)
{
    while (wanted->count > 0) {
        const struct piece *piece = &lowering->pieces.items[vec_last(wanted) - 1];
        if (piece->status == PIECE_OVERSIZED) {
            *overflow = piece->overflow;
            return false;
        }
        if (piece->status == PIECE_MADE)
            wanted->count--;
        else if (!try_piece(lowering, vec_last(wanted), wanted, budget, overflow))
            return false;
    }
    return true;
}

bool lower(struct lowering *lowering, const struct expr *expr, enum purpose purpose,
           struct budget *budget, struct nfa *nfa, struct overflow *overflow)
{
    if (lowering->kept_parts > lowering->max_parts)
        lowering_free(lowering);
    u32_vec wanted = {0};
    bool fits = true;
    for (*nfa = nfa_new();; *nfa = nfa_new()) {
        struct attempt attempt = {.lowering = lowering,
                                  .nfa = nfa,
                                  .backwards = purpose == FOR_STARTS,
                                  .lines = purpose == FOR_LINES,
                                  .trims = lowering->trims,
                                  .wanted = &wanted};
        push(&attempt, (struct task){0}, expr, NFA_START, NFA_ACCEPT);
        fits = run(&attempt, budget, overflow);
        if (!fits || wanted.count == 0)
            break;
        nfa_free(nfa);
        if (!(fits = make_pieces(lowering, &wanted, budget, overflow)))
            break;
    }
    vec_free(&wanted);
    if (fits && purpose == FOR_LINES)
        nfa_accept_early(nfa);
    return fits;
}

void lowering_free(struct lowering *lowering)
{
    vec_each (piece, &lowering->pieces)
        nfa_free(&piece->nfa);
    vec_free(&lowering->pieces);
    map_free(&lowering->exprs);
    lowering->kept_parts = 0;
}
