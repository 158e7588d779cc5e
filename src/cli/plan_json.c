/* The plan as one JSON object; docs/fusion.md lists the keys. */
#include "cli/plan_report.h"

#include "automata/lexer.h"

#include <jansson.h>

static json_t *number(uint64_t value)
{
    return json_integer((json_int_t)value);
}

static json_t *machine_json(const struct plan_machine *machine)
{
    return json_pack("{ss so so so}", "name", machine->name, "states", number(machine->states),
                     "events", number(machine->events), "table_bytes",
                     number(machine->table_bytes));
}

static json_t *primary_json(const struct plan_report *report, size_t index)
{
    const struct primary *primary = &report->spec->primaries.items[index];
    json_t *object = machine_json(&report->primaries[index]), *names = json_object();
    for (size_t i = 0; i < primary->listed_count; i++)
        json_object_set_new(names, primary->listed_states[i].name,
                            number(primary->listed_states[i].state));
    if (primary->listed_count > 0)
        json_object_set(object, "state_names", names);
    json_decref(names);
    return object;
}

static json_t *lexer_json(const struct plan_report *report)
{
    const struct lexer *lexer = report->whole->lexer;
    json_t *tokens = json_array(), *modes = json_array();
    vec_each (name, &lexer->tokens)
        json_array_append_new(tokens, json_string(*name));
    vec_each (mode, &lexer->modes)
        json_array_append_new(
            modes, json_pack("{ss so}", "name", mode->name, "states", number(mode->states)));
    return json_pack("{so so so so ss so}", "tokens", tokens, "modes", modes, "words",
                     number(lexer_words(lexer)), "parity_words", number(report->fusion->faults),
                     "kernel", report->lexer.kernel, "table_bytes",
                     number(report->lexer.table_bytes));
}

/* True, false, or null if the work budget ran out. Nothing is set if it was not asked. */
static void set_outcome(json_t *object, const char *key, enum outcome outcome)
{
    if (outcome != OUTCOME_NOT_ASKED)
        json_object_set_new(object, key,
                            outcome == OUTCOME_UNKNOWN ? json_null()
                                                       : json_boolean(outcome == OUTCOME_YES));
}

static json_t *backup_json(const struct plan_report *report, const struct plan_machine *machine)
{
    static const char *const kinds[] = {[BACKUP_COPY] = "copy",
                                        [BACKUP_FUSED] = "fused",
                                        [BACKUP_PART] = "part",
                                        [BACKUP_GIVEN] = "given"};
    const struct backup *backup = machine->backup;
    const struct backup_facts *facts = &backup->facts;
    json_t *object = machine_json(machine);
    json_object_update_new(
        object, json_pack("{ss so so sb ss?}", "kind", kinds[facts->kind], "worker",
                          number(backup->worker), "group", number(backup->group + 1), "is_product",
                          plan_is_product(report, backup), "same_as", machine->same_as));
    set_outcome(object, "minimal", facts->minimal);
    set_outcome(object, "deltas_met", facts->deltas_met);
    set_outcome(object, "decomposed", facts->decomposed);
    if (facts->kind == BACKUP_GIVEN)
        json_object_update_new(object, json_pack("{so sb}", "corrects", number(facts->corrects),
                                                 "recoverable", !facts->outside));
    return object;
}

static json_t *group_json(const struct plan_report *report, const struct fusion_group *group)
{
    json_t *names = json_array();
    for (uint32_t i = 0; i < group->count; i++)
        json_array_append_new(names, json_string(plan_group_member(report, group, i)->name));
    json_t *object = json_pack(
        "{so so so so}", "primaries", names, "product_states", number(group->product_states),
        "min_distance", number(group->distance), "steps", number(MAX(group->layers.count, 1)));
    if (group->code)
        json_object_set_new(object, "code",
                            json_pack("{ss so so}", "name", report->code.name, "state_bits",
                                      number(report->code.bits), "lower_bound_bits",
                                      number(report->code.least_bits)));
    return object;
}

static json_t *members_json(const struct plan_report *report, const struct backend_pass *pass)
{
    json_t *names = json_array();
    for (size_t i = 0; i < pass->primary_count; i++)
        json_array_append_new(names, json_string(plan_member_name(report, pass, i)));
    return names;
}

/* Its pass is the last. */
static json_t *ruleset_json(const struct plan_report *report)
{
    const struct backend_pass *pass = &report->passes[report->pass_count - 1];
    return json_pack("{so so so so}", "primaries", members_json(report, pass), "words",
                     number(report->fusion->ruleset_words), "parity_words",
                     number(report->fusion->faults), "stack_bytes", number(pass->stack_bytes));
}

static json_t *pass_json(const struct plan_report *report, const struct backend_pass *pass)
{
    return json_pack("{ss ss so so so}", "kernel", pass->kernel, "detail", pass->detail,
                     "primaries", members_json(report, pass), "states", number(pass->states),
                     "table_bytes", number(pass->table_bytes));
}

static json_t *cost_json(const struct plan_cost *cost)
{
    return json_pack("{so so so so}", "machines", number(cost->machines), "workers",
                     number(cost->workers), "state_bits", number(cost->state_bits), "table_bytes",
                     number(cost->table_bytes));
}

static json_t *parity_json(const struct fusion *fusion)
{
    return json_pack("{sb so so}", "in_use", fusion->parity_words > 0, "words",
                     number(fusion->faults), "state_bits",
                     number((uint64_t)fusion->faults * PLAN_PARITY_BITS));
}

static json_t *space_json(const struct plan_cost *cost)
{
    return cost->space ? number(cost->space) : json_null();
}

static void add_lists(json_t *root, const struct plan_report *report)
{
    json_t *primaries = json_array(), *backups = json_array();
    json_t *groups = json_array(), *passes = json_array();
    for (size_t i = 0; i < report->spec->primaries.count; i++)
        json_array_append_new(primaries, primary_json(report, i));
    for (size_t b = 0; b < report->fusion->backups.count; b++)
        json_array_append_new(backups, backup_json(report, &report->backups[b]));
    for (size_t g = 0; g < report->fusion->groups.count; g++)
        json_array_append_new(groups, group_json(report, &report->fusion->groups.items[g]));
    for (size_t p = 0; p < report->pass_count; p++)
        json_array_append_new(passes, pass_json(report, &report->passes[p]));
    json_object_set_new(root, "primaries", primaries);
    json_object_set_new(root, "backups", backups);
    json_object_set_new(root, "groups", groups);
    json_object_set_new(root, "scan", passes);
}

static int append(const char *bytes, size_t size, void *out)
{
    text_append(out, bytes, size);
    return 0;
}

void plan_write_json(const struct plan_report *report, struct text *out)
{
    json_t *root = json_object();
    json_object_set_new(root, "faults", number(report->fusion->faults));
    json_object_set_new(root, "copies", number(report->fusion->copies));
    json_object_set_new(root, "min_distance", number(report->distance));
    json_object_set_new(root, "product_states", number(report->product_states));
    json_object_set_new(root, "replication_states", space_json(&report->replicated));
    json_object_set_new(root, "fusion_states", space_json(&report->fused));
    json_object_set_new(root, "replication", cost_json(&report->replicated));
    json_object_set_new(root, "fusion", cost_json(&report->fused));
    json_object_set_new(root, "index_bytes", number(report->index_bytes));
    if (report->given_count > 0)
        json_object_set_new(root, "given_corrects", number(report->fusion->given_corrects));
    if (report->unreduced_groups > 0 || report->fusion->parity_words > 0)
        json_object_set_new(root, "parity", parity_json(report->fusion));
    add_lists(root, report);
    if (report->whole->ruleset)
        json_object_set_new(root, "rule_set", ruleset_json(report));
    if (report->whole->lexer)
        json_object_set_new(root, "lexer", lexer_json(report));
    json_dump_callback(root, append, out, JSON_INDENT(2));
    text_puts(out, "\n");
    json_decref(root);
}
