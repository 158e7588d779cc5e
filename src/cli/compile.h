/* The pipeline that every command shares: load, fuse, plan the scan, emit. */
#ifndef FUSM_CLI_COMPILE_H
#define FUSM_CLI_COMPILE_H

#include "backend/backend.h"
#include "cli/fusion_flags.h"
#include "cli/source_flags.h"
#include "cli/workers.h"

/* What the ticker says while LLVM works. */
#define COMPILE_EMITTING "generating code"

struct compilation {
    /* Filled by the command, through the option groups and source_take_operands. */
    struct source_flags source;
    struct fusion_flags protection;
    /* Filled by the command. Without entries, the pipeline ends after the fusion pass. */
    struct backend_goal goal;
    bool bare_lines;       /* line machines get no backups, unless a flag asks for some */
    bool separate_workers; /* every backup must step on its own */
    struct worker_count workers;
    /* Filled by compile(), stage by stage. */
    struct spec spec;
    struct fusion fusion;
    struct backend_plan *plan; /* for backend_emit, if the goal is a file */
    struct backend_jit *jit;   /* if the goal is the JIT; there is then no plan left */
};

/* A compilation with no option given. */
struct compilation compilation_new(void);
bool compile(struct compilation *compilation, struct diag *diag);
void compilation_free(struct compilation *compilation);

#endif
