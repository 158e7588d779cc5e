/* fusm worker: runs whichever machine a job on NATS needs. */
#include "cli/bundle.h"
#include "scan/interrupt.h"

#include <signal.h>

static int run_worker(int argc, char **argv, struct diag *diag);

const struct command command_worker = {
    .name = "worker",
    .summary = "Take a free role in a job of 'fusm run --nats', or wait as a spare",
    .usage = "--nats URL --job NAME [OPTION...]",
    .examples = "  fusm worker --nats nats://broker:4222 --job ssh\n"
                "  fusm worker --nats tls://broker:4222 --nats-creds fusm.creds --job ssh\n",
    .run = run_worker,
};

static bool check_flags(const struct nats_options *options, const string_vec *operands,
                        struct diag *diag)
{
    if (operands->count > 0)
        return diag_error(diag, "a worker gets its spec and its input from the job; remove '%s'",
                          operands->items[0]);
    return (options->url && options->job) ||
           diag_error(diag, "a worker needs --nats URL and --job NAME");
}

static int run_worker(int argc, char **argv, struct diag *diag)
{
    struct nats_options options = {0};
    const struct option_group groups[] = {{"NATS", nats_flag_table, &options}, {0}};
    struct job_build build = job_build_new();
    string_vec operands = {0};
    int status = EXIT_BAD_INPUT;
    if (options_parse(&command_worker, groups, argc, argv, &operands, &status, diag) &&
        check_flags(&options, &operands, diag) &&
        cluster_serve(&options, bundle_compile, &build, diag))
        status = EXIT_OK;
    vec_free(&operands);
    job_build_free(&build);
    if (interrupt_signal())
        raise(interrupt_signal());
    return status;
}
