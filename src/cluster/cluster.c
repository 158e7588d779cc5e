/* Checks a job against the limits, and picks its transport. */
#include "cluster/cluster.h"

#include "cluster/agent/agent.h"

#include <inttypes.h>
#include <unistd.h>

struct launch {
    const struct cluster_program *program;
    const struct cluster_options *options;
    struct job job;
    bool needless; /* a standby's job has ended without it */
};

static struct transport *open_transport(void *context, const struct job *job, struct diag *diag)
{
    struct launch *launch = context;
    return launch->options->nats.url ? nats_agent_open(&launch->job, launch->program,
                                                       launch->options, &launch->needless, diag)
                                     : local_open(job, launch->options, diag);
}

static bool check_size(const struct cluster_program *program, const struct cluster_options *options,
                       struct diag *diag)
{
    uint64_t workers = dealing_roles(program->dealing, program->matcher) * options->partitions;
    if (workers > CLUSTER_MAX_WORKERS)
        return diag_error(diag,
                          "this job needs %" PRIu64 " workers, and the limit is %d; use fewer "
                          "copies, partitions or --workers, or fusm scan",
                          workers, CLUSTER_MAX_WORKERS);
    return options->nats.url || workers <= CLUSTER_MAX_LOCAL_WORKERS ||
           diag_error(diag,
                      "this job needs %" PRIu64 " workers, and the limit on local workers is %d; "
                      "spread them over hosts with --nats, or give fewer --workers",
                      workers, CLUSTER_MAX_LOCAL_WORKERS);
}

enum scan_result cluster_run(const struct cluster_program *program,
                             const struct cluster_options *options, const char *path,
                             struct diag *diag)
{
    if (!check_size(program, options, diag))
        return SCAN_FAILED;
    struct launch launch = {.program = program, .options = options};
    job_init(&launch.job, program->matcher,
             (struct job_terms){.run = job_new_id(),
                                .partitions = options->partitions,
                                .timeout_ms = options->timeout_ms,
                                .max_keys = options->max_keys,
                                .dealing = program->dealing});
    enum scan_result result =
        agent_run(&launch.job, options, path, STDOUT_FILENO, open_transport, &launch, diag);
    job_free(&launch.job);
    return launch.needless ? SCAN_MATCHED : result;
}
