/* Joining the modes of a lexer, and describing it. */
#include "automata/lexer.h"

#include "automata/longest_match.h"
#include "support/hash.h"
#include "support/text.h"

#include <assert.h>
#include <string.h>

void mode_machine_free(struct mode_machine *mode)
{
    dfsm_free(&mode->machine);
    free(mode->actions);
}

void lexer_free(struct lexer *lexer)
{
    vec_free(&lexer->tokens);
    vec_free(&lexer->modes);
    vec_free(&lexer->endless);
    free(lexer->next);
    free(lexer->actions);
}

static bool all_equal(const uint32_t *values, size_t count, uint32_t value)
{
    while (count > 0 && values[count - 1] == value)
        count--;
    return count == 0;
}

uint32_t lexer_sure_action(const struct lexer *lexer, uint32_t state)
{
    const uint32_t *actions = &lexer->actions[(size_t)state * SIDE_COUNT];
    return all_equal(actions, SIDE_COUNT, *actions) ? *actions : 0;
}

bool lexer_is_closed(const struct lexer *lexer, uint32_t state)
{
    return all_equal(&lexer->next[(size_t)state * lexer->classes.count], lexer->classes.count,
                     LEXER_DEAD);
}

/* ---- Joining ---- */

/* LEXER_DEAD if there is none. */
static uint32_t dead_state(const struct mode_machine *mode)
{
    const struct dfsm *machine = &mode->machine;
    for (uint32_t state = 0; state < machine->states; state++)
        if (all_equal(&mode->actions[(size_t)state * SIDE_COUNT], SIDE_COUNT, 0) &&
            all_equal(&machine->next[dfsm_edge(machine, state, 0)], machine->classes, state))
            return state;
    return LEXER_DEAD;
}

static void measure(struct lexer *lexer, const struct mode_machine *modes)
{
    struct map sets = {0};
    lexer->classes = BYTE_CLASSES_WHOLE;
    vec_each (mode, &lexer->modes) {
        const struct mode_machine *made = &modes[mode - lexer->modes.items];
        split_classes_like(&lexer->classes, &made->machine, &sets);
        mode->first_state = lexer->states;
        mode->states = made->machine.states - (dead_state(made) != LEXER_DEAD);
        lexer->states += mode->states;
        for (size_t at = 0; at < (size_t)made->machine.states * SIDE_COUNT; at += SIDE_COUNT)
            lexer->looks_ahead |= !all_equal(&made->actions[at], SIDE_COUNT, made->actions[at]);
    }
    if (lexer->looks_ahead)
        split_classes_by_side(&lexer->classes);
    map_free(&sets);
}

static uint32_t joined(const struct lexer_mode *mode, uint32_t dead, uint32_t state)
{
    return state == dead ? LEXER_DEAD : mode->first_state + state - (state > dead);
}

static void add_mode(struct lexer *lexer, struct lexer_mode *mode, const struct mode_machine *made)
{
    uint32_t dead = dead_state(made);
    for (unsigned context = 0; context < SIDE_COUNT; context++)
        mode->entries[context] = joined(mode, dead, made->entries[context]);
    for (uint32_t state = 0; state < made->machine.states; state++) {
        if (state == dead)
            continue;
        size_t row = joined(mode, dead, state);
        for (uint32_t c = 0; c < lexer->classes.count; c++)
            lexer->next[row * lexer->classes.count + c] =
                joined(mode, dead, dfsm_step(&made->machine, state, lexer->classes.least[c]));
        memcpy(&lexer->actions[row * SIDE_COUNT], &made->actions[(size_t)state * SIDE_COUNT],
               SIDE_COUNT * sizeof *lexer->actions);
    }
}

/* A state is endless if it leads to one that is endless and need not match. The others are peeled
 * off, along lists of the edges into each state. */
static void find_endless(struct lexer *lexer)
{
    size_t classes = lexer->classes.count, edges = lexer->states * classes;
    uint32_t *ways = NEW(uint32_t, lexer->states);
    size_t *first = NEW(size_t, lexer->states), *later = NEW(size_t, edges);
    for (size_t edge = 0; edge < edges; edge++) {
        uint32_t to = lexer->next[edge];
        if (to == LEXER_DEAD || lexer_sure_action(lexer, to) != 0)
            continue;
        ways[edge / classes]++;
        later[edge] = first[to];
        first[to] = edge + 1;
    }
    u32_vec peeled = {0};
    for (uint32_t state = 0; state < lexer->states; state++)
        if (ways[state] == 0)
            vec_push(&peeled, state);
    while (peeled.count > 0)
        for (size_t link = first[vec_pop(&peeled)]; link != 0; link = later[link - 1])
            if (--ways[(link - 1) / classes] == 0)
                vec_push(&peeled, (uint32_t)((link - 1) / classes));
    for (uint32_t state = 0; state < lexer->states; state++)
        if (ways[state] > 0)
            vec_push(&lexer->endless, state);
    vec_free(&peeled);
    free(ways);
    free(first);
    free(later);
}

void lexer_join(struct lexer *lexer, const struct mode_machine *modes)
{
    measure(lexer, modes);
    lexer->next = NEW(uint32_t, (size_t)lexer->states * lexer->classes.count);
    lexer->actions = NEW(uint32_t, (size_t)lexer->states * SIDE_COUNT);
    for (size_t i = 0; i < lexer->modes.count; i++)
        add_mode(lexer, &lexer->modes.items[i], &modes[i]);
    find_endless(lexer);
}

/* ---- Describing ---- */

static void put_words(struct text *bytes, const uint32_t *words, size_t count)
{
    for (size_t i = 0; i < count; i++)
        text_put_integer(bytes, words[i], 4, false);
}

uint64_t lexer_fingerprint(const struct lexer *lexer)
{
    struct text bytes = {0};
    vec_each (name, &lexer->tokens)
        text_append(&bytes, *name, strlen(*name) + 1);
    vec_each (mode, &lexer->modes) {
        text_append(&bytes, mode->name, strlen(mode->name) + 1);
        put_words(&bytes, mode->entries, SIDE_COUNT);
    }
    text_append(&bytes, lexer->classes.class_of, sizeof lexer->classes.class_of);
    put_words(&bytes, lexer->next, (size_t)lexer->states * lexer->classes.count);
    put_words(&bytes, lexer->actions, (size_t)lexer->states * SIDE_COUNT);
    uint64_t fingerprint = hash_bytes(bytes.bytes, bytes.size);
    text_free(&bytes);
    return fingerprint;
}

static void check_state(const struct lexer *lexer, const struct lexer_mode *mode, uint32_t state)
{
    for (uint32_t c = 0; c < lexer->classes.count; c++) {
        uint32_t to = lexer_step(lexer, state, lexer->classes.least[c]);
        assert(to == LEXER_DEAD || to - mode->first_state < mode->states);
    }
    for (unsigned side = 0; side < SIDE_COUNT; side++) {
        uint32_t action = lexer_action(lexer, state, side);
        assert(action == 0 || action_kind(action) + 1 <= lexer->tokens.count);
        assert(action_mode(action) < lexer->modes.count &&
               action_context(action) < lexer->contexts);
    }
}

static void check_entry(const struct lexer *lexer, uint32_t entry)
{
    for (unsigned byte = 0; byte < 256; byte++) {
        uint32_t first = lexer_step(lexer, entry, (uint8_t)byte);
        assert(lexer_action(lexer, entry, side_of(byte)) == 0 && first != LEXER_DEAD);
        for (unsigned side = 0; side < SIDE_COUNT; side++)
            assert(lexer_action(lexer, first, side) != 0);
    }
}

void lexer_check(const struct lexer *lexer)
{
    assert(lexer->error < lexer->tokens.count && lexer->modes.items[0].entries[SIDE_EDGE] == 0);
    vec_each (mode, &lexer->modes) {
        for (uint32_t i = 0; i < mode->states; i++)
            check_state(lexer, mode, mode->first_state + i);
        for (unsigned context = 0; context < lexer->contexts; context++)
            check_entry(lexer, mode->entries[context]);
    }
}

static void dump_state(const struct lexer *lexer, uint32_t state, FILE *stream)
{
    fprintf(stream, "  %u:", state);
    for (unsigned side = 0; side < (lexer->looks_ahead ? SIDE_COUNT : 1); side++) {
        uint32_t action = lexer_action(lexer, state, side), kind = action_kind(action);
        if (action != 0)
            fprintf(stream, " [%s -> %s]",
                    kind < lexer->tokens.count ? lexer->tokens.items[kind] : "(skip)",
                    lexer->modes.items[action_mode(action)].name);
    }
    for (unsigned first = 0, byte = 0; byte < 256; byte++) {
        uint32_t to = lexer_step(lexer, state, (uint8_t)byte);
        if (byte < 255 && lexer_step(lexer, state, (uint8_t)(byte + 1)) == to)
            continue;
        if (to != LEXER_DEAD)
            fprintf(stream, " %02x-%02x>%u", first, byte, to);
        first = byte + 1;
    }
    fputc('\n', stream);
}

void lexer_dump(const struct lexer *lexer, FILE *stream)
{
    vec_each (mode, &lexer->modes) {
        fprintf(stream, "mode %s: %u states\n", mode->name, mode->states);
        for (uint32_t i = 0; i < mode->states; i++)
            dump_state(lexer, mode->first_state + i, stream);
    }
}
