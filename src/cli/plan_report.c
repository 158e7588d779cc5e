/* Measures the machines, and sets the backups beside those of replication. */
#include "cli/plan_report.h"

#include "automata/lexer.h"
#include "fusion/codes/linear_code.h"
#include "support/bits.h"
#include "support/map.h"

#include <parity.h>

/* Bytes that are no event of a spec with events are never fed. */
static unsigned count_events(const struct spec *spec, const struct dfsm *machine)
{
    size_t events = spec->lexer ? spec->lexer->tokens.count : spec->events.count;
    if (events == 0)
        return dfsm_event_count(machine);
    unsigned count = 0;
    for (size_t event = 0; event < events; event++) {
        uint32_t state = 0;
        while (state < machine->states && dfsm_step(machine, state, (uint8_t)event) == state)
            state++;
        count += state < machine->states;
    }
    return count;
}

static uint64_t table_bytes(const struct dfsm *machine)
{
    unsigned bits = bits_for(machine->states), width = bits > 16 ? 4 : bits > 8 ? 2 : 1;
    return sizeof machine->class_of + (uint64_t)machine->states * machine->classes * width;
}

static void measure_machines(struct plan_report *report)
{
    size_t primaries = report->spec->primaries.count;
    size_t count = primaries + report->fusion->backups.count;
    struct plan_machine *machines = ARENA_NEW(&report->arena, struct plan_machine, count);
    struct map seen = {0};
    VEC(size_t) firsts = {0};
    for (size_t i = 0; i < count; i++) {
        const struct primary *primary = i < primaries ? &report->spec->primaries.items[i] : NULL;
        const struct backup *backup =
            i < primaries ? NULL : &report->fusion->backups.items[i - primaries];
        const struct dfsm *machine = i < primaries ? &primary->machine : backup->machine;
        bool added = false;
        uint32_t number = map_add(&seen, (const void *)&machine, sizeof machine, &added);
        vec_reserve(&firsts, number + 1);
        if (added) {
            firsts.items[number] = i;
            machines[i] = (struct plan_machine){.states = machine->states,
                                                .events = count_events(report->spec, machine),
                                                .table_bytes = table_bytes(machine)};
        } else {
            machines[i] = machines[firsts.items[number]];
            machines[i].same_as = machines[i].name;
        }
        machines[i].name = i < primaries ? primary->name : backup->name;
        machines[i].backup = backup;
    }
    map_free(&seen);
    vec_free(&firsts);
    report->primaries = machines;
    report->backups = machines + primaries;
}

static void add_cost(struct plan_cost *cost, const struct plan_machine *machine)
{
    cost->machines++;
    cost->state_bits += bits_for(machine->states);
    cost->table_bytes += machine->table_bytes;
    cost->space =
        cost->space <= PLAN_EXACT_SPACE / machine->states ? cost->space * machine->states : 0;
    cost->mantissa *= machine->states;
    for (; cost->mantissa >= 10; cost->exponent++)
        cost->mantissa /= 10;
}

static void add_up_costs(struct plan_report *report)
{
    size_t primaries = report->spec->primaries.count;
    report->fused = report->replicated = (struct plan_cost){.space = 1, .mantissa = 1};
    for (size_t b = 0; b < report->fusion->backups.count; b++) {
        const struct backup *backup = report->backups[b].backup;
        add_cost(&report->fused, &report->backups[b]);
        report->fused.workers = MAX(report->fused.workers, backup->worker + 1 - primaries);
        report->given_count += backup->facts.kind == BACKUP_GIVEN;
    }
    for (unsigned word = 0; word < report->fusion->parity_words; word++, report->fused.workers++)
        add_cost(&report->fused, &(struct plan_machine){.states = PARITY_PRIME});
    for (unsigned copy = 0; copy < report->fusion->faults; copy++)
        for (size_t i = 0; i < primaries; i++)
            add_cost(&report->replicated, &report->primaries[i]);
    report->replicated.workers = report->replicated.machines;
}

static struct plan_code measure_code(struct plan_report *report, const struct linear_code *code)
{
    return (struct plan_code){
        linear_code_name(code, &report->arena), linear_code_bits(code),
        linear_code_least_bits(code, report->fusion->faults, report->fusion->copies)};
}

static bool is_unreduced(const struct plan_report *report, const struct fusion_group *group)
{
    bool unreduced = group->backup_count > 0;
    for (uint32_t j = 0; j < group->backup_count; j++)
        unreduced &= plan_is_product(report, report->backups[group->first_backup + j].backup);
    return unreduced;
}

struct plan_report plan_report_new(const struct compilation *compilation)
{
    const struct fusion *fusion = &compilation->fusion;
    struct plan_report report = {.whole = &compilation->spec,
                                 .spec = spec_plain(&compilation->spec),
                                 .fusion = fusion,
                                 .distance = 1};
    measure_machines(&report);
    add_up_costs(&report);
    for (size_t g = 0; g < fusion->groups.count; g++) {
        const struct fusion_group *group = &fusion->groups.items[g];
        report.distance = g == 0 ? group->distance : MIN(report.distance, group->distance);
        report.product_states = MAX(report.product_states, group->product_states);
        report.unreduced_groups += is_unreduced(&report, group);
    }
    if (fusion->parity_words > 0)
        report.distance = fusion->faults + 1;
    if (report.whole->lexer)
        report.lexer = backend_describe_lexer(compilation->plan);
    if (report.whole->ruleset || report.whole->lexer)
        report.distance = fusion->faults + 1;
    if (fusion_coded_group(fusion))
        report.code = measure_code(&report, fusion_coded_group(fusion)->code);
    struct text index = {0};
    if (fusion->primary_count > 0)
        fusion_write_index(fusion, false, &index);
    fusion_write_code(fusion, false, &index);
    report.index_bytes = index.size;
    text_free(&index);
    report.passes = backend_describe(compilation->plan, &report.arena, &report.pass_count);
    return report;
}

void plan_report_free(struct plan_report *report)
{
    arena_free(&report->arena);
}

const char *plan_member_name(const struct plan_report *report, const struct backend_pass *pass,
                             size_t index)
{
    return report->whole->primaries.items[pass->primaries[index]].name;
}

const struct plan_machine *plan_group_member(const struct plan_report *report,
                                             const struct fusion_group *group, size_t index)
{
    return &report->primaries[report->fusion->order[group->first + index]];
}

bool plan_is_product(const struct plan_report *report, const struct backup *backup)
{
    return backup->facts.is_product &&
           report->fusion->groups.items[backup->group].layers.count == 1;
}
