/* Chains a lexer's tokens together, and lays the table out.
 *
 * A lane starts from a guessed state, and is of use only once it meets the true run. Lanes that
 * take the inside of a string for its outside would never do so. But they soon meet an error, which
 * a true run seldom does, so there the table guesses again: it goes to a state that is at home with
 * the offending byte. */
#include "backend/lexer/token_table.h"

#include <assert.h>

enum {
    CACHE_LINE = 64,
    ADDRESS_SCALE = 8, /* the most by which a load can multiply its index */
    MOST_WIDE_ROWS = 800,
    MODE_APPEAL = 256,
};

/* Marks a cell, until the rows are known, as the number of a guess. */
#define GUESS (UINT32_C(1) << 31)

/* ---- Chaining ---- */

/* The action that ends the state's token before most bytes. */
static uint32_t usual_action(const struct lexer *lexer, uint32_t state)
{
    unsigned votes[SIDE_COUNT] = {0}, best = SIDE_OTHER;
    for (unsigned byte = 0; byte < 256 && lexer->looks_ahead; byte++)
        votes[side_of(byte)] += lexer_step(lexer, state, (uint8_t)byte) == LEXER_DEAD;
    for (unsigned side = 0; side < SIDE_COUNT; side++)
        if (votes[side] > votes[best])
            best = side;
    return lexer_action(lexer, state, best);
}

static bool is_error(const struct token_table *table, uint32_t state)
{
    return table->usual[state] != 0 && action_kind(table->usual[state]) == table->lexer->error &&
           lexer_is_closed(table->lexer, state);
}

/* A state that loops on many bytes is likely to be the true one. If it is wrong, one that a newline
 * ends does little harm, and any other much: a mode that has a token for the byte is a better bet.
 */
static unsigned appeal(const struct lexer *lexer, uint32_t state)
{
    unsigned loops = 0;
    for (unsigned byte = 0; byte < 256; byte++)
        loops += lexer_step(lexer, state, (uint8_t)byte) == state;
    return loops + (lexer_step(lexer, state, '\n') == state ? 0 : MODE_APPEAL);
}

/* By class: the state to guess where the mode has no token that begins so, or LEXER_DEAD. */
static void find_homes(const struct token_table *table, uint32_t *homes)
{
    const struct lexer *lexer = table->lexer;
    unsigned best[256] = {0};
    for (uint32_t c = 0; c < lexer->classes.count; c++) {
        homes[c] = LEXER_DEAD;
        vec_each (mode, &lexer->modes) {
            uint32_t first = lexer_step(lexer, mode->entries[0], lexer->classes.least[c]);
            if (homes[c] == LEXER_DEAD && !is_error(table, first)) {
                homes[c] = first;
                best[c] = MODE_APPEAL;
            }
        }
    }
    for (uint32_t state = 0; state < lexer->states; state++)
        for (uint32_t c = 0, score = 0; c < lexer->classes.count; c++) {
            if (lexer_step(lexer, state, lexer->classes.least[c]) != state)
                continue;
            score = score ? score : appeal(lexer, state);
            homes[c] = score > best[c] ? state : homes[c];
            best[c] = MAX(best[c], score);
        }
}

struct copies {
    uint32_t *number; /* by state: its place in `states` plus one, or 0 */
    u32_vec states;
};

static uint32_t copy_of(struct copies *copies, uint32_t state)
{
    if (copies->number[state] == 0) {
        vec_push(&copies->states, state);
        copies->number[state] = (uint32_t)copies->states.count;
    }
    return copies->number[state] - 1;
}

struct chaining {
    struct token_table *table;
    uint32_t homes[256];
    struct copies firsts, guesses;
};

static uint32_t chained_cell(struct chaining *chaining, const struct lexer_mode *mode,
                             uint32_t state, uint32_t byte_class)
{
    const struct token_table *table = chaining->table;
    const struct lexer *lexer = table->lexer;
    uint8_t byte = lexer->classes.least[byte_class];
    uint32_t to = lexer_step(lexer, state, byte);
    if (to != LEXER_DEAD)
        return to;
    uint32_t action = lexer_action(lexer, state, side_of(byte));
    to = lexer_step(lexer, action ? lexer_entry(lexer, action) : mode->entries[0], byte);
    if (is_error(table, to) && chaining->homes[byte_class] != LEXER_DEAD)
        return GUESS | copy_of(&chaining->guesses, chaining->homes[byte_class]);
    if (action == 0 || action != table->usual[state])
        return GUESS | copy_of(&chaining->guesses, to);
    return lexer->states + copy_of(&chaining->firsts, to);
}

/* After going back, a token may begin with any byte. */
static void copy_firsts(struct chaining *chaining, uint32_t entry)
{
    const struct lexer *lexer = chaining->table->lexer;
    for (uint32_t c = 0; c < lexer->classes.count; c++) {
        uint32_t first = lexer_step(lexer, entry, lexer->classes.least[c]);
        chaining->table->copies[first] = lexer->states + copy_of(&chaining->firsts, first);
    }
}

static void add_rows(struct token_table *table, struct copies *copies)
{
    vec_each (state, &copies->states)
        vec_push(&table->rows, *state);
    vec_free(&copies->states);
    free(copies->number);
}

static void chain(struct token_table *table)
{
    const struct lexer *lexer = table->lexer;
    uint32_t classes = lexer->classes.count;
    struct chaining chaining = {.table = table,
                                .firsts.number = NEW(uint32_t, lexer->states),
                                .guesses.number = NEW(uint32_t, lexer->states)};
    find_homes(table, chaining.homes);
    vec_each (mode, &lexer->modes)
        for (uint32_t state = mode->first_state; state < mode->first_state + mode->states; state++)
            for (uint32_t c = 0; c < classes; c++)
                table->next[(size_t)state * classes + c] = chained_cell(&chaining, mode, state, c);
    table->copies = NEW(uint32_t, lexer->states);
    vec_each (mode, &lexer->modes)
        for (uint32_t context = 0; context < lexer->contexts; context++)
            copy_firsts(&chaining, mode->entries[context]);
    add_rows(table, &chaining.firsts);
    table->guesses = (uint32_t)table->rows.count;
    add_rows(table, &chaining.guesses);
    for (size_t edge = 0; edge < (size_t)lexer->states * classes; edge++)
        if (table->next[edge] & GUESS)
            table->next[edge] += table->guesses - GUESS;
}

/* ---- The layout ---- */

static uint32_t round_up(uint32_t size, uint32_t multiple)
{
    return (size + multiple - 1) / multiple * multiple;
}

/* Returns whether a cell of that size holds every row's number, and the one after. Wide rows take
 * an odd number of cache lines, so that the lines for letters do not all share a few sets. */
static bool try_layout(struct token_table *table, uint32_t cell_bytes)
{
    const struct lexer *lexer = table->lexer;
    table->cell_bytes = cell_bytes;
    table->actions_at = round_up((table->wide ? 256 : lexer->classes.count) * cell_bytes, 4);
    table->row_bytes = table->actions_at + 4 * (lexer->looks_ahead ? 1 + SIDE_COUNT : 1);
    if (table->chained) {
        table->token_at = round_up(table->row_bytes, ADDRESS_SCALE);
        table->links_at = table->token_at + 8;
        table->row_bytes =
            round_up(table->links_at + 4 * LINK_COUNT, table->wide ? CACHE_LINE : ADDRESS_SCALE);
    }
    table->unit = table->chained ? ADDRESS_SCALE : table->row_bytes;
    table->scale = table->row_bytes / table->unit;
    return (uint64_t)table->rows.count * table->scale < UINT64_C(1) << 8 * cell_bytes;
}

struct token_table *token_table_make(const struct lexer *lexer, const struct isa *isa)
{
    size_t edges = (size_t)lexer->states * lexer->classes.count;
    struct token_table *table = NEW(struct token_table, 1);
    *table = (struct token_table){.lexer = lexer,
                                  .chained = isa->vector_bytes > 0,
                                  .next = NEW(uint32_t, edges),
                                  .usual = NEW(uint32_t, lexer->states)};
    for (uint32_t state = 0; state < lexer->states; state++) {
        vec_push(&table->rows, state);
        table->usual[state] = usual_action(lexer, state);
        table->skips |= table->usual[state] >> ACTION_ENTRY_BITS == ACTION_SKIP;
    }
    for (size_t edge = 0; edge < edges; edge++)
        table->next[edge] = MIN(lexer->next[edge], lexer->states);
    if (table->chained)
        chain(table);
    table->wide = table->chained && table->rows.count <= MOST_WIDE_ROWS;
    bool fits =
        (!table->chained && try_layout(table, 1)) || try_layout(table, 2) || try_layout(table, 4);
    assert(fits);
    return table;
}

void token_table_free(struct token_table *table)
{
    if (!table)
        return;
    vec_free(&table->rows);
    free(table->next);
    free(table->usual);
    free(table->copies);
    free(table);
}

static void pad_to(struct text *out, size_t size)
{
    while (out->size < size)
        text_append(out, "", 1);
}

static uint32_t entry_link(const struct token_table *table, uint32_t state)
{
    const struct lexer *lexer = table->lexer;
    uint32_t action = table->usual[state];
    for (unsigned side = 0; side < SIDE_COUNT; side++)
        if (lexer_action(lexer, state, side) != action)
            return LINK_UNSURE;
    return action == 0 ? LINK_NO_MATCH : lexer_entry(lexer, action) * table->scale;
}

static void write_chain(const struct token_table *table, uint32_t state, bool big_endian,
                        struct text *out)
{
    text_put_integer(out, action_kind(table->usual[state]), 4, big_endian);
    text_put_integer(out, action_mode(table->usual[state]), 2, big_endian);
    text_put_integer(out, action_context(table->usual[state]), 2, big_endian);
    text_put_integer(out, entry_link(table, state), 4, big_endian);
    text_put_integer(out, (uint64_t)table->copies[state] * table->scale, 4, big_endian);
}

static void write_row(const struct token_table *table, uint32_t state, bool big_endian,
                      struct text *out)
{
    const struct lexer *lexer = table->lexer;
    const uint32_t *next = &table->next[(size_t)state * lexer->classes.count];
    size_t row = out->size;
    for (uint32_t column = 0; column < (table->wide ? 256 : lexer->classes.count); column++)
        text_put_integer(out,
                         (uint64_t)next[table->wide ? lexer->classes.class_of[column] : column] *
                             table->scale,
                         table->cell_bytes, big_endian);
    pad_to(out, row + table->actions_at);
    text_put_integer(
        out, lexer_sure_action(lexer, state) | (lexer_is_closed(lexer, state) ? ROW_CLOSED : 0), 4,
        big_endian);
    for (unsigned side = 0; side < SIDE_COUNT && lexer->looks_ahead; side++)
        text_put_integer(out, lexer_action(lexer, state, side), 4, big_endian);
    if (table->chained) {
        pad_to(out, row + table->token_at);
        write_chain(table, state, big_endian, out);
    }
    pad_to(out, row + table->row_bytes);
}

void token_table_write(const struct token_table *table, bool big_endian, struct text *out)
{
    assert(out->size == 0);
    vec_each (state, &table->rows)
        write_row(table, *state, big_endian, out);
}
