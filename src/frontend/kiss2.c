/* KISS2 files, as state tables. After directives such as `.i 2`, each row is an input vector, a
 * state, the next state and an output vector, which is not used. */
#include "frontend/bounds.h"
#include "frontend/state_table.h"

#include <string.h>
#include <strings.h>

enum {
    MOST_FIELDS = 4
};

struct row {
    struct place whole;
    struct place fields[MOST_FIELDS];
    size_t count; /* which may be more than are kept */
};

struct kiss2 {
    struct messages *messages;
    struct state_table table;
    struct setting inputs, outputs, row_count, state_count;
    struct place reset;
    VEC(struct row) rows;
};

static struct row split(struct place line)
{
    struct row row = {.whole = line};
    const char *text = place_text(line);
    for (int at = (int)strspn(text, " \t"); at < place_size(line) && text[at] != '#';) {
        int size = (int)strcspn(text + at, " \t\n");
        if (row.count < MOST_FIELDS)
            row.fields[row.count] = place_within(line, at, size);
        row.count++;
        at += size + (int)strspn(text + at + size, " \t");
    }
    return row;
}

static bool is(struct place field, const char *word)
{
    return (size_t)place_size(field) == strlen(word) &&
           strncasecmp(place_text(field), word, strlen(word)) == 0;
}

static bool made_of(struct place field, const char *characters)
{
    return strspn(place_text(field), characters) >= (size_t)place_size(field);
}

static bool read_setting(struct kiss2 *k, const struct row *row, struct setting *setting)
{
    struct place number = row->fields[1];
    if (row->count != 2 || !made_of(number, "0123456789") || place_size(number) > 9)
        return error_at(k->messages, row->whole, "expected one number after '%.2s'",
                        place_text(row->fields[0]));
    if (setting->place.source)
        return error_at(k->messages, row->fields[0], "'%.2s' is given twice",
                        place_text(row->fields[0]));
    *setting = (struct setting){number, (uint32_t)strtoul(place_text(number), NULL, 10)};
    return true;
}

static bool read_directive(struct kiss2 *k, const struct row *row)
{
    static const char *const unused[] = {".ilb",    ".ob",      ".model", ".start_kiss", ".code",
                                         ".inputs", ".outputs", ".type",  ".latch_order"};
    struct place word = row->fields[0];
    struct setting *setting = is(word, ".i")   ? &k->inputs
                              : is(word, ".o") ? &k->outputs
                              : is(word, ".p") ? &k->row_count
                              : is(word, ".s") ? &k->state_count
                                               : NULL;
    if (setting)
        return read_setting(k, row, setting);
    if (is(word, ".r")) {
        if (row->count != 2 || k->reset.source || is(row->fields[1], "*"))
            return error_at(k->messages, row->whole, "'.r' names the one start state");
        k->reset = row->fields[1];
        return true;
    }
    for (size_t i = 0; i < COUNT_OF(unused); i++)
        if (is(word, unused[i]))
            return true;
    return error_at(k->messages, word, "unknown directive; KISS2 has .i, .o, .p, .s, .r and .e");
}

static bool read_lines(struct kiss2 *k, const struct source *source)
{
    bool sound = true, ended = false;
    for (struct place line = {source, 0, 0}; source_next_line(&line);) {
        struct row row = split(line);
        if (row.count == 0)
            continue;
        struct place first = row.fields[0];
        if (is(first, ".e") || is(first, ".end") || is(first, ".end_kiss"))
            ended = true;
        else if (*place_text(first) == '.')
            sound &= read_directive(k, &row);
        else if (ended)
            return error_at(k->messages, line, "a row after the end of the machine");
        else
            vec_push(&k->rows, row);
    }
    return sound;
}

static bool check_inputs(struct kiss2 *k, const struct source *source)
{
    if (!k->inputs.place.source)
        return error_at(k->messages, (struct place){source, 0, 0},
                        "this is no KISS2 file: it has no '.i' line with the number of inputs");
    if (k->inputs.value == 0)
        return error_at(k->messages, k->inputs.place, "a machine needs at least one input bit");
    if (k->inputs.value > MAX_KISS2_INPUTS)
        return error_at(k->messages, k->inputs.place,
                        "this machine has %u input bits, more than %d: an event must fit in a byte",
                        k->inputs.value, MAX_KISS2_INPUTS);
    return true;
}

static struct byteset events_of(struct place vector)
{
    unsigned cared = 0, ones = 0;
    for (int i = 0; i < place_size(vector); i++) {
        cared = cared * 2 + (place_text(vector)[i] != '-');
        ones = ones * 2 + (place_text(vector)[i] == '1');
    }
    struct byteset events = {{0}};
    for (unsigned event = 0; event < 1u << place_size(vector); event++)
        if ((event & cared) == ones)
            byteset_add(&events, event);
    return events;
}

static uint32_t state_of(struct kiss2 *k, struct place name)
{
    return is(name, "*") ? ANY_STATE : state_table_state(&k->table, name);
}

static bool list_row(struct kiss2 *k, const struct row *row)
{
    size_t least = k->outputs.value > 0 ? 4 : 3;
    struct place vector = row->fields[0];
    if (row->count < least || row->count > MOST_FIELDS)
        return error_at(k->messages, row->whole,
                        "expected the inputs, a state, the next state and the outputs");
    if ((uint32_t)place_size(vector) != k->inputs.value || !made_of(vector, "01-"))
        return error_at(k->messages, vector, "expected %u input bit%s, each 0, 1 or -",
                        k->inputs.value, k->inputs.value == 1 ? "" : "s");
    struct listed_transition listed = {.on = events_of(vector), .place = row->whole};
    listed.from = state_of(k, row->fields[1]);
    listed.to = state_of(k, row->fields[2]);
    vec_push(&k->table.transitions, listed);
    return true;
}

static void check_count(struct kiss2 *k, struct setting stated, size_t found, const char *what)
{
    if (stated.place.source && stated.value != found)
        warning_at(k->messages, stated.place, "the number of %s in the file is %zu%s", what, found,
                   found < stated.value ? "; is it cut short?" : "");
}

static bool list_rows(struct kiss2 *k, const struct source *source)
{
    if (k->reset.source)
        state_of(k, k->reset);
    bool sound = true, reset_named = false;
    vec_each (row, &k->rows)
        sound &= list_row(k, row);
    if (!sound)
        return false;
    if (k->table.states.count == 0 || k->rows.count == 0)
        return error_at(k->messages, (struct place){source, 0, 0},
                        "this machine has no transition that names a state");
    vec_each (transition, &k->table.transitions)
        reset_named |=
            transition->from == 0 || transition->from == ANY_STATE || transition->to == 0;
    if (!reset_named)
        return error_at(k->messages, k->reset, "no row names the start state");
    check_count(k, k->row_count, k->rows.count, "rows");
    check_count(k, k->state_count, k->table.states.count, "states");
    return true;
}

bool build_kiss2(struct builder *builder, const struct declaration *import, struct primary *primary)
{
    const struct source *source = source_load(builder->loader, import->path, import->place);
    struct kiss2 k = {.messages = builder->messages,
                      .table = {.builder = builder, .declaration = import}};
    bool built = source && read_lines(&k, source) && check_inputs(&k, source) &&
                 list_rows(&k, source) && state_table_build(&k.table, primary);
    state_table_free(&k.table);
    vec_free(&k.rows);
    return built;
}
