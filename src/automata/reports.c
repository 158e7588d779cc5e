/* From acceptors to reporting machines, and from those to line machines. */
#include "automata/reports.h"

#include "automata/byte_classes.h"
#include "automata/context.h"
#include "support/map.h"

#include <string.h>

bool dfsm_report_matches(struct dfsm *acceptor, const struct byteset *alphabet)
{
    unsigned possible = 1 << SIDE_EDGE;
    uint8_t side_bit[256] = {0}; /* by class; 0 outside the alphabet */
    for (unsigned byte = 0; byte < 256; byte++)
        if (byteset_has(alphabet, byte)) {
            side_bit[acceptor->class_of[byte]] = (uint8_t)(1 << side_of(byte));
            possible |= 1 << side_of(byte);
        }

    uint8_t *sides = acceptor->final;
    for (uint32_t state = 0; state < acceptor->states; state++)
        sides[state] &= (uint8_t)possible;
    for (uint32_t state = 0; state < acceptor->states; state++) {
        unsigned undecided = sides[state] == possible ? 0 : sides[state];
        for (uint32_t c = 0; c < acceptor->classes; c++) {
            size_t edge = dfsm_edge(acceptor, state, c);
            if (undecided & side_bit[c])
                acceptor->report[edge] |= DFSM_REPORT_BEFORE;
            if (side_bit[c] != 0 && sides[acceptor->next[edge]] == possible)
                acceptor->report[edge] |= DFSM_REPORT_AFTER;
        }
    }
    bool at_once = sides[0] == possible;
    for (uint32_t state = 0; state < acceptor->states; state++)
        sides[state] = sides[state] != possible && (sides[state] & (1 << SIDE_EDGE));
    return at_once;
}

/* All that matters of a state that has seen a CR and not yet what follows it. */
struct held_cr {
    uint32_t state;   /* after the CR, should it be text */
    uint16_t reports; /* on the CR, should it be text */
    uint16_t final;   /* before the CR, should it end the line */
};

/* By state: where a CR leads. Mostly it makes no difference whether the CR is text. */
static uint32_t *follow_cr(const struct dfsm *machine, struct map *held)
{
    uint32_t *after_cr = NEW(uint32_t, machine->states);
    for (uint32_t state = 0; state < machine->states; state++) {
        size_t edge = dfsm_edge(machine, state, machine->class_of['\r']);
        struct held_cr cr = {machine->next[edge], machine->report[edge] != 0,
                             machine->final[state]};
        bool matters = cr.reports || cr.final != machine->final[cr.state];
        after_cr[state] =
            matters ? machine->states + map_add(held, &cr, sizeof cr, NULL) : cr.state;
    }
    return after_cr;
}

static struct byte_classes line_classes(const struct dfsm *machine)
{
    struct byte_classes classes;
    struct byteset lf = byte_range('\n', '\n'), cr = byte_range('\r', '\r');
    memcpy(classes.class_of, machine->class_of, sizeof classes.class_of);
    byte_classes_split(&classes, &lf);
    byte_classes_split(&classes, &cr);
    return classes;
}

void dfsm_restart_each_line(struct dfsm *machine)
{
    struct map held = {0};
    uint32_t *after_cr = follow_cr(machine, &held);
    struct byte_classes classes = line_classes(machine);
    struct dfsm lines = dfsm_new(machine->states + map_count(&held), classes.count);
    memcpy(lines.class_of, classes.class_of, sizeof lines.class_of);
    for (uint32_t state = 0; state < lines.states; state++) {
        struct held_cr own = {state, false, false};
        if (state < machine->states)
            own.final = machine->final[state];
        else
            memcpy(&own, map_key(&held, state - machine->states, NULL), sizeof own);
        for (uint32_t c = 0; c < classes.count; c++) {
            unsigned byte = classes.least[c];
            size_t from = dfsm_edge(machine, own.state, machine->class_of[byte]);
            size_t to = dfsm_edge(&lines, state, c);
            bool reports = own.reports || (byte != '\r' && machine->report[from] != 0);
            if (byte == '\n')
                reports = own.final;
            else
                lines.next[to] = byte == '\r' ? after_cr[own.state] : machine->next[from];
            lines.report[to] = reports ? DFSM_REPORT_AFTER : 0;
        }
    }
    free(after_cr);
    map_free(&held);
    dfsm_free(machine);
    *machine = lines;
}

bool dfsm_ever_reports(const struct dfsm *machine)
{
    for (size_t edge = 0; edge < (size_t)machine->states * machine->classes; edge++)
        if (machine->report[edge] != 0)
            return true;
    return memchr(machine->final, 1, machine->states) != NULL;
}
