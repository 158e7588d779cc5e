/* The product of the rules' acceptors, breadth first. A state lists only the rules that can still
 * match, so a thousand keywords cost no more than their trie. The first rule that accepts gives the
 * state its action, and the machine is minimised with the actions as labels. */
#include "automata/longest_match.h"

#include "automata/minimise.h"

#include <ctype.h>
#include <string.h>

/* How many bytes a state has read, as far as it matters. */
enum depth {
    NO_BYTE,
    ONE_BYTE,
    MORE_BYTES,
};

/* A state's key is an array of these. The first holds its depth and its context instead. */
struct thread {
    uint32_t rule, state;
};

struct product {
    struct token_rule *rules;
    uint32_t *dead; /* by rule: its acceptor's state without a way to a match, or LEXER_DEAD */
    uint32_t error;
    const uint8_t *context_of;
    struct byte_classes classes;
    uint8_t samples[256]; /* a byte of each class, the most readable first */
    struct map keys;
    VEC(struct thread) from, to;
    u32_vec next, actions;
    u32_vec parents; /* by state, with `bytes`: the edge that found it */
    VEC(uint8_t) bytes;
    uint64_t steps;
};

void split_classes_like(struct byte_classes *classes, const struct dfsm *machine, struct map *seen)
{
    struct byteset sets[256];
    memset(sets, 0, machine->classes * sizeof *sets);
    for (unsigned byte = 0; byte < 256; byte++)
        byteset_add(&sets[machine->class_of[byte]], byte);
    for (uint32_t c = 0; c < machine->classes; c++) {
        bool added = false;
        map_add(seen, &sets[c], sizeof *sets, &added);
        if (added)
            byte_classes_split(classes, &sets[c]);
    }
}

void split_classes_by_side(struct byte_classes *classes)
{
    struct byteset sets[SIDE_COUNT] = {{{0}}};
    for (unsigned byte = 0; byte < 256; byte++)
        byteset_add(&sets[side_of(byte)], byte);
    for (unsigned side = SIDE_LF; side < SIDE_OTHER; side++)
        byte_classes_split(classes, &sets[side]);
}

static unsigned awkwardness(unsigned byte)
{
    if (byte >= 0x80)
        return 4;
    return islower(byte) ? 0 : isalnum(byte) ? 1 : isprint(byte) ? 2 : 3;
}

static void find_classes(struct product *p, size_t count)
{
    struct map sets = {0};
    p->classes = BYTE_CLASSES_WHOLE;
    for (size_t i = 0; i < count; i++)
        split_classes_like(&p->classes, &p->rules[i].acceptor, &sets);
    split_classes_by_side(&p->classes);
    map_free(&sets);

    bool sampled[256] = {false};
    for (unsigned rank = 0, found = 0; found < p->classes.count; rank++)
        for (unsigned byte = 0; byte < 256; byte++)
            if (awkwardness(byte) == rank && !sampled[p->classes.class_of[byte]]) {
                sampled[p->classes.class_of[byte]] = true;
                p->samples[found++] = (uint8_t)byte;
            }
}

static uint32_t hopeless_state(const struct dfsm *acceptor)
{
    for (uint32_t state = 0; state < acceptor->states; state++) {
        uint32_t c = 0;
        while (c < acceptor->classes && acceptor->next[dfsm_edge(acceptor, state, c)] == state)
            c++;
        if (c == acceptor->classes && acceptor->final[state] == 0)
            return state;
    }
    return LEXER_DEAD;
}

static void begin_key(struct product *p, enum depth depth, uint32_t context)
{
    p->to.count = 0;
    vec_push(&p->to, (struct thread){depth, context});
}

static void add_thread(struct product *p, uint32_t rule, uint32_t state)
{
    if (state != p->dead[rule])
        vec_push(&p->to, (struct thread){rule, state});
}

static uint32_t intern_key(struct product *p, uint32_t parent, uint8_t byte)
{
    bool added = false;
    uint32_t state = map_add(&p->keys, p->to.items, p->to.count * sizeof *p->to.items, &added);
    if (added) {
        vec_push(&p->parents, parent);
        vec_push(&p->bytes, byte);
    }
    return state;
}

static void spell(const struct product *p, uint32_t state, struct text *example)
{
    for (; p->parents.items[state] != LEXER_DEAD; state = p->parents.items[state])
        text_append(example, &p->bytes.items[state], 1);
    for (size_t i = 0, j = example->size; i + 1 < j; i++, j--) {
        char byte = example->bytes[i];
        example->bytes[i] = example->bytes[j - 1];
        example->bytes[j - 1] = byte;
    }
}

/* The action of the state in `from`. */
static uint32_t judge(struct product *p, uint32_t state, unsigned after)
{
    struct thread head = p->from.items[0];
    struct token_rule *winner = NULL;
    for (size_t i = 1; i < p->from.count && head.rule != NO_BYTE; i++) {
        struct token_rule *rule = &p->rules[p->from.items[i].rule];
        if (!((rule->acceptor.final[p->from.items[i].state] >> after) & 1))
            continue;
        winner = winner ? winner : rule;
        winner->wins = true;
        if (rule->example.size == 0) {
            spell(p, state, &rule->example);
            rule->rival = (size_t)(winner - p->rules);
        }
    }
    if (winner)
        return winner->action | head.state;
    return head.rule == ONE_BYTE ? p->error | head.state : 0;
}

static void expand_state(struct product *p, uint32_t state)
{
    size_t size = 0;
    const void *key = map_key(&p->keys, state, &size);
    p->from.count = size / sizeof *p->from.items;
    vec_reserve(&p->from, p->from.count);
    memcpy(p->from.items, key, size);
    for (unsigned after = 0; after < SIDE_COUNT; after++)
        vec_push(&p->actions, judge(p, state, after));

    vec_reserve(&p->next, p->next.count + p->classes.count);
    for (uint32_t c = 0; c < p->classes.count; c++) {
        uint8_t byte = p->samples[c];
        begin_key(p, MIN(p->from.items[0].rule + 1, MORE_BYTES), p->context_of[side_of(byte)]);
        for (size_t i = 1; i < p->from.count; i++) {
            struct thread thread = p->from.items[i];
            add_thread(p, thread.rule,
                       dfsm_step(&p->rules[thread.rule].acceptor, thread.state, byte));
        }
        p->next.items[p->next.count + p->classes.class_of[byte]] = intern_key(p, state, byte);
    }
    p->next.count += p->classes.count;
    p->steps += (uint64_t)p->classes.count * (p->from.count + 8);
}

static void minimise_mode(const struct product *p, struct mode_machine *mode)
{
    uint32_t states = map_count(&p->keys);
    size_t row_size = SIDE_COUNT * sizeof *mode->actions;
    mode->machine = dfsm_new(states, p->classes.count);
    memcpy(mode->machine.class_of, p->classes.class_of, sizeof p->classes.class_of);
    memcpy(mode->machine.next, p->next.items, p->next.count * sizeof *p->next.items);

    struct map rows = {0};
    uint32_t *labels = NEW(uint32_t, states);
    for (uint32_t state = 0; state < states; state++)
        labels[state] =
            map_add(&rows, &p->actions.items[(size_t)state * SIDE_COUNT], row_size, NULL);
    dfsm_minimise_labelled(&mode->machine, labels, mode->entries, SIDE_COUNT);
    mode->actions = NEW(uint32_t, (size_t)mode->machine.states * SIDE_COUNT);
    for (uint32_t state = 0; state < mode->machine.states; state++)
        memcpy(&mode->actions[(size_t)state * SIDE_COUNT], map_key(&rows, labels[state], NULL),
               row_size);
    free(labels);
    map_free(&rows);
}

static void product_clear(struct product *p)
{
    free(p->dead);
    map_free(&p->keys);
    vec_free(&p->from);
    vec_free(&p->to);
    vec_free(&p->next);
    vec_free(&p->actions);
    vec_free(&p->parents);
    vec_free(&p->bytes);
}

bool longest_match(struct token_rule *rules, size_t count, uint32_t error,
                   const uint8_t context_of[SIDE_COUNT], struct budget *budget,
                   struct mode_machine *mode, struct overflow *overflow)
{
    struct product p = {
        .rules = rules, .dead = NEW(uint32_t, count), .error = error, .context_of = context_of};
    find_classes(&p, count);
    for (size_t i = 0; i < count; i++)
        p.dead[i] = hopeless_state(&rules[i].acceptor);
    for (unsigned side = 0; side < SIDE_COUNT; side++) {
        begin_key(&p, NO_BYTE, 0);
        for (uint32_t i = 0; i < count; i++)
            add_thread(&p, i, rules[i].entries[side]);
        mode->entries[side] = intern_key(&p, LEXER_DEAD, 0);
    }

    bool fits = true;
    for (uint32_t state = 0; fits && state < map_count(&p.keys); state++) {
        expand_state(&p, state);
        fits =
            budget_allows(budget, map_count(&p.keys),
                          p.next.count + p.keys.keys.count / sizeof(uint32_t), p.steps, overflow);
        if (state % 1024 == 1023)
            progress_update(budget->progress, state, 0);
    }
    if (fits)
        minimise_mode(&p, mode);
    product_clear(&p);
    return fits;
}
