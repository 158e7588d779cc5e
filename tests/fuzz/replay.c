/* Runs a fuzz target, without libFuzzer, on each file of its corpus and on the starts of it. */
#include "fuzz.h"

#include "common/testing.h"

#include <glob.h>

enum {
    CUTS = 24
};

static void corpus_runs_clean(void **state)
{
    (void)state;
    glob_t found;
    assert_int_equal(glob(source_path("tests/fuzz/corpus/" CORPUS "/*"), 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        struct text file = read_file(found.gl_pathv[i]);
        for (size_t cut = 0; cut <= CUTS; cut++) {
            size_t size = file.size * cut / CUTS;
            uint8_t *exact = alloc_copy(file.bytes, size, 1);
            assert_int_equal(LLVMFuzzerTestOneInput(exact, size), 0);
            free(exact);
        }
        text_free(&file);
    }
    globfree(&found);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(corpus_runs_clean)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
