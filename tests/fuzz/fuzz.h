/* What the fuzz targets share. A target aborts when a promise is broken. */
#ifndef FUSM_TESTS_FUZZ_H
#define FUSM_TESTS_FUZZ_H

#include "frontend/spec.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition)                                                                         \
    ((condition)                                                                                   \
         ? (void)0                                                                                 \
         : (fprintf(stderr, "%s:%d: not so: %s\n", __FILE__, __LINE__, #condition), abort()))

/* Compiles the bytes as a file of that name: a source, or a pattern list if it ends in .txt. Their
 * number picks the options. The result must be sound machines, or an error in clean UTF-8. */
void fuzz_load(const char *path, const uint8_t *data, size_t size);

#endif
