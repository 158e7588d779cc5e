/* Ways to run a scan from a test: through the shell, or in this process with one compilation. */
#ifndef FUSM_TESTS_SCAN_HARNESS_H
#define FUSM_TESTS_SCAN_HARNESS_H

#include "cli/compile.h"
#include "common/command.h"
#include "scan/scan.h"
#include "support/random.h"

#include <string.h>

const char *write_text(const char *name, const char *text);

struct compiled {
    struct compilation compilation;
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
