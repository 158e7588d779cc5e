/* fusm plan: shows how SOURCE would be protected and scanned, without generating code. */
#include "cli/compile.h"
#include "cli/plan_columns.h"
#include "cli/plan_report.h"

struct plan_flags {
    bool json, lines;
};

#define FIELD(name) offsetof(struct plan_flags, name)

static const struct cli_option plan_table[] = {
    {"json", 0, OPTION_FLAG, FIELD(json), NULL, "print one JSON object", 0, 0},
    {"lines", 0, OPTION_FLAG, FIELD(lines), NULL, "plan the machines that match line by line", 0,
     0},
    {0},
};

static bool print_plan(struct compilation *compilation, const struct plan_flags *flags,
                       struct diag *diag)
{
    compilation->source.options.lines = flags->lines;
    compilation->source.options.layout = LAYOUT_PLAIN_IF_ABLE;
    compilation->goal.entries = BACKEND_FEED;
    if (!compile(compilation, diag))
        return false;
    struct plan_report report = plan_report_new(compilation);
    struct text out = {0};
    if (schema_is_timed(compilation->spec.schema))
        plan_write_columns(compilation, flags->json, &out);
    else if (flags->json)
        plan_write_json(&report, &out);
    else
        plan_write_table(&report, &out);
    fwrite(out.bytes, 1, out.size, stdout);
    text_free(&out);
    plan_report_free(&report);
    return true;
}

static bool none_left(const string_vec *operands, struct diag *diag)
{
    return operands->count == 0 ||
           diag_error(diag, "plan reads no input, so '%s' is one file too many",
                      operands->items[0]);
}

static int run_plan(int argc, char **argv, struct diag *diag);

const struct command command_plan = {
    .name = "plan",
    .summary = "Show the backups of SOURCE beside replication's, and how it is scanned",
    .usage = "SOURCE [OPTION...]",
    .examples = "  fusm plan parity.fusm\n"
                "  fusm plan dk15.kiss2 bbara.kiss2 mc.kiss2 --delta-events 3 --json\n"
                "  fusm plan parity.fusm --faults 1 --backup mine.fusm\n",
    .run = run_plan,
};

static int run_plan(int argc, char **argv, struct diag *diag)
{
    struct compilation compilation = compilation_new();
    struct plan_flags flags = {0};
    const struct option_group groups[] = {
        {"Source", source_flag_table, &compilation.source},
        {"Plan", plan_table, &flags},
        {"Protection", fusion_flag_table, &compilation.protection},
        {0},
    };
    string_vec operands = {0};
    int status = EXIT_BAD_INPUT;
    if (options_parse(&command_plan, groups, argc, argv, &operands, &status, diag) &&
        source_take_operands(&compilation.source, &operands, diag) && none_left(&operands, diag) &&
        print_plan(&compilation, &flags, diag))
        status = EXIT_OK;
    vec_free(&operands);
    compilation_free(&compilation);
    return status;
}
