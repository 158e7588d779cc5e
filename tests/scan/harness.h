/* Ways to run a scan from a test: through the shell, or in this process with one compilation. */
#ifndef FUSM_TESTS_SCAN_HARNESS_H
#define FUSM_TESTS_SCAN_HARNESS_H

#include "cli/compile.h"
#include "common/testing.h"
#include "scan/scan.h"
#include "support/random.h"

#include <string.h>

const char *write_text(const char *name, const char *text);
/* Fails at the first row that differs, and shows it. */
void assert_same_rows(const struct text *got, const struct text *expected);

/* The command ends with `status`, prints just `rows`, and says nothing on standard error. */
void expect_rows(const char *command, int status, const char *rows);
/* Likewise, but standard error holds `message`, once. */
void expect_message(const char *command, int status, const char *rows, const char *message);

struct compiled {
    struct compilation compilation;
    struct backend_jit *jit;
    const fusm_matcher *matcher;
    uint32_t *segments;
};

void compile_spec(struct compiled *compiled, const char *path, struct spec_options options);
void compiled_free(struct compiled *compiled);

/* Appends the rows of a scan of the bytes to `rows`, and returns how it ended. */
enum scan_result scan_bytes(const struct compiled *compiled, struct scan_options options,
                            const void *bytes, size_t size, struct text *rows);

/* Appends `size` letters of the alphabet. */
void append_random(struct text *text, struct random *random, const char *alphabet, size_t size);

#endif
