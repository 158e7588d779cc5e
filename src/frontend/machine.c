/* A spec's `machine`, as a state table. */
#include "automata/reports.h"
#include "frontend/state_table.h"

static void list(struct state_table *table, const struct machine_syntax *syntax)
{
    state_table_state(table, syntax->start);
    vec_each (transition, &syntax->transitions) {
        struct listed_transition listed = {
            .on = transition->on_other ? ALL_BYTES : *transition->on->symbols,
            .on_other = transition->on_other,
            .place = {transition->from.source, transition->from.begin, transition->on->place.end}};
        listed.from = state_table_state(table, transition->from);
        listed.to = state_table_state(table, transition->to);
        vec_push(&table->transitions, listed);
    }
    vec_each (name, &syntax->accepting) {
        uint32_t state = state_table_state(table, *name);
        table->states.items[state].accepting = true;
    }
}

bool build_machine(struct builder *builder, const struct declaration *machine,
                   struct primary *primary)
{
    const struct machine_syntax *syntax = &machine->machine;
    if (!syntax->start.source)
        return error_at(builder->messages, machine->place,
                        "machine '%s' has no start state; add 'start STATE;'", machine->name);
    bool accepts = syntax->accepting.count > 0;
    struct state_table table = {
        .builder = builder, .declaration = machine, .minimise = accepts && !syntax->keep};
    list(&table, syntax);
    bool built = state_table_build(&table, primary);
    state_table_free(&table);
    if (built && accepts && !dfsm_ever_reports(&primary->machine))
        warning_at(builder->messages, machine->place,
                   "machine '%s' can never report: no transition that it can take%s enters an "
                   "'accept' state",
                   machine->name, builder->options.lines ? " within a line" : "");
    return built;
}
