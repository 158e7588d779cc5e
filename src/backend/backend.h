/* The back end's entries: a fused spec in, and a file's bytes or running code out. */
#ifndef FUSM_BACKEND_BACKEND_H
#define FUSM_BACKEND_BACKEND_H

#include "frontend/spec.h"
#include "fusion/fusion.h"

#include <fusm.h>

/* The entry points that get code. A call to one that was left out gives FUSM_INVALID. */
enum backend_entries {
    BACKEND_FEED = 1,
    BACKEND_FEED_ONE = 2,
};

/* What the code is for. */
struct backend_goal {
    unsigned entries;   /* backend_entries bits */
    bool jit;           /* it will run in this process, and not go into a file */
    const char *triple; /* null for this machine's */
    const char *cpu;    /* null: a file picks its code at run time, and the JIT uses this CPU's */
    bool nameless;      /* leave out the names of states, tokens and modes */
    const bool *only;   /* if not null, by machine: fusm_feed_one may be asked for no others */
    const char *abi;    /* null for the triple's usual one */
    bool hasty;         /* there is so little to scan that compiling takes most of the time */
};

/* Decides how the bytes are scanned, and generates no code. The plan borrows the spec and the
 * fusion. Null on failure. */
struct backend_plan *backend_plan(const struct spec *spec, const struct fusion *fusion,
                                  struct backend_goal goal, struct diag *diag);
/* Null is fine. */
void backend_plan_free(struct backend_plan *plan);
/* For contributors: the first asserts the plan's invariants, and the second lists it. */
void backend_plan_check(const struct backend_plan *plan);
void backend_plan_dump(const struct backend_plan *plan, FILE *stream);

enum backend_format {
    BACKEND_OBJECT,
    BACKEND_ASSEMBLY,
    BACKEND_LLVM,
    BACKEND_BITCODE,
};

/* Appends the file's bytes to `out`. The symbol is a C identifier. */
bool backend_emit(const struct backend_plan *plan, const char *symbol, enum backend_format format,
                  struct text *out, struct diag *diag);

/* Appends the C header that goes with the object. */
void backend_header(const struct spec *spec, const struct fusion *fusion, const char *symbol,
                    struct text *out);

/* The symbol that `stem`, any text, gives by default. */
const char *backend_default_symbol(const char *stem, struct arena *arena);
/* Whether a matcher can have this symbol, in C and in C++. */
bool backend_check_symbol(const char *symbol, struct diag *diag);

/* Takes over a plan that was made for the JIT; a null one gives null. The matcher does not need the
 * spec, and lives until backend_jit_free. The JIT starts no thread, so it survives a fork. */
struct backend_jit *backend_jit(struct backend_plan *plan, struct diag *diag);
const fusm_matcher *backend_jit_matcher(const struct backend_jit *jit);
void backend_jit_free(struct backend_jit *jit);
/* Gives the system back the pages that only compiling needs. Compiling again still works. */
void backend_release_memory(void);

/* The sizes of a timed spec's states; see runtime/fusm_monitor.h. */
struct backend_columns {
    size_t words, workers;
    size_t monitor_words; /* of all monitors, without their copies */
    size_t parity_words;  /* of each parity column */
    size_t scratch;       /* for fusm_step, in bytes */
};

struct backend_columns backend_columns(const struct spec *spec, const struct fusion *fusion);
size_t backend_column_words(const struct spec *spec, size_t primary);

/* How a spec's lexer runs. */
struct backend_lexer {
    const char *kernel, *detail; /* as for a pass */
    size_t table_bytes;
};

struct backend_lexer backend_describe_lexer(const struct backend_plan *plan);

/* One pass that fusm_feed makes over the bytes, as `fusm plan` shows it. */
struct backend_pass {
    const char *kernel; /* its name in docs/architecture.md */
    const char *detail; /* a phrase for people */
    const uint32_t *primaries;
    size_t primary_count;
    uint32_t states; /* or a rule set's positions */
    size_t table_bytes;
    size_t stack_bytes; /* of a rule set: what a call takes, on a 64-bit target */
};

/* The passes, allocated in `arena`. */
const struct backend_pass *backend_describe(const struct backend_plan *plan, struct arena *arena,
                                            size_t *count);

#endif
