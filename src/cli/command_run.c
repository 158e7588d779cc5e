/* fusm run: the rows of a scan, from a process for each machine. */
#include "cli/bundle.h"
#include "cli/scanning.h"
#include "cli/service_flags.h"
#include "frontend/bounds.h"
#include "monitor/keys.h"
#include "scan/interrupt.h"

#include <signal.h>
#include <string.h>
#include <sys/stat.h>

#define FIELD(name) offsetof(struct cluster_options, name)

static const struct cli_option run_table[] = {
    {"lines", 0, OPTION_FLAG, FIELD(lines), NULL, "match each line on its own, as grep does", 0, 0},
    {"count", 0, OPTION_FLAG, FIELD(format.count), NULL, "print each primary's number of rows", 0,
     0},
    {"json", 0, OPTION_FLAG, FIELD(format.json), NULL, "print each row as a JSON object", 0, 0},
    {"decompress", 'z', OPTION_FLAG, FIELD(service.decompress), NULL,
     "unpack gzip, zstd, xz and bzip2 over bytes too, as for lines", 0, 0},
    {"journal", 0, OPTION_TEXT, FIELD(journal_path), "FILE",
     "write a JSON line for each fault and recovery", 0, 0},
    {"inject", 0, OPTION_LIST, FIELD(injections), "FAULT",
     "KIND:ROLE@POSITION; kill, stall, corrupt or lie", 0, 0},
    {"timeout", 0, OPTION_NUMBER, FIELD(timeout_ms), "MS",
     "the silence after which a worker is lost (5000)", CLUSTER_LEAST_TIMEOUT_MS,
     CLUSTER_MOST_TIMEOUT_MS},
    {"audit", 0, OPTION_NUMBER, FIELD(audit_ms), "MS",
     "the time in which idle keys are audited (30000)", 1, UINT32_MAX},
    {"workers", 0, OPTION_NUMBER, FIELD(workers), "N",
     "deal the primaries out to N workers, beside the backups'", 1, CLUSTER_MAX_WORKERS},
    {"partitions", 0, OPTION_NUMBER, FIELD(partitions), "N",
     "split the keys over N sets of workers", 1, CLUSTER_MAX_PARTITIONS},
    {"max-keys", 0, OPTION_NUMBER, FIELD(max_keys), "N",
     "the most keys that a worker may hold (100000000)", 1, KEYS_MAX_LIMIT},
    {"replicas", 0, OPTION_NUMBER, FIELD(replicas), "N",
     "of the streams on NATS (3 in a cluster, else 1)", 1, 5},
    {0},
};

static const struct cli_option job_table[] = {
    {"standby", 0, OPTION_FLAG, FIELD(standby), NULL,
     "wait for the job's agent to die, and take over its workers", 0, 0},
    {"from", 0, OPTION_TEXT, FIELD(from), "STREAM", "read the input from a JetStream stream", 0, 0},
    {"to", 0, OPTION_TEXT, FIELD(to), "SUBJECT", "publish each row to JetStream, exactly once", 0,
     0},
    {0},
};

static int run_run(int argc, char **argv, struct diag *diag);

const struct command command_run = {
    .name = "run",
    .summary = "Scan with a process for each machine, and recover those that fail",
    .usage = "SOURCE [FILE] [OPTION...]",
    .examples =
        "  fusm run alerts.fusm app.log --lines --inject kill:oom@12\n"
        "  fusm run sshd.fusm auth.log --follow --state sshd.state --output alerts.log\n"
        "  fusm run sshd.fusm auth.log --nats nats://broker:4222 --job ssh --partitions 4\n",
    .run = run_run,
};

static bool check_flags(const struct cluster_options *options, const string_vec *paths,
                        struct diag *diag)
{
    const struct nats_options *nats = &options->nats;
    if (paths->count > 1)
        return diag_error(diag,
                          "fusm run reads one input, and '%s' is a second; join them with cat",
                          paths->items[1]);
    if (options->journal_path && strcmp(options->journal_path, "-") == 0)
        return diag_error(diag, "the rows take standard output; give --journal a file");
    if (options->from && paths->count > 0)
        return diag_error(diag, "--from is the input; remove '%s'", paths->items[0]);
    if (options->to && options->service.output_path)
        return diag_error(diag, "give --to or --output for the rows, and not both");
    if (!nats->url && (options->standby || options->from || options->to))
        return diag_error(diag, "--standby, --from and --to need --nats URL");
    if (nats->url)
        return nats->job || diag_error(diag, "--nats needs --job NAME");
    bool stray = nats->job || nats->credentials || nats->authorities || nats->certificate ||
                 nats->key || options->replicas;
    return !stray || diag_error(diag, "--job, --replicas and the --nats-* options need --nats URL");
}

/* Any job on NATS may get a standby. A file that claims to be empty may be one of the kernel's. */
static bool check_input(struct cluster_options *options, string_vec *paths, struct diag *diag)
{
    struct service_options *service = &options->service;
    struct stat status;
    service->resume |= options->from && service->state_path;
    if (!service_flags_check(service, options->format, options->from ? NULL : paths, diag))
        return false;
    const char *path = options->from ? NULL : paths->items[0];
    options->marks =
        !path || service->resume ||
        (service_can_mark(path) &&
         (service->follow || (!packing_is_known(packing_of_file(path)) &&
                              (options->standby || (options->nats.url && stat(path, &status) == 0 &&
                                                    status.st_size > 0)))));
    return options->marks || !options->standby ||
           diag_error(diag,
                      "a standby must read its agent's input again, so it needs a regular file, "
                      "not compressed, or --from");
}

static bool check_journal(const struct cluster_options *options, const string_vec *paths,
                          const struct compilation *compilation, struct diag *diag)
{
    const char *journal = options->journal_path;
    return !(run_reads(journal, paths, compilation) || service_keeps(&options->service, journal)) ||
           diag_error(diag, "--journal would overwrite %s, which this run reads", journal);
}

static bool has_keys(const struct spec *spec)
{
    const struct schema *schema = spec->schema;
    return spec->key || (schema && (schema->key_count > 1 || schema->keys->field_count > 0));
}

/* A spec with events reads lines anyway, so --lines means nothing more to it. */
static bool fit_to_spec(struct cluster_options *options, const struct spec *spec, struct diag *diag)
{
    options->lines = options->lines && spec->events.count == 0;
    options->count_sure = scanning_count_sure;
    options->context = spec;
    options->schema = spec->schema;
    if (options->partitions > 1 && !has_keys(spec))
        return diag_error(
            diag, "--partitions splits the input by key, and the spec has no `key` or `by`");
    return scanning_check_events(spec, diag);
}

static int compile_and_run(struct job_build *build, struct cluster_options *options,
                           const string_vec *paths, struct diag *diag)
{
    struct cluster_program program = {0};
    struct spec_options *wanted = &build->compilation.source.options;
    wanted->lines = options->lines;
    wanted->layout = LAYOUT_PLAIN_IF_ABLE;
    wanted->most_plain = options->workers > 1 ? 0 : CLUSTER_MAX_LOCAL_WORKERS - DEFAULT_FAULTS;
    build->compilation.workers = (struct worker_count){
        .wanted = options->workers,
        .most = (options->nats.url ? CLUSTER_MAX_WORKERS : CLUSTER_MAX_LOCAL_WORKERS) /
                options->partitions};
    scanning_choose_layout(&build->compilation.source, options->service.state_path);
    if (!job_build_compile(build, &program, diag) ||
        !fit_to_spec(options, &build->compilation.spec, diag) ||
        !service_flags_fit(&options->service, options->lines, paths, &build->compilation, diag) ||
        !check_journal(options, paths, &build->compilation, diag))
        return EXIT_BAD_INPUT;
    options->rows_hash = job_build_hash_rows(build, options->format);
    struct text bundle = {0};
    uint8_t stand_ins[256];
    if (options->nats.url && job_build_stand_ins(build, stand_ins))
        options->stand_ins = stand_ins;
    if (options->nats.url)
        bundle_write(&build->compilation, &bundle);
    program.bundle = bundle.bytes;
    program.bundle_size = bundle.size;
    enum scan_result result =
        cluster_run(&program, options, paths->count > 0 ? paths->items[0] : NULL, diag);
    options->stand_ins = NULL;
    text_free(&bundle);
    return scanning_exit_status(result);
}

static int run_run(int argc, char **argv, struct diag *diag)
{
    struct job_build build = job_build_new();
    struct cluster_options options = {
        .timeout_ms = 5000, .audit_ms = 30000, .partitions = 1, .max_keys = KEYS_DEFAULT_LIMIT};
    const struct option_group groups[] = {
        {"Source", source_flag_table, &build.compilation.source},
        {"Running", run_table, &options},
        {"Going on", service_flag_table, &options.service},
        {"Across hosts", nats_flag_table, &options.nats},
        {"With --nats", job_table, &options},
        {"Protection", fusion_flag_table, &build.compilation.protection},
        {0},
    };
    string_vec paths = {0};
    int status = EXIT_BAD_INPUT;
    if (options_parse(&command_run, groups, argc, argv, &paths, &status, diag) &&
        source_take_operands(&build.compilation.source, &paths, diag) &&
        check_flags(&options, &paths, diag) && check_input(&options, &paths, diag))
        status = compile_and_run(&build, &options, &paths, diag);
    vec_free(&paths);
    vec_free(&options.injections);
    job_build_free(&build);
    /* The workers are gone, so the signal that was put off now has its usual effect. */
    if (interrupt_signal())
        raise(interrupt_signal());
    return status;
}
