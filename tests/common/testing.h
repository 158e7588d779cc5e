/* What every test program needs: cmocka, the project's folders and the outside data. */
#ifndef FUSM_TESTS_TESTING_H
#define FUSM_TESTS_TESTING_H

#include "support/text.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* Paths are valid until the program ends. */

/* A file of the outside data. Without that folder, it skips the running test and says so. */
const char *shared_path(const char *relative);
/* A file of the source tree. */
const char *source_path(const char *relative);
/* A name in this program's own folder, which is removed when the program ends. */
const char *scratch_path(const char *name);

/* The whole file; the caller frees it. */
struct text read_file(const char *path);
/* Writes a file in the scratch folder and returns its path. */
const char *write_scratch(const char *name, const void *bytes, size_t size);

struct run_result {
    int status; /* the exit status, or 128 plus the signal */
    struct text out, err;
};

/* Runs a shell command in the scratch folder, with the fusm under test first on PATH and an empty
 * standard input. */
__attribute__((format(printf, 1, 2))) struct run_result run_shell(const char *format, ...);
void run_result_free(struct run_result *result);
/* From now on run_shell looks for programs in this folder first, instead of the build's. */
void use_programs_in(const char *folder);

/* Skips the running test, and says so, unless all of the space-separated programs are there. */
void need_programs(const char *programs);

#endif
