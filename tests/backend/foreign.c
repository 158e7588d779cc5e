/* Objects, linked into replay.c and run under qemu-user, against the interpreter: NEON on AArch64,
 * and one x86-64 object on processors with and without AVX2. */
#include "common/command.h"
#include "digest.h"
#include "harness.h"
#include "samples.h"
#include "texts.h"

#include <stdlib.h>
#include <string.h>

struct platform {
    const char *triple, *compiler, *emulator;
    const char *runners[4]; /* null ends them */
};

static struct text expected_digests(const struct subject *subject, const struct text *text,
                                    const end_vec *cuts)
{
    struct text lines = {0};
    for (size_t k = 0; k < subject_machines(subject); k++) {
        uint64_t digest = 0, offset = 0;
        uint32_t state = 0;
        vec_each (size, cuts) {
            end_vec ends = {0};
            state = reference_feed(subject_machine(subject, k), state, offset, text->bytes + offset,
                                   *size, k < subject->spec.primaries.count ? &ends : NULL);
            vec_each (end, &ends)
                digest_add(&digest, *end);
            digest_add(&digest, state);
            offset += *size;
            vec_free(&ends);
        }
        text_printf(&lines, "%llx %llx\n", (unsigned long long)digest, (unsigned long long)digest);
    }
    return lines;
}

static void link_subject(const struct subject *subject, const struct platform *platform)
{
    struct backend_plan *plan = subject_plan(subject, platform->triple, NULL);
    struct text object = {0};
    assert_true(
        backend_emit(plan, "subject", BACKEND_OBJECT, &object, &(struct diag){.stream = stderr}));
    backend_plan_free(plan);
    write_scratch("subject.o", object.bytes, object.size);
    text_free(&object);
    expect_success("$CC -static -o replay rest.o subject.o");
}

static void try_sample(const struct sample *sample, const struct platform *platform)
{
    struct random random = {7};
    struct text source = sample_text(sample), arguments = {0};
    struct subject subject = subject_of(source.bytes);
    struct text text = text_for_spec(&subject.spec, 60000, &random);
    write_scratch("text", text.bytes, text.size);
    end_vec cuts = {0};
    for (size_t at = 0; at < text.size; at += vec_last(&cuts)) {
        vec_push(&cuts, random_cut(&random, MIN(text.size - at, 20000)));
        text_printf(&arguments, " %zu", (size_t)vec_last(&cuts));
    }
    struct text expected = expected_digests(&subject, &text, &cuts);
    link_subject(&subject, platform);
    for (const char *const *runner = platform->runners; *runner; runner++) {
        struct run_result result = run_shell("%s ./replay %s < text", *runner, arguments.bytes);
        if (result.status != 0 || !expected.bytes || strcmp(result.out.bytes, expected.bytes) != 0)
            fail_msg("'%s' differs under '%s', with status %d", sample->spec, *runner,
                     result.status);
        run_result_free(&result);
    }
    vec_free(&cuts);
    text_free(&expected);
    text_free(&text);
    text_free(&arguments);
    text_free(&source);
    subject_free(&subject);
}

static void try_platform(const struct platform *platform, size_t step)
{
    need_programs(platform->compiler);
    need_programs(platform->emulator);
    setenv("CC", platform->compiler, 1);
    setenv("SOURCE", source_path("."), 1);
    expect_success("$CC -O1 -D_GNU_SOURCE -r -o rest.o -I\"$SOURCE/runtime\" "
                   "\"$SOURCE/tests/backend/replay.c\" \"$SOURCE\"/runtime/*.c");
    for (size_t i = 0; i < sample_count; i += step)
        try_sample(&samples[i], platform);
}

static void aarch64_agrees_with_the_interpreter(void **state)
{
    (void)state;
    try_platform(
        &(struct platform){
            "aarch64-linux-gnu", "aarch64-linux-gnu-gcc", "qemu-aarch64", {"qemu-aarch64"}},
        1);
}

static void one_object_runs_on_any_x86_64(void **state)
{
    (void)state;
    try_platform(&(struct platform){"x86_64-linux-gnu",
                                    "x86_64-linux-gnu-gcc",
                                    "qemu-x86_64",
                                    {"qemu-x86_64 -cpu qemu64", "qemu-x86_64 -cpu Haswell",
#ifdef __x86_64__
                                     "env"
#endif
                                    }},
                 3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(aarch64_agrees_with_the_interpreter),
        cmocka_unit_test(one_object_runs_on_any_x86_64),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
