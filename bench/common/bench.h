/* What every benchmark program needs: options, clocks, statistics, files and child processes.
 * Nothing here returns a failure: a benchmark that cannot go on says why and ends with status 2. */
#ifndef FUSM_BENCH_BENCH_H
#define FUSM_BENCH_BENCH_H

#include "support/text.h"
#include "support/vec.h"

/* ---- Options ---- */

/* An option of one program's own: --name VALUE. */
struct bench_flag {
    const char *name; /* without the dashes; null ends a list */
    const char *help;
    const char **value; /* left as it is unless the option is given */
};

struct bench_options {
    const char *shared; /* --shared DIR, made absolute; null without it */
    unsigned repeats;   /* --repeats N: measurements behind each median; 5 unless given */
    bool quick;         /* --quick: small inputs, to see that it runs */
};

/* Call it first. The operands choose among `sections`, a list that ends with null. Either list may
 * be null. Puts the fusm under test first on PATH. */
struct bench_options bench_start(int argc, char **argv, const char *const *sections,
                                 const struct bench_flag *flags);
/* Whether the command line names this section, or none at all. */
bool bench_wants(const char *section);

__attribute__((noreturn, format(printf, 1, 2))) void bench_fail(const char *format, ...);

/* ---- Clocks, in seconds, and statistics over one or more values ---- */

double bench_now(void);
/* The processor time of this process. */
double bench_cpu_now(void);
/* Sorts the values. */
double bench_median(double *values, size_t count);
double bench_geometric_mean(const double *values, size_t count);
/* The word to print beside a target. */
const char *bench_verdict(bool met);

/* ---- Files. Strings are valid until the program ends; the caller frees each text. ---- */

__attribute__((format(printf, 1, 2))) const char *bench_format(const char *format, ...);
/* A file of the outside data. Without that folder, it prints a skip and returns null. */
const char *bench_shared_path(const char *relative);
const char *bench_source_path(const char *relative);
/* A name in this program's own folder, which is removed when the program ends. The first call
 * starts a child process that lives as long, so wait for your own children by their ids. */
const char *bench_scratch_path(const char *name);

struct text bench_read_file(const char *path);
/* Writes the bytes `times` over into a scratch file and returns its path. */
const char *bench_write_scratch(const char *name, const void *bytes, size_t size, size_t times);
/* All the shared logs, joined once, without carriage returns. Empty without the shared folder. */
struct text bench_shared_logs(void);

/* ---- Child processes ---- */

struct bench_run {
    int status; /* the exit status, or 128 plus the signal */
    double seconds, cpu_seconds;
    size_t peak_bytes; /* resident; never less than this program's own when it was started */
};

/* Runs a shell command in the scratch folder. */
__attribute__((format(printf, 1, 2))) struct bench_run bench_shell(const char *format, ...);

#endif
