/* The plan for people: a few tables, and what the backups promise. */
#include "cli/plan_report.h"

#include "automata/lexer.h"

#include <inttypes.h>
#include <string.h>

enum {
    MOST_COLUMNS = 6,
    MOST_NAMES = 3, /* in a list; the rest are counted */
};

struct table {
    struct arena *arena;
    const char *alignments; /* 'l' or 'r' for each column */
    string_vec cells;       /* row by row */
};

#define ADD_ROW(table, ...) add_row(table, (const char *[MOST_COLUMNS]){__VA_ARGS__})

static void add_row(struct table *table, const char *const *cells)
{
    for (size_t c = 0; table->alignments[c]; c++)
        vec_push(&table->cells, cells[c]);
}

static const char *decimal(struct table *table, uint64_t value)
{
    return arena_printf(table->arena, "%" PRIu64, value);
}

/* Appends the table and an empty line, and frees the table. */
static void put_table(struct table *table, struct text *out)
{
    size_t columns = strlen(table->alignments), count = table->cells.count;
    int widths[MOST_COLUMNS] = {0};
    for (size_t row = 0; row < count; row += columns)
        for (size_t c = 0; c < columns; c++)
            widths[c] = MAX(widths[c], (int)strlen(table->cells.items[row + c]));
    for (size_t row = 0; row < count; row += columns) {
        for (size_t c = 0; c < columns; c++)
            text_printf(out, "%*s  ", table->alignments[c] == 'l' ? -widths[c] : widths[c],
                        table->cells.items[row + c]);
        while (out->bytes[out->size - 1] == ' ')
            out->size--;
        text_puts(out, "\n");
    }
    text_puts(out, "\n");
    vec_free(&table->cells);
}

static const char *counted(struct arena *arena, unsigned count, const char *one, const char *many)
{
    return arena_printf(arena, "%u %s", count, count == 1 ? one : many);
}

static void put_primaries(struct plan_report *report, struct text *out)
{
    if (report->spec->primaries.count == 0)
        return;
    struct table table = {&report->arena, "lrr", {0}};
    ADD_ROW(&table, "Primary", "States", "Events");
    for (size_t i = 0; i < report->spec->primaries.count; i++) {
        const struct plan_machine *machine = &report->primaries[i];
        ADD_ROW(&table, machine->name, decimal(&table, machine->states),
                decimal(&table, machine->events));
    }
    put_table(&table, out);
}

static const char *range_of(struct plan_report *report, const struct fusion_group *group)
{
    const struct plan_machine *first = plan_group_member(report, group, 0);
    const struct plan_machine *last = plan_group_member(report, group, group->count - 1);
    if (first == last)
        return first->name;
    if (last + 1 == first + group->count)
        return arena_printf(&report->arena, "%s to %s", first->name, last->name);
    return arena_printf(&report->arena, "%u of %s to %s", group->count, first->name, last->name);
}

static void put_groups(struct plan_report *report, struct text *out)
{
    const struct fusion *fusion = report->fusion;
    if (fusion->groups.count == 0 || (fusion->copies == fusion->faults && !report->given_count))
        return;
    struct table table = {&report->arena, "llrrl", {0}};
    ADD_ROW(&table, "Group", "Primaries", "Product", "Distance", "");
    for (size_t g = 0; g < fusion->groups.count; g++) {
        const struct fusion_group *group = &fusion->groups.items[g];
        const char *method = group->code ? report->code.name : "";
        if (group->layers.count > 1)
            method = arena_printf(table.arena, "the largest product of %zu incremental steps",
                                  group->layers.count);
        ADD_ROW(&table, decimal(&table, g + 1), range_of(report, group),
                group->code ? "none" : decimal(&table, group->product_states),
                decimal(&table, group->distance), method);
    }
    put_table(&table, out);
}

static const char *what_it_is(struct plan_report *report, const struct plan_machine *machine)
{
    const struct backup *backup = machine->backup;
    const struct backup_facts *facts = &backup->facts;
    if (facts->kind == BACKUP_GIVEN)
        return arena_printf(&report->arena, "your own; corrects %s; %s",
                            counted(&report->arena, facts->corrects, "crash", "crashes"),
                            facts->outside ? "outside the lattice, so not recoverable itself"
                                           : "inside the lattice, so recoverable itself");
    if (facts->kind == BACKUP_PART)
        return "part of a decomposed backup";
    if (facts->kind == BACKUP_COPY || (facts->is_product && backup->source_count == 1))
        return arena_printf(&report->arena, "just a copy of %s",
                            report->primaries[backup->sources[0]].name);
    if (facts->is_product)
        return plan_is_product(report, backup) ? "just the product"
                                               : "just the last step's product";
    return report->fusion->groups.items[backup->group].code ? "fused by the code" : "fused";
}

static const char *describe_backup(struct plan_report *report, const struct plan_machine *machine)
{
    static const char *const deltas[] = {[OUTCOME_NOT_ASKED] = "",
                                         [OUTCOME_YES] = "; has the reductions",
                                         [OUTCOME_NO] = "; no backup has the reductions",
                                         [OUTCOME_UNKNOWN] =
                                             "; reductions not found in the budget"};
    static const char *const parts[] = {[OUTCOME_NOT_ASKED] = "",
                                        [OUTCOME_YES] = "",
                                        [OUTCOME_NO] = "; has no such decomposition",
                                        [OUTCOME_UNKNOWN] = "; not decomposed in the budget"};
    const struct backup *backup = machine->backup;
    const struct backup_facts *facts = &backup->facts;
    const char *minimal = "", *twin = "";
    if (facts->minimal == OUTCOME_UNKNOWN)
        minimal = "; not proved minimal: the work budget ran out";
    else if (facts->minimal == OUTCOME_YES)
        minimal = report->fusion->groups.items[backup->group].layers.count > 1
                      ? "; proved minimal for the last step"
                      : "; proved minimal";
    if (machine->same_as && backup->source_count > 1)
        twin = arena_printf(&report->arena, "; shares the table of %s", machine->same_as);
    return arena_printf(&report->arena, "%s%s%s%s%s", what_it_is(report, machine), minimal,
                        deltas[facts->deltas_met], parts[facts->decomposed], twin);
}

static void put_backups(struct plan_report *report, struct text *out)
{
    if (report->fusion->backups.count == 0)
        return;
    struct table table = {&report->arena, "lrrrl", {0}};
    ADD_ROW(&table, "Backup", "States", "Events", "Worker", "");
    for (size_t b = 0; b < report->fusion->backups.count; b++) {
        const struct plan_machine *machine = &report->backups[b];
        ADD_ROW(&table, machine->name, decimal(&table, machine->states),
                decimal(&table, machine->events), decimal(&table, machine->backup->worker),
                describe_backup(report, machine));
    }
    put_table(&table, out);
}

static const char *space(struct table *table, const struct plan_cost *cost)
{
    return cost->space ? decimal(table, cost->space)
                       : arena_printf(table->arena, "%.1fe%u", cost->mantissa, cost->exponent);
}

static void add_comparison(struct table *table, const char *title, uint64_t ours, uint64_t theirs)
{
    ADD_ROW(table, title, decimal(table, ours), decimal(table, theirs));
}

static void put_costs(struct plan_report *report, struct text *out)
{
    const struct plan_cost *ours = &report->fused, *theirs = &report->replicated;
    if (ours->machines + theirs->machines == 0)
        return;
    struct table table = {&report->arena, "lrr", {0}};
    ADD_ROW(&table, "Cost of backups", "Fusion", "Replication");
    add_comparison(&table, "machines", ours->machines, theirs->machines);
    add_comparison(&table, "workers", ours->workers, theirs->workers);
    ADD_ROW(&table, "state space", space(&table, ours), space(&table, theirs));
    add_comparison(&table, "state bits", ours->state_bits, theirs->state_bits);
    add_comparison(&table, "table bytes", ours->table_bytes, theirs->table_bytes);
    add_comparison(&table, "index bytes", report->index_bytes, 0);
    put_table(&table, out);
}

static const char *members_of(struct plan_report *report, const struct backend_pass *pass)
{
    const char *names = "";
    for (size_t i = 0; i < MIN(pass->primary_count, MOST_NAMES); i++)
        names = arena_printf(&report->arena, "%s%s%s", names, i ? ", " : "",
                             plan_member_name(report, pass, i));
    if (pass->primary_count <= MOST_NAMES)
        return names;
    return arena_printf(&report->arena, "%s and %zu more", names, pass->primary_count - MOST_NAMES);
}

/* Its pass is the last. */
static void put_ruleset(struct plan_report *report, struct text *out)
{
    const struct backend_pass *pass = &report->passes[report->pass_count - 1];
    uint64_t words = report->fusion->ruleset_words, faults = report->fusion->faults;
    struct table table = {&report->arena, "lrrrr", {0}};
    ADD_ROW(&table, "Rule set", "Words", "Parity words", "Replication", "Stack bytes");
    ADD_ROW(&table, members_of(report, pass), decimal(&table, words), decimal(&table, faults),
            decimal(&table, faults * words), decimal(&table, pass->stack_bytes));
    put_table(&table, out);
}

static void put_lexer(struct plan_report *report, struct text *out)
{
    const struct lexer *lexer = report->whole->lexer;
    struct table modes = {&report->arena, "lr", {0}}, table = {&report->arena, "lrrrrl", {0}};
    ADD_ROW(&modes, "Mode", "States");
    vec_each (mode, &lexer->modes)
        ADD_ROW(&modes, mode->name, decimal(&modes, mode->states));
    put_table(&modes, out);
    ADD_ROW(&table, "Lexer", "Tokens", "Words", "Parity words", "Table bytes", "");
    ADD_ROW(&table, report->lexer.kernel, decimal(&table, lexer->tokens.count),
            decimal(&table, lexer_words(lexer)), decimal(&table, report->fusion->faults),
            decimal(&table, report->lexer.table_bytes), report->lexer.detail);
    put_table(&table, out);
}

static void put_passes(struct plan_report *report, struct text *out)
{
    if (report->pass_count == 0 && report->whole->lexer)
        return;
    struct table table = {&report->arena, "llrrl", {0}};
    ADD_ROW(&table, "Scan pass", "Primaries", "States", "Table bytes", "");
    for (size_t p = 0; p < report->pass_count; p++) {
        const struct backend_pass *pass = &report->passes[p];
        ADD_ROW(&table, pass->kernel, members_of(report, pass), decimal(&table, pass->states),
                decimal(&table, pass->table_bytes), pass->detail);
    }
    put_table(&table, out);
}

static void put_code(const struct plan_code *code, struct text *out)
{
    if (code->name)
        text_printf(
            out, "The code's backups take %" PRIu64 " bits; the lower bound is %" PRIu64 "%s.\n",
            code->bits, code->least_bits,
            code->least_bits > 0 ? "" : ", as counters that share events may back each other up");
}

static void put_parity(struct plan_report *report, struct text *out)
{
    const struct fusion *fusion = report->fusion;
    const char *words = counted(&report->arena, fusion->faults, "parity word", "parity words");
    if (fusion->parity_words > 0)
        text_printf(out, "The primaries have %s in place of backups.\n", words);
    if (report->unreduced_groups == 0)
        return;
    if (fusion->groups.count > 1)
        text_printf(out, "In %zu of the %zu groups, no", report->unreduced_groups,
                    fusion->groups.count);
    else
        text_puts(out, "No");
    text_printf(out,
                " backup is smaller than the product.\n"
                "In place of all backups, --parity keeps %s: %u bits, no tables and no index.\n"
                "Parity words cannot step on their own, so 'fusm run' cannot use them.\n",
                words, fusion->faults * PLAN_PARITY_BITS);
}

static void put_promise(struct plan_report *report, struct text *out)
{
    struct arena *arena = &report->arena;
    unsigned faults = report->fusion->faults;
    if (report->given_count > 1)
        text_printf(out, "Together, your own backups correct %s.\n",
                    counted(arena, report->fusion->given_corrects, "crash", "crashes"));
    if (faults == 0) {
        text_puts(out, "With 0 faults, no state is protected.\n");
        return;
    }
    if (report->whole->lexer)
        text_printf(out, "Parity words protect the lexer%s.\n",
                    report->fusion->backups.count > 0 ? ", and backups the primaries" : "");
    else if (report->whole->ruleset)
        text_printf(out, "Parity words protect the rule set%s.\n",
                    report->fusion->backups.count > 0 ? ", and backups the other primaries" : "");
    else if (report->fusion->backups.count + report->fusion->parity_words == 0)
        text_puts(out, "The primaries need no backup.\n");
    text_printf(out, "Minimum distance %u: corrects %s", report->distance,
                counted(arena, faults, "crash", "crashes"));
    if (faults > 1)
        text_printf(out, " or %s", counted(arena, faults / 2, "wrong state", "wrong states"));
    text_printf(out, ", and detects %s.\n", counted(arena, faults, "wrong state", "wrong states"));
}

void plan_write_table(struct plan_report *report, struct text *out)
{
    if (report->whole->lexer)
        put_lexer(report, out);
    put_primaries(report, out);
    put_groups(report, out);
    put_backups(report, out);
    put_costs(report, out);
    if (report->whole->ruleset)
        put_ruleset(report, out);
    put_passes(report, out);
    put_code(&report->code, out);
    put_parity(report, out);
    put_promise(report, out);
}
