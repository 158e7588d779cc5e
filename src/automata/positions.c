/* A position is a state of the nondeterministic automaton together with the bytes that lead into
 * it. Where an assertion follows, those bytes are split by their side, so that the position knows
 * the side before, and its successors keep only the bytes of the sides after that the assertion
 * allows. An assertion at the start gets a position for the byte before the match, and one at the
 * end a position for the byte after it.
 *
 * Saved states name positions, so what this makes of a pattern must never change. */
#include "automata/positions.h"

enum role {
    ROLE_READ,    /* its byte is in the match or, at NFA_START, just before it */
    ROLE_IGNORED, /* bytes outside the alphabet have followed such a position */
    ROLE_AHEAD,   /* its byte comes after the match */
    ROLE_CR,      /* likewise, but it is a CR, and the next byte tells whether it ends the line */
};

/* It has no padding, so it can be a key. */
struct identity {
    uint32_t state, set;
    uint16_t role;
    uint16_t side; /* before the state; for ROLE_CR, EDGE if the match needs the line's end */
};

struct construction {
    const struct nfa *nfa;
    const struct positions_options *options;
    struct map *sets;
    struct positions *positions;
    struct map identities;   /* by position */
    u32_vec last_source;     /* by position: the last one that got an arc to it, plus one */
    struct graph edges;      /* from each state to the numbers of its edges */
    bool *asserts, *accepts; /* by state: whether empty moves lead to an assertion, to the end */
    struct byteset bytes[SIDE_COUNT]; /* within the alphabet */
    struct byteset ignored;
    unsigned sides; /* those that can occur */
    uint8_t same_before[SIDE_COUNT];
    u32_vec closure;
    uint32_t *holds; /* by state of the closure: the assertion on the way to it */
    uint64_t steps;
};

static void index_edges(struct construction *c)
{
    size_t states = c->nfa->states.count;
    arc_vec numbers = {0}, empty_moves = {0};
    c->holds = NEW(uint32_t, states);
    c->asserts = NEW(bool, states);
    c->accepts = NEW(bool, states);
    vec_each (edge, &c->nfa->edges) {
        vec_push(&numbers, (struct arc){edge->from, (uint32_t)numbers.count});
        if (!edge->reads)
            vec_push(&empty_moves, (struct arc){edge->from, edge->to});
        c->asserts[edge->from] |= !edge->reads && edge->label != ASSERT_NOTHING;
    }
    c->edges = graph_of(&numbers, states, false);
    struct graph back = graph_of(&empty_moves, states, true);
    c->accepts[NFA_ACCEPT] = true;
    graph_spread(&back, c->asserts);
    graph_spread(&back, c->accepts);
    graph_free(&back);
    vec_free(&numbers);
    vec_free(&empty_moves);
}

/* Within lines, an LF is the edge. */
static void find_sides(struct construction *c)
{
    static const struct byteset lf = {{1 << '\n'}}, cr = {{1 << '\r'}};
    static const struct byteset word = {{UINT64_C(0x3ff) << '0', UINT64_C(0x07fffffe87fffffe)}};
    c->bytes[SIDE_LF] = lf;
    c->bytes[SIDE_CR] = cr;
    c->bytes[SIDE_WORD] = word;
    c->bytes[SIDE_OTHER] = byteset_complement(byteset_union(byteset_union(lf, cr), word));
    c->ignored = byteset_complement(c->options->alphabet);
    for (unsigned side = 0; side < SIDE_COUNT; side++)
        c->bytes[side] = byteset_intersection(c->bytes[side], c->options->alphabet);
    if (c->options->lines) {
        c->bytes[SIDE_EDGE] = lf;
        c->bytes[SIDE_LF] = (struct byteset){{0}};
        c->ignored = byteset_intersection(c->ignored, byteset_complement(lf));
    }
    for (unsigned side = 0; side < SIDE_COUNT; side++)
        c->sides |= (unsigned)(side == SIDE_EDGE || !byteset_is_empty(&c->bytes[side])) << side;
    nfa_group_sides(c->nfa, false, c->same_before);
}

static struct byteset bytes_of(const struct construction *c, unsigned sides)
{
    struct byteset bytes = {{0}};
    for (unsigned side = 0; side < SIDE_COUNT; side++)
        if (sides >> side & 1)
            bytes = byteset_union(bytes, c->bytes[side]);
    return bytes;
}

static uint32_t position_for(struct construction *c, struct identity identity)
{
    bool added = false;
    uint32_t position = map_add(&c->identities, &identity, sizeof identity, &added);
    if (added) {
        vec_push(&c->positions->items, (struct position){.set = identity.set});
        vec_push(&c->last_source, 0);
    }
    return position;
}

static void add_arc(struct construction *c, uint32_t from, struct identity identity,
                    struct byteset bytes)
{
    if (byteset_is_empty(&bytes))
        return;
    identity.set = map_add(c->sets, &bytes, sizeof bytes, NULL);
    uint32_t to = position_for(c, identity);
    if (c->last_source.items[to] != from + 1)
        vec_push(&c->positions->arcs, (struct arc){from, to});
    c->last_source.items[to] = from + 1;
    c->steps += 32;
}

/* Whether a position of this state must know if its byte is a CR, which may yet end the line. */
static bool minds_cr(const struct construction *c, uint32_t state)
{
    return c->options->lines && c->accepts[state];
}

/* Adds an arc for each kind of byte that the state tells apart. */
static void add_reading(struct construction *c, uint32_t from, uint32_t state, struct byteset bytes)
{
    unsigned kinds[SIDE_COUNT] = {0};
    for (unsigned side = 0; side < SIDE_COUNT; side++) {
        unsigned kind = c->asserts[state] ? c->same_before[side] : SIDE_OTHER;
        if (minds_cr(c, state) && (side == SIDE_CR || kind == SIDE_CR))
            kind = side;
        kinds[kind] |= 1U << side;
    }
    for (unsigned kind = 0; kind < SIDE_COUNT; kind++)
        if (kinds[kind] != 0)
            add_arc(c, from, (struct identity){state, 0, ROLE_READ, (uint16_t)kind},
                    byteset_intersection(bytes, bytes_of(c, kinds[kind])));
}

/* Fills `closure` and `holds`. A state comes again whenever more of the assertion is found. */
static void close_over(struct construction *c, uint32_t start)
{
    vec_each (state, &c->closure)
        c->holds[*state] = 0;
    c->closure.count = 0;
    vec_push(&c->closure, start);
    c->holds[start] = ASSERT_NOTHING;
    for (size_t i = 0; i < c->closure.count; i++) {
        uint32_t state = c->closure.items[i];
        graph_each (number, &c->edges, state) {
            struct nfa_edge edge = c->nfa->edges.items[*number];
            uint32_t holds = edge.reads ? 0 : c->holds[state] & edge.label;
            if (holds & ~c->holds[edge.to])
                vec_push(&c->closure, edge.to);
            c->holds[edge.to] |= holds;
            c->steps += 4;
        }
    }
}

static unsigned sides_after(const struct construction *c, uint32_t state, unsigned before)
{
    return c->holds[state] >> (before * SIDE_COUNT) & c->sides;
}

/* The sides that may follow, whatever came before. */
static unsigned sides_after_any(const struct construction *c, uint32_t state)
{
    unsigned sides = c->sides;
    for (unsigned before = 0; before < SIDE_COUNT; before++)
        if (c->sides >> before & 1)
            sides &= sides_after(c, state, before);
    return sides;
}

/* The floating root takes the first bytes that need no context, and leaves the rest to the others.
 */
static void add_successors(struct construction *c, uint32_t position, struct identity identity)
{
    for (size_t i = 0; i < c->closure.count; i++) {
        uint32_t state = c->closure.items[i];
        unsigned sides = sides_after(c, state, identity.side);
        if (identity.state == NFA_START)
            sides = position == POSITION_FLOATING ? sides_after_any(c, state)
                                                  : sides & ~sides_after_any(c, state);
        graph_each (number, &c->edges, state) {
            struct nfa_edge edge = c->nfa->edges.items[*number];
            if (edge.reads && sides != 0)
                add_reading(c, position, edge.to,
                            byteset_intersection(
                                *(const struct byteset *)map_key(&c->nfa->sets, edge.label, NULL),
                                bytes_of(c, sides & ~(1U << SIDE_EDGE))));
        }
    }
}

static void add_ahead(struct construction *c, uint32_t from, struct byteset bytes)
{
    add_arc(c, from, (struct identity){.state = NFA_ACCEPT, .role = ROLE_AHEAD}, bytes);
}

/* `sides` are those before which a match ends. */
static unsigned end_in_stream(struct construction *c, uint32_t position, struct identity identity,
                              unsigned sides)
{
    if (identity.state == NFA_START)
        return 0;
    if (sides == c->sides)
        return identity.role == ROLE_READ ? MARK_AFTER : MARK_MUTE;
    add_ahead(c, position, bytes_of(c, sides));
    return sides >> SIDE_EDGE & 1 ? MARK_FINAL : 0;
}

static unsigned end_in_line(struct construction *c, uint32_t position, struct identity identity,
                            unsigned sides)
{
    const unsigned edge = 1 << SIDE_EDGE, cr = 1 << SIDE_CR;
    bool after_cr = identity.role == ROLE_READ && identity.side == SIDE_CR;
    if (sides == c->sides && !after_cr && identity.state != NFA_START)
        return MARK_AFTER;
    /* Any CR settles it if the match may end both before a CR and at the line's end. */
    unsigned certain = sides & edge ? sides : sides & ~cr;
    if (!(sides & edge) != !(sides & cr)) {
        struct identity held = {NFA_ACCEPT, 0, ROLE_CR, sides & edge ? SIDE_EDGE : SIDE_CR};
        add_arc(c, position, held, c->bytes[SIDE_CR]);
    }
    add_ahead(c, position, bytes_of(c, after_cr ? certain & ~edge : certain));
    return 0;
}

/* Gives the position its arcs, and returns its marks. */
static unsigned expand(struct construction *c, uint32_t position)
{
    struct identity identity = *(const struct identity *)map_key(&c->identities, position, NULL);
    struct byteset lf = c->bytes[SIDE_EDGE];
    if (identity.role == ROLE_AHEAD)
        return c->options->lines ? MARK_AFTER : MARK_BEFORE;
    if (identity.role == ROLE_CR) {
        add_ahead(c, position, identity.side == SIDE_EDGE ? lf : byteset_complement(lf));
        return 0;
    }
    close_over(c, identity.state);
    add_successors(c, position, identity);
    if (position == POSITION_FLOATING) {
        if (c->asserts[NFA_START])
            add_reading(c, position, NFA_START, ALL_BYTES);
        else if (minds_cr(c, NFA_START))
            add_arc(c, position, (struct identity){NFA_START, 0, ROLE_READ, SIDE_EDGE}, lf);
        return 0;
    }
    add_arc(c, position, (struct identity){identity.state, 0, ROLE_IGNORED, identity.side},
            c->ignored);
    unsigned sides = sides_after(c, NFA_ACCEPT, identity.side);
    return (c->options->lines ? end_in_line : end_in_stream)(c, position, identity, sides);
}

static void construction_free(struct construction *c)
{
    map_free(&c->identities);
    vec_free(&c->last_source);
    graph_free(&c->edges);
    free(c->asserts);
    free(c->accepts);
    vec_free(&c->closure);
    free(c->holds);
}

bool positions_of(const struct nfa *nfa, const struct positions_options *options, struct map *sets,
                  struct budget *budget, struct positions *positions, struct overflow *overflow)
{
    struct construction c = {.nfa = nfa, .options = options, .sets = sets, .positions = positions};
    *positions = (struct positions){0};
    index_edges(&c);
    find_sides(&c);
    uint32_t no_bytes = map_add(sets, &(struct byteset){{0}}, sizeof(struct byteset), NULL);
    position_for(&c, (struct identity){NFA_START, no_bytes, ROLE_READ, SIDE_OTHER});
    position_for(&c, (struct identity){NFA_START, no_bytes, ROLE_READ, SIDE_EDGE});
    bool fits = true;
    for (uint32_t position = 0; fits && position < positions->items.count; position++) {
        unsigned marks = expand(&c, position);
        positions->items.items[position].marks = (uint8_t)marks;
        fits = positions->arcs.count <= budget->cells && c.steps <= budget->steps;
    }
    if (!fits)
        *overflow = (struct overflow){OVERFLOW_ARCS, 0};
    budget_spend(budget, c.steps);
    construction_free(&c);
    return fits;
}

unsigned positions_marks(const struct positions *positions)
{
    unsigned marks = 0;
    vec_each (position, &positions->items)
        marks |= position->marks;
    return marks;
}

void positions_free(struct positions *positions)
{
    vec_free(&positions->items);
    vec_free(&positions->arcs);
}
