/* fusm scan: compiles SOURCE in memory and runs it over files. */
#include "cli/compile.h"
#include "cli/grep_flags.h"
#include "cli/scanning.h"
#include "cli/service_flags.h"
#include "cli/small_input.h"
#include "monitor/keys.h"
#include "scan/interrupt.h"

#include <signal.h>

/* More patterns compile sooner as a rule set, and run no slower. */
#define MOST_PLAIN 64

#define FIELD(name) offsetof(struct scan_options, name)

static const struct cli_option scan_table[] = {
    {"lines", 0, OPTION_FLAG, FIELD(lines), NULL, "match each line on its own, as grep does", 0, 0},
    {"only-matching", 0, OPTION_FLAG, FIELD(only_matching), NULL,
     "with --lines: print each match, not the whole line", 0, 0},
    {"captures", 0, OPTION_FLAG, FIELD(captures), NULL,
     "with --lines: each match as PCRE2 finds it; --json adds groups", 0, 0},
    {"explain", 0, OPTION_FLAG, FIELD(explain), NULL,
     "with events: print each line's event, time and fields instead", 0, 0},
    {"tokens", 0, OPTION_FLAG, FIELD(format.tokens), NULL,
     "with tokens: print them, and not what the patterns report", 0, 0},
    {"count", 0, OPTION_FLAG, FIELD(format.count), NULL, "print each primary's number of rows", 0,
     0},
    {"json", 0, OPTION_FLAG, FIELD(format.json), NULL, "print each row as a JSON object", 0, 0},
    {"decompress", 'z', OPTION_FLAG, FIELD(service.decompress), NULL,
     "unpack gzip, zstd, xz and bzip2 over bytes too, as for lines", 0, 0},
    {"chunk", 0, OPTION_NUMBER, FIELD(chunk), "BYTES", "feed the matcher at most this much at once",
     1, INT64_MAX},
    {"max-keys", 0, OPTION_NUMBER, FIELD(max_keys), "N",
     "the most keys that may hold a state (100000000)", 1, KEYS_MAX_LIMIT},
    {0},
};

static bool check_flags(const struct scan_options *options, struct diag *diag)
{
    if (options->only_matching && !options->lines)
        return diag_error(diag, "--only-matching needs --lines");
    if (options->captures && !options->lines)
        return diag_error(diag, "--captures needs --lines");
    if (options->captures && options->only_matching)
        return diag_error(diag, "give --only-matching for the longest matches or --captures for "
                                "the leftmost-first ones, and not both");
    return !options->explain || (!options->service.state_path && !options->format.count) ||
           diag_error(diag,
                      "--explain runs no monitor, so it goes with neither --state nor --count");
}

/* A spec with events reads lines anyway, so --lines means nothing more to it. */
static bool fit_to_spec(struct scan_options *options, const struct spec *spec, struct diag *diag)
{
    if (spec->events.count == 0 && options->explain)
        return diag_error(diag, "--explain needs a spec with events");
    if (options->format.tokens && !spec->lexer)
        return diag_error(diag,
                          "--tokens needs a spec with tokens, such as 'token word = /\\w+/;'");
    options->format.tokens |= spec->primaries.count == 0;
    options->schema = spec->schema;
    if (spec->events.count == 0)
        return true;
    options->lines = false;
    if (options->only_matching)
        return diag_error(diag, "--only-matching does not apply to a spec with events");
    if (options->captures)
        return diag_error(diag, "--captures does not apply to a spec with events");
    return scanning_check_events(spec, diag);
}

/* Between lines every line machine is at its start, so there is no state for backups to guard. */
static bool compile_for_scan(struct compilation *compilation, struct scan_options *options,
                             const string_vec *paths, struct diag *diag)
{
    compilation->source.options.lines = options->lines;
    compilation->source.options.spans = options->only_matching;
    compilation->source.options.captures = options->captures;
    compilation->source.options.fields = options->explain;
    compilation->source.options.scanning = true;
    compilation->source.options.layout = LAYOUT_QUICKEST;
    compilation->source.options.most_plain = MOST_PLAIN;
    scanning_choose_layout(&compilation->source, options->service.state_path);
    compilation->bare_lines = true;
    compilation->goal = (struct backend_goal){
        .entries = BACKEND_FEED,
        .jit = true,
        .hasty = !options->service.follow && !options->service.resume && input_is_small(paths)};
    return compile(compilation, diag) && fit_to_spec(options, &compilation->spec, diag);
}

static bool prepare(struct compilation *compilation, struct scan_options *options,
                    struct grep_flags *grep, string_vec *paths, struct diag *diag)
{
    if (!grep_flags_apply(grep, &compilation->source, options, diag) ||
        !check_flags(options, diag) || !source_take_operands(&compilation->source, paths, diag))
        return false;
    bool given = paths->count > 0;
    if (!service_flags_check(&options->service, options->format, paths, diag))
        return false;
    grep_flags_find_files(grep, given, paths, options, diag);
    if (!compile_for_scan(compilation, options, paths, diag)) {
        grep_flags_explain_source(&compilation->source.source, diag);
        return false;
    }
    return grep_flags_fit(grep, &compilation->spec, options, diag) &&
           service_flags_fit(&options->service, options->lines, paths, compilation, diag);
}

static int scan_compiled(const struct compilation *compilation, struct scan_options *options,
                         const string_vec *paths, struct diag *diag)
{
    uint32_t *segments = scanning_segments(&compilation->spec, &compilation->fusion);
    options->segments = segments;
    options->wants_utf8 = scanning_wants_utf8(&compilation->spec);
    options->count_sure = scanning_count_sure;
    options->context = &compilation->spec;
    enum scan_result result =
        scan_files(backend_jit_matcher(compilation->jit), options, paths, diag);
    free(segments);
    return scanning_exit_status(result);
}

static int run_scan(int argc, char **argv, struct diag *diag);

const struct command command_scan = {
    .name = "scan",
    .summary = "Compile SOURCE in memory and print its matches in files or standard input",
    .usage = "SOURCE [FILE...] [OPTION...]",
    .examples = "  fusm scan alerts.fusm app.log\n"
                "  fusm scan --lines --count -f rules.txt *.log\n"
                "  fusm scan -riw -e 'todo' -e 'fixme' src\n"
                "  fusm scan --lines --only-matching -e '\\d+(\\.\\d+){3}' access.log\n"
                "  fusm scan --lines --captures --json -e 'user (?<name>\\w+)' auth.log\n"
                "  fusm scan --tokens json.fusm data.json\n"
                "  fusm scan sshd.fusm auth.log --follow --state sshd.state --output alerts.log\n",
    .run = run_scan,
    .advice = grep_flags_advice,
};

static int run_scan(int argc, char **argv, struct diag *diag)
{
    struct compilation compilation = compilation_new();
    struct scan_options options = {.max_keys = KEYS_DEFAULT_LIMIT};
    struct grep_flags grep = {0};
    const struct option_group groups[] = {
        {"Source", source_flag_table, &compilation.source},
        {"Scanning", scan_table, &options},
        {"As in grep", grep_flag_table, &grep},
        {"Going on", service_flag_table, &options.service},
        {"Protection", fusion_flag_table, &compilation.protection},
        {0},
    };
    string_vec paths = {0};
    int status = EXIT_BAD_INPUT;
    if (options_parse(&command_scan, groups, argc, argv, &paths, &status, diag) &&
        prepare(&compilation, &options, &grep, &paths, diag))
        status = scan_compiled(&compilation, &options, &paths, diag);
    if (grep.unreadable && status < EXIT_BAD_INPUT && !(grep.quiet && status == EXIT_OK))
        status = EXIT_BAD_INPUT;
    arena_free(&grep.arena);
    vec_free(&paths);
    compilation_free(&compilation);
    /* The states are safe, so the signal that was put off now has its usual effect. */
    if (interrupt_signal() && status < EXIT_BAD_INPUT)
        raise(interrupt_signal());
    return status;
}
