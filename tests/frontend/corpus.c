/* The outside regex cases, on generated code: whole, and cut at every offset. The cases of one
 * batch share a matcher, and each looks only at its own primary. */
#include "compiling.h"

#include "backend/backend.h"

#include <jansson.h>
#include <string.h>

enum {
    BATCH = 64
};

struct watch {
    size_t primary;
    end_vec ends;
};

static int note_end(void *user, size_t primary, uint64_t end)
{
    struct watch *watch = user;
    if (primary == watch->primary)
        vec_push(&watch->ends, end);
    return 0;
}

static const char *field(const json_t *test, const char *name)
{
    return json_string_value(json_object_get(test, name));
}

static void check_case(const fusm_matcher *matcher, size_t primary, const json_t *test)
{
    const json_t *ends = json_object_get(test, "ends");
    struct text input = {0};
    text_puts(&input, "");
    for (const char *hex = field(test, "input_hex"); *hex; hex += 2)
        text_put_integer(&input, strtoul((char[]){hex[0], hex[1], 0}, NULL, 16), 1, false);

    fusm_state *states = NEW(fusm_state, fusm_machines(matcher));
    for (size_t cut = 0; cut <= input.size; cut++) {
        struct watch watch = {.primary = primary};
        fusm_reset(matcher, states);
        assert_int_equal(fusm_feed(matcher, states, 0, input.bytes, cut, note_end, &watch),
                         FUSM_OK);
        assert_int_equal(
            fusm_feed(matcher, states, cut, input.bytes + cut, input.size - cut, note_end, &watch),
            FUSM_OK);
        assert_int_equal(fusm_finish(matcher, states, input.size, note_end, &watch), FUSM_OK);
        bool right = watch.ends.count == json_array_size(ends);
        for (size_t i = 0; right && i < watch.ends.count; i++)
            right = watch.ends.items[i] == (uint64_t)json_integer_value(json_array_get(ends, i));
        if (!right)
            fail_msg("%s is wrong when cut at %zu", field(test, "name"), cut);
        vec_free(&watch.ends);
    }
    free(states);
    text_free(&input);
}

static void check_batch(json_t *const *tests, size_t count)
{
    const char *regexes[BATCH], *names[BATCH];
    const struct dfsm *machines[BATCH];
    for (size_t i = 0; i < count; i++)
        regexes[i] = field(tests[i], "pattern");
    struct compiled compiled =
        must(try_source(&(struct spec_source){.regexes = {regexes, count, count}}, STREAM));
    for (size_t i = 0; i < count; i++) {
        machines[i] = &compiled.spec.primaries.items[i].machine;
        names[i] = compiled.spec.primaries.items[i].name;
    }
    struct diag diag = {.stream = stderr};
    struct fusion fusion;
    assert_true(fusion_build(&fusion, machines, names, count, &(struct fusion_options){0}, &diag));
    struct backend_goal goal = {.entries = BACKEND_FEED, .jit = true};
    struct backend_jit *jit =
        backend_jit(backend_plan(&compiled.spec, &fusion, goal, &diag), &diag);
    assert_non_null(jit);
    for (size_t i = 0; i < count; i++)
        check_case(backend_jit_matcher(jit), i, tests[i]);
    backend_jit_free(jit);
    fusion_free(&fusion);
    compiled_free(&compiled);
}

static void check_file(const char *name)
{
    struct text file = read_file(shared_path(name));
    VEC(json_t *) tests = {0};
    for (char *rest = NULL, *line = strtok_r(file.bytes, "\n", &rest); line;
         line = strtok_r(NULL, "\n", &rest)) {
        vec_push(&tests, json_loads(line, 0, NULL));
        assert_non_null(vec_last(&tests));
    }
    assert_true(tests.count > 0);
    for (size_t first = 0; first < tests.count; first += BATCH)
        check_batch(tests.items + first, MIN(BATCH, tests.count - first));
    vec_each (test, &tests)
        json_decref(*test);
    vec_free(&tests);
    text_free(&file);
}

static void fowler(void **state)
{
    (void)state;
    check_file("regex/fowler.jsonl");
}

static void pitfalls(void **state)
{
    (void)state;
    check_file("regex/pitfalls.jsonl");
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(fowler), cmocka_unit_test(pitfalls)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
