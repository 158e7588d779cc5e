/* The passes over machines, each against a slow and obvious twin. */
#include "common/reference.h"
#include "common/testing.h"

#include "automata/determinise.h"
#include "automata/minimise.h"
#include "automata/product.h"
#include "automata/utf8.h"

#include <string.h>
#include <unistr.h>

enum {
    MOST_STATES = 40,
    EVENTS = 3,
};

/* Copies of a small machine's states, so that many act alike, with a few reports changed. */
static struct dfsm redundant_machine(struct random *random)
{
    uint32_t core = 1 + random_below(random, 8), copies = 1 + random_below(random, 5);
    struct dfsm small = reference_random_machine(random, core, EVENTS);
    for (size_t edge = 0; edge < (size_t)core * small.classes; edge++)
        small.report[edge] = random_below(random, 6) ? 0 : (uint8_t)random_below(random, 4);
    struct dfsm machine = dfsm_new(core * copies, small.classes);
    memcpy(machine.class_of, small.class_of, sizeof machine.class_of);
    for (uint32_t state = 0; state < machine.states; state++) {
        machine.final[state] = random_below(random, 60) == 0;
        for (uint32_t c = 0; c < machine.classes; c++) {
            size_t edge = dfsm_edge(&machine, state, c), model = dfsm_edge(&small, state % core, c);
            machine.next[edge] = small.next[model] + core * random_below(random, copies);
            machine.report[edge] = small.report[model];
        }
    }
    dfsm_free(&small);
    return machine;
}

/* The table-filling algorithm. */
static void tell_apart(const struct dfsm *machine, bool apart[MOST_STATES][MOST_STATES])
{
    for (bool changed = true; changed;) {
        changed = false;
        for (uint32_t a = 0; a < machine->states; a++)
            for (uint32_t b = 0; b < machine->states; b++)
                for (uint32_t c = 0; c < machine->classes && !apart[a][b]; c++) {
                    size_t x = dfsm_edge(machine, a, c), y = dfsm_edge(machine, b, c);
                    apart[a][b] = machine->final[a] != machine->final[b] ||
                                  machine->report[x] != machine->report[y] ||
                                  apart[machine->next[x]][machine->next[y]];
                    changed |= apart[a][b];
                }
    }
}

static void merges_just_the_states_that_act_alike(void **state)
{
    (void)state;
    struct random random = {1};
    unsigned merged = 0;
    for (int round = 0; round < 500; round++) {
        struct dfsm machine = redundant_machine(&random);
        dfsm_trim(&machine, NULL);
        bool apart[MOST_STATES][MOST_STATES] = {{false}};
        tell_apart(&machine, apart);
        struct dfsm minimal = dfsm_copy(&machine);
        uint32_t renamed[MOST_STATES];
        dfsm_minimise(&minimal, renamed);
        merged += minimal.states < machine.states;
        assert_int_equal(renamed[0], 0);
        for (uint32_t a = 0; a < machine.states; a++) {
            for (uint32_t b = 0; b < machine.states; b++)
                assert_int_equal(renamed[a] != renamed[b], apart[a][b]);
            assert_int_equal(minimal.final[renamed[a]], machine.final[a]);
            for (uint8_t byte = 0; byte <= (uint8_t)EVENTS; byte++) {
                size_t old = dfsm_edge(&machine, a, machine.class_of[byte]);
                size_t now = dfsm_edge(&minimal, renamed[a], minimal.class_of[byte]);
                assert_int_equal(minimal.next[now], renamed[machine.next[old]]);
                assert_int_equal(minimal.report[now], machine.report[old]);
            }
        }
        dfsm_free(&machine);
        dfsm_free(&minimal);
    }
    assert_true(merged > 200);
}

/* The same machine with its other states, and its classes, numbered backwards. */
static struct dfsm renumbered(const struct dfsm *machine)
{
    uint32_t states = machine->states, last = machine->classes - 1;
    struct dfsm other = dfsm_new(states, machine->classes);
    for (unsigned byte = 0; byte < 256; byte++)
        other.class_of[byte] = (uint8_t)(last - machine->class_of[byte]);
    for (uint32_t state = 0; state < states; state++) {
        other.final[(states - state) % states] = machine->final[state];
        for (uint32_t c = 0; c <= last; c++) {
            size_t from = dfsm_edge(machine, state, c);
            size_t to = dfsm_edge(&other, (states - state) % states, last - c);
            other.next[to] = (states - machine->next[from]) % states;
            other.report[to] = machine->report[from];
        }
    }
    return other;
}

static void numbers_are_canonical(void **state)
{
    (void)state;
    struct random random = {2};
    for (int round = 0; round < 300; round++) {
        struct dfsm a = redundant_machine(&random), b = renumbered(&a);
        dfsm_minimise(&a, NULL);
        dfsm_minimise(&b, NULL);
        assert_true(a.states == b.states && a.classes == b.classes);
        assert_memory_equal(a.class_of, b.class_of, sizeof a.class_of);
        assert_memory_equal(a.next, b.next, (size_t)a.states * a.classes * sizeof *a.next);
        dfsm_free(&a);
        dfsm_free(&b);
    }
}

struct kept_states {
    uint32_t states, *members[3];
};

static void keep_member(void *context, size_t label, const uint32_t *member_state)
{
    struct kept_states *kept = context;
    kept->members[label] = alloc_copy(member_state, kept->states, sizeof *member_state);
}

static void products_follow_their_members(void **state)
{
    (void)state;
    struct random random = {3};
    for (int round = 0; round < 50; round++) {
        struct dfsm a = redundant_machine(&random), b = redundant_machine(&random);
        const struct dfsm *machines[] = {&a, &b, &a};
        struct product *product = product_of(machines, 3, UINT32_MAX);
        struct kept_states kept = {product->machine.states, {NULL}};
        product_each_member(product, keep_member, &kept);
        assert_null(product_of(machines, 3, kept.states - 1));
        for (size_t i = 0; i < 3; i++) {
            for (uint32_t s = 0; s < kept.states; s++)
                for (uint8_t byte = 0; byte <= (uint8_t)EVENTS; byte++)
                    assert_int_equal(kept.members[i][dfsm_step(&product->machine, s, byte)],
                                     dfsm_step(machines[i], kept.members[i][s], byte));
            free(kept.members[i]);
        }
        product_free(product);
        dfsm_free(&a);
        dfsm_free(&b);
    }
}

/* The number of byte strings, of at most four bytes, that the acceptor accepts. */
static uint64_t count_accepted(const struct dfsm *acceptor)
{
    uint64_t *paths = NEW(uint64_t, acceptor->states), accepted = 0;
    paths[0] = 1;
    for (int length = 1; length <= 4; length++) {
        uint64_t *longer = NEW(uint64_t, acceptor->states);
        for (uint32_t state = 0; state < acceptor->states; state++)
            for (unsigned byte = 0; byte < 256; byte++)
                longer[dfsm_step(acceptor, state, (uint8_t)byte)] += paths[state];
        free(paths);
        paths = longer;
        for (uint32_t state = 0; state < acceptor->states; state++)
            accepted += acceptor->final[state] ? paths[state] : 0;
    }
    free(paths);
    return accepted;
}

static void check_range(struct code_range range, bool backwards)
{
    struct nfa nfa = nfa_new();
    nfa_add_utf8(&nfa, NFA_START, NFA_ACCEPT, range, backwards, 0);
    struct determinise_options options = {.alphabet = ALL_BYTES};
    struct budget budget = {UINT64_MAX, UINT64_MAX, UINT64_MAX, &(struct progress){0}};
    struct dfsm acceptor;
    assert_true(determinise(&nfa, &options, &budget, &acceptor, NULL, &(struct overflow){0}));
    uint64_t members = 0, accepted = 0;
    for (uint32_t code = range.low; code <= range.high; code++) {
        uint8_t bytes[4];
        int size = u8_uctomb(bytes, code, sizeof bytes);
        uint32_t at = 0;
        for (int i = 0; i < size; i++)
            at = dfsm_step(&acceptor, at, bytes[backwards ? size - 1 - i : i]);
        members += size > 0;
        accepted += acceptor.final[at] != 0;
    }
    assert_int_equal(accepted, members);
    assert_int_equal(count_accepted(&acceptor), members);
    dfsm_free(&acceptor);
    nfa_free(&nfa);
}

static void ranges_accept_just_their_utf8(void **state)
{
    (void)state;
    struct random random = {4};
    check_range((struct code_range){0, LAST_CODE_POINT}, false);
    for (int round = 0; round < 200; round++) {
        uint32_t low = random_below(&random, 1u << random_below(&random, 21));
        uint32_t size = random_below(&random, 1u << random_below(&random, 20));
        check_range((struct code_range){low, MIN(low + size, LAST_CODE_POINT)}, round % 2);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(merges_just_the_states_that_act_alike),
        cmocka_unit_test(numbers_are_canonical),
        cmocka_unit_test(products_follow_their_members),
        cmocka_unit_test(ranges_accept_just_their_utf8),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
