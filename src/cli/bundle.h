/* What `fusm run` and `fusm worker` share: how a job's machines are built, and the bundle from
 * which a worker on another host builds the same ones. */
#ifndef FUSM_CLI_BUNDLE_H
#define FUSM_CLI_BUNDLE_H

#include "cli/compile.h"
#include "cluster/cluster.h"

/* The table for an option_group whose target is a `struct nats_options`. */
extern const struct cli_option nats_flag_table[];

struct job_build {
    struct compilation compilation;
    struct arena arena;           /* what a bundle was read into */
    struct backend_jit *role_jit; /* in a worker: the code of its role's machines */
};

struct job_build job_build_new(void);
void job_build_free(struct job_build *build);

/* Compiles, and fills in the program's matcher and fingerprint. */
bool job_build_compile(struct job_build *build, struct cluster_program *program, struct diag *diag);

/* Equal for runs that make the same rows from one input, wherever their files are. */
uint64_t job_build_hash_rows(const struct job_build *build, struct rows_format format);

/* Fills the `stand_ins` of cluster_options. Returns false if they would gain little. */
bool job_build_stand_ins(const struct job_build *build, uint8_t stand_ins[256]);

/* Appends the options that a compilation was given, and the files that it read. */
void bundle_write(const struct compilation *compilation, struct text *bundle);
/* A cluster_compiler whose context is a `struct job_build`. It reads nothing from disk. */
cluster_compiler bundle_compile;

#endif
