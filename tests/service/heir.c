/* The transport is never asked to send anything. */
#include "heir.h"

#include "cli/bundle.h"

static struct job_build build;

const struct job *heir_job(void)
{
    static const char spec[] = "time auto; by user; event fail = /fail (?<user>u\\d+)/; "
                               "pattern twice = fail, count 2, within 1m;";
    static const struct spec_file file = {"heir.fusm", spec, sizeof spec - 1};
    static struct job job;
    if (job.matcher)
        return &job;
    struct cluster_program program = {0};
    build = job_build_new();
    build.compilation.source.source = (struct spec_source){.files = &file, .file_count = 1};
    vec_push(&build.compilation.source.source.paths, file.path);
    if (!job_build_compile(&build, &program, &(struct diag){.stream = stderr}))
        abort();
    job_init(&job, program.matcher, (struct job_terms){.partitions = 1});
    return &job;
}

const struct schema *heir_schema(void)
{
    heir_job();
    return build.compilation.spec.schema;
}

static void adopt(struct transport *transport, size_t partition, size_t role,
                  const struct identity *who)
{
    (void)transport, (void)partition, (void)role, (void)who;
}

bool heir_read(struct heir *heir, const struct text *record)
{
    *heir = (struct heir){.transport = {.takeovers = 1, .inherited = record, .adopt = adopt},
                          .run = {.job = heir_job(),
                                  .options = &heir->options,
                                  .transport = &heir->transport,
                                  .diag = &heir->diag,
                                  .journal.rows = &heir->rows}};
    coordinator_init(&heir->coordinator, &heir->run, 0);
    return record_read(&heir->run, &heir->coordinator, &heir->bookmark);
}

void heir_write(const struct heir *heir, struct text *record)
{
    record_write_moment(record, &heir->run, &heir->bookmark);
    record_write_workers(record, &heir->coordinator, heir->run.window.first);
}

void heir_free(struct heir *heir)
{
    coordinator_free(&heir->coordinator);
    bookmark_free(&heir->bookmark);
}
