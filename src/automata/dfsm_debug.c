/* Checking and listing a machine. */
#include "automata/dfsm.h"

#include "support/byteset.h"

#include <assert.h>

void dfsm_check(const struct dfsm *machine)
{
    struct byteset used = {{0}};
    for (unsigned byte = 0; byte < 256; byte++)
        byteset_add(&used, machine->class_of[byte]);
    assert(machine->states >= 1 && byteset_count(&used) == machine->classes);
    assert(byteset_next(&used, machine->classes) == 256);
    for (size_t edge = 0; edge < (size_t)machine->states * machine->classes; edge++)
        assert(machine->next[edge] < machine->states &&
               machine->report[edge] <= (DFSM_REPORT_BEFORE | DFSM_REPORT_AFTER));
}

static void dump_class(const struct dfsm *machine, uint32_t byte_class, FILE *stream)
{
    struct byteset members = {{0}};
    for (unsigned byte = 0; byte < 256; byte++)
        if (machine->class_of[byte] == byte_class)
            byteset_add(&members, byte);
    fprintf(stream, "  class %u: ", byte_class);
    byteset_dump(&members, stream);
    fputc('\n', stream);
}

void dfsm_dump(const struct dfsm *machine, const char *name, FILE *stream)
{
    static const char *const marks[] = {"", "<", ">", "<>"};
    fprintf(stream, "%s: %u states\n", name, machine->states);
    for (uint32_t c = 0; c < machine->classes; c++)
        dump_class(machine, c, stream);
    for (uint32_t state = 0; state < machine->states; state++) {
        fprintf(stream, "  %u%s:", state, machine->final[state] ? "$" : "");
        for (size_t edge = dfsm_edge(machine, state, 0); edge < dfsm_edge(machine, state + 1, 0);
             edge++)
            fprintf(stream, " %u%s", machine->next[edge], marks[machine->report[edge]]);
        fputc('\n', stream);
    }
}
