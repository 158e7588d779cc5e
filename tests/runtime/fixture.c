/* States that version 1 of the format stored, in matchers that the compiler makes today. */
#include "backend/backend.h"
#include "common/testing.h"

#include <string.h>

enum {
    MOST_MACHINES = 16
};

static const char before[] = "0 \"Failed pass", after[] = "word\" 2";
static const uint64_t saved_offset = (UINT64_C(1) << 32) + sizeof before - 1;

static struct backend_jit *compile_spec(const char *path, struct fusion_options options)
{
    struct diag diag = {.stream = stderr};
    struct spec_source source = {0};
    struct spec spec = {0};
    vec_push(&source.paths, path);
    assert_true(spec_load(&spec, &source, &(struct spec_options){0}, &diag));
    VEC(const struct dfsm *) machines = {0};
    string_vec names = {0};
    vec_each (primary, &spec.primaries) {
        vec_push(&machines, &primary->machine);
        vec_push(&names, primary->name);
    }
    struct fusion fusion;
    assert_true(fusion_build(&fusion, machines.items, names.items, names.count, &options, &diag));
    struct backend_goal goal = {.entries = BACKEND_FEED, .jit = true};
    struct backend_jit *jit = backend_jit(backend_plan(&spec, &fusion, goal, &diag), &diag);
    assert_non_null(jit);
    fusion_free(&fusion);
    vec_free(&machines);
    vec_free(&names);
    spec_free(&spec);
    vec_free(&source.paths);
    return jit;
}

static int note_end(void *ends, size_t primary, uint64_t end)
{
    ((uint64_t *)ends)[primary] = end - saved_offset;
    return 0;
}

static void the_stream_goes_on_whatever_the_backups(void **state)
{
    (void)state;
    static const struct fusion_options plans[] = {
        {.faults = 0}, {.faults = 2}, {.faults = 3, .copies = 1}};
    struct text stored = read_file(source_path("tests/runtime/version1.states"));
    for (size_t i = 0; i < COUNT_OF(plans); i++) {
        struct backend_jit *jit =
            compile_spec(source_path("tests/runtime/version1.fusm"), plans[i]);
        const fusm_matcher *m = backend_jit_matcher(jit);
        fusm_state states[MOST_MACHINES] = {0};
        unsigned char written[44];
        assert_int_equal(fusm_feed(m, states, 0, before, strlen(before), NULL, NULL), FUSM_OK);
        assert_int_equal(fusm_save(m, states, saved_offset, written, sizeof written), FUSM_OK);
        assert_int_equal(stored.size, sizeof written);
        assert_memory_equal(stored.bytes, written, sizeof written);

        uint64_t offset = 0, ends[3] = {0};
        fusm_reset(m, states);
        assert_int_equal(fusm_load(m, states, &offset, stored.bytes, stored.size), FUSM_OK);
        assert_int_equal(fusm_feed(m, states, offset, after, strlen(after), note_end, ends),
                         FUSM_OK);
        assert_memory_equal(ends, ((uint64_t[]){7, 4, 5}), sizeof ends);
        backend_jit_free(jit);
    }
    text_free(&stored);
}

static void a_changed_or_renamed_primary_is_refused(void **state)
{
    (void)state;
    static const char *const words[] = {"password", "failed"};
    struct text stored = read_file(source_path("tests/runtime/version1.states"));
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        struct text spec = read_file(source_path("tests/runtime/version1.fusm"));
        strstr(spec.bytes, words[i])[5] = 'x';
        struct backend_jit *jit = compile_spec(write_scratch("other.fusm", spec.bytes, spec.size),
                                               (struct fusion_options){.faults = 2});
        fusm_state states[MOST_MACHINES];
        assert_int_equal(
            fusm_load(backend_jit_matcher(jit), states, NULL, stored.bytes, stored.size),
            FUSM_INVALID);
        backend_jit_free(jit);
        text_free(&spec);
    }
    text_free(&stored);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_stream_goes_on_whatever_the_backups),
        cmocka_unit_test(a_changed_or_renamed_primary_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
