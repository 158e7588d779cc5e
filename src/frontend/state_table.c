/* From listed transitions to a machine: conflicts are errors, unreachable states go with a warning,
 * and states that act alike are merged if that is wanted. */
#include "frontend/state_table.h"

#include "automata/byte_classes.h"
#include "automata/minimise.h"
#include "automata/reports.h"
#include "frontend/resolve.h"
#include "support/text.h"

#include <string.h>

enum {
    MOST_NAMED = 12 /* states in one message */
};

uint32_t state_table_state(struct state_table *table, struct place name)
{
    bool added = false;
    size_t size = (size_t)place_size(name);
    uint32_t state = map_add(&table->names, place_text(name), size, &added);
    if (added)
        vec_push(&table->states, (struct listed_state){arena_copy(&table->builder->spec->arena,
                                                                  place_text(name), size),
                                                       name, false});
    return state;
}

static const char *symbol_name(const struct state_table *table, unsigned symbol)
{
    struct syntax *syntax = table->builder->syntax;
    if (symbol < syntax->tokens.count)
        return arena_printf(&syntax->arena, "token '%s'", syntax->tokens.items[symbol]);
    unsigned event = 0;
    vec_each (declaration, &syntax->declarations)
        if (declaration->kind == DECLARE_EVENT && event++ == symbol)
            return arena_printf(&syntax->arena, "event '%s'", declaration->name);
    if (table->declaration->kind == DECLARE_IMPORT)
        return arena_printf(&syntax->arena, "input %u", symbol);
    if (symbol >= ' ' && symbol <= '~' && symbol != '"' && symbol != '\\')
        return arena_printf(&syntax->arena, "\"%c\"", symbol);
    return arena_printf(&syntax->arena, "\"\\x%02x\"", symbol);
}

struct filling {
    struct state_table *table;
    struct byte_classes classes;
    struct dfsm *machine;
    uint32_t *listed_by; /* by edge: the transition's number plus one, or 0 */
};

static bool refuse_conflict(const struct filling *f, const struct listed_transition *transition,
                            uint32_t state, uint32_t target, uint32_t byte_class)
{
    const struct state_table *table = f->table;
    struct messages *messages = table->builder->messages;
    size_t edge = dfsm_edge(f->machine, state, byte_class);
    const struct listed_transition *first = &table->transitions.items[f->listed_by[edge] - 1];
    if (messages_full(messages))
        return false;
    error_at(messages, transition->place, "conflicting transitions: on %s, '%s' goes to '%s' here",
             symbol_name(table, f->classes.least[byte_class]), table->states.items[state].name,
             table->states.items[target].name);
    note_at(messages, first->place, "and to '%s' here",
            table->states.items[f->machine->next[edge]].name);
    if (table->declaration->kind == DECLARE_MACHINE && !transition->on_other &&
        byteset_count(&transition->on) != byteset_count(&first->on))
        note_at(messages, NOWHERE, "'on other' takes only what a state lists nowhere else");
    return false;
}

static bool fill_state(struct filling *f, uint32_t number, uint32_t state)
{
    const struct listed_transition *all = f->table->transitions.items, *transition = &all[number];
    uint32_t target = transition->to == ANY_STATE ? state : transition->to;
    for (uint32_t c = 0; c < f->classes.count; c++) {
        size_t edge = dfsm_edge(f->machine, state, c);
        uint32_t earlier = f->listed_by[edge];
        if (!byteset_has(&transition->on, f->classes.least[c]) ||
            (earlier != 0 && transition->on_other && !all[earlier - 1].on_other))
            continue;
        if (earlier != 0 && f->machine->next[edge] != target)
            return refuse_conflict(f, transition, state, target, c);
        f->listed_by[edge] = number + 1;
        f->machine->next[edge] = target;
        f->machine->report[edge] = f->table->states.items[target].accepting ? DFSM_REPORT_AFTER : 0;
    }
    return true;
}

static bool fill(struct filling *f)
{
    struct dfsm *machine = f->machine;
    memcpy(machine->class_of, f->classes.class_of, sizeof machine->class_of);
    for (uint32_t state = 0; state < machine->states; state++)
        for (uint32_t c = 0; c < machine->classes; c++)
            machine->next[dfsm_edge(machine, state, c)] = state;

    f->listed_by = NEW(uint32_t, (size_t)machine->states * machine->classes);
    bool sound = true;
    for (int others = 0; others < 2; others++)
        for (uint32_t number = 0; number < f->table->transitions.count; number++) {
            const struct listed_transition *transition = &f->table->transitions.items[number];
            bool all = transition->from == ANY_STATE, agrees = true;
            uint32_t state = all ? 0 : transition->from, end = all ? machine->states : state + 1;
            for (; transition->on_other == others && agrees && state < end; state++)
                agrees = fill_state(f, number, state);
            sound &= agrees;
        }
    free(f->listed_by);
    return sound;
}

static bool tabulate(struct state_table *table, struct dfsm *machine)
{
    struct filling filling = {table, BYTE_CLASSES_WHOLE, machine, NULL};
    struct byteset alphabet = syntax_alphabet(table->builder->syntax);
    struct map sets = {0};
    uint64_t states = table->states.count, rows = 0;
    vec_each (transition, &table->transitions) {
        bool added = false;
        transition->on = byteset_intersection(transition->on, alphabet);
        map_add(&sets, &transition->on, sizeof transition->on, &added);
        if (added)
            byte_classes_split(&filling.classes, &transition->on);
        rows += transition->from == ANY_STATE ? states : 1;
    }
    map_free(&sets);

    struct budget budget = builder_budget(table->builder);
    struct overflow overflow = {0};
    if (!budget_allows(&budget, states, states * filling.classes.count,
                       rows * filling.classes.count, &overflow))
        return builder_refuse(table->builder, table->declaration, overflow, false);
    *machine = dfsm_new((uint32_t)states, filling.classes.count);
    return fill(&filling);
}

static void warn_unreachable(const struct state_table *table, const uint32_t *renamed)
{
    struct builder *builder = table->builder;
    for (uint32_t state = 0, warned = 0; state < table->states.count; state++) {
        const struct listed_state *lost = &table->states.items[state];
        if (renamed[state] != DFSM_DROPPED)
            continue;
        if (++warned > MOST_NAMED) {
            note_at(builder->messages, NOWHERE, "more states of '%s' are unreachable",
                    table->declaration->name);
            return;
        }
        struct suggestion suggestion = {.wrong = lost->name};
        for (uint32_t other = 0; other < table->states.count; other++)
            if (renamed[other] != DFSM_DROPPED && table->declaration->kind == DECLARE_MACHINE)
                suggestion_offer(&suggestion, table->states.items[other].name);
        warning_at(builder->messages, lost->place, "state '%s' of '%s' is unreachable%s",
                   lost->name, table->declaration->name,
                   suggestion_text(&suggestion, &builder->syntax->arena));
    }
}

/* `now` gives each listed state's number in the primary, whose name is that of the first of them.
 */
static void name_states(const struct state_table *table, const uint32_t *now,
                        struct primary *primary)
{
    const char **names =
        ARENA_NEW(&table->builder->spec->arena, const char *, primary->machine.states);
    for (uint32_t state = 0; state < primary->machine.states; state++)
        names[state] = "(after CR)";
    for (size_t state = table->states.count; state-- > 0;)
        if (now[state] != DFSM_DROPPED)
            names[now[state]] = table->states.items[state].name;
    primary->state_names = names;
}

static void list_states(const struct state_table *table, const uint32_t *now,
                        struct primary *primary)
{
    struct state_name *listed =
        ARENA_NEW(&table->builder->spec->arena, struct state_name, table->states.count);
    for (size_t state = 0; state < table->states.count; state++)
        if (now[state] != DFSM_DROPPED)
            listed[primary->listed_count++] =
                (struct state_name){table->states.items[state].name, now[state]};
    primary->listed_states = listed;
}

static void remark_merged(const struct state_table *table, const uint32_t *now,
                          const struct primary *primary)
{
    struct text list = {0};
    unsigned merged = 0;
    for (uint32_t state = 0; state < table->states.count; state++) {
        const char *own = table->states.items[state].name;
        if (now[state] != DFSM_DROPPED && primary->state_names[now[state]] != own &&
            ++merged <= MOST_NAMED)
            text_printf(&list, "%s'%s' into '%s'", merged > 1 ? ", " : "", own,
                        primary->state_names[now[state]]);
    }
    if (merged > MOST_NAMED)
        text_printf(&list, " and %u more", merged - MOST_NAMED);
    if (merged > 0)
        remark_at(table->builder->messages, table->declaration->place,
                  "states of '%s' that act alike are merged: %s; 'keep;' keeps them apart",
                  table->declaration->name, list.bytes);
    text_free(&list);
}

/* Trims or minimises the machine, and follows the listed states in `now`. */
static void reduce(const struct state_table *table, bool minimise, struct primary *primary,
                   uint32_t *now)
{
    uint32_t *renamed = NEW(uint32_t, primary->machine.states);
    (minimise ? dfsm_minimise : dfsm_trim)(&primary->machine, renamed);
    for (size_t state = 0; state < table->states.count; state++)
        if (now[state] != DFSM_DROPPED)
            now[state] = renamed[now[state]];
    free(renamed);
    name_states(table, now, primary);
}

bool state_table_build(struct state_table *table, struct primary *primary)
{
    if (!tabulate(table, &primary->machine))
        return false;
    uint32_t *now = NEW(uint32_t, table->states.count);
    for (uint32_t state = 0; state < table->states.count; state++)
        now[state] = state;
    reduce(table, false, primary, now);
    warn_unreachable(table, now);
    if (table->minimise) {
        reduce(table, true, primary, now);
        remark_merged(table, now, primary);
    }
    if (table->builder->options.lines) {
        dfsm_restart_each_line(&primary->machine);
        reduce(table, table->minimise, primary, now);
    }
    list_states(table, now, primary);
    free(now);
    return builder_admit(table->builder, table->declaration, &primary->machine);
}

void state_table_free(struct state_table *table)
{
    map_free(&table->names);
    vec_free(&table->states);
    vec_free(&table->transitions);
}
