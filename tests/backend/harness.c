/* The comparison with the naive interpreter. */
#include "harness.h"

#include "fenced.h"

/* Streams start here, so that offsets soon need more than 32 bits. */
#define FIRST_OFFSET UINT64_C(0xfffffff0)

void subject_fuse(struct subject *subject, const struct fusion_options *options)
{
    struct spec *spec = &subject->spec;
    const struct dfsm **machines =
        ARENA_NEW(&spec->arena, const struct dfsm *, spec->primaries.count);
    const char **names = ARENA_NEW(&spec->arena, const char *, spec->primaries.count);
    for (size_t i = 0; i < spec->primaries.count; i++) {
        machines[i] = &spec->primaries.items[i].machine;
        names[i] = spec->primaries.items[i].name;
    }
    fusion_free(&subject->fusion);
    assert_true(fusion_build(&subject->fusion, machines, names, spec->primaries.count, options,
                             &(struct diag){.stream = stderr}));
}

static bool load(struct subject *subject, const char *spec_text, bool lines, FILE *messages)
{
    const char *path = "test.fusm";
    struct spec_file file = {path, spec_text, strlen(spec_text)};
    struct spec_source source = {.paths = {&path, 1, 1}, .files = &file, .file_count = 1};
    *subject = (struct subject){0};
    struct spec_options options = {.lines = lines, .max_states = messages ? 0 : 3000};
    if (!spec_load(&subject->spec, &source, &options, &(struct diag){.stream = messages}))
        return false;
    subject_fuse(subject, &(struct fusion_options){.faults = subject->spec.faults,
                                                   .copies = subject->spec.copies});
    return true;
}

bool subject_try(struct subject *subject, const char *spec_text, bool lines)
{
    return load(subject, spec_text, lines, NULL);
}

struct subject subject_of(const char *spec_text)
{
    struct subject subject;
    assert_true(load(&subject, spec_text, false, stderr));
    return subject;
}

static struct backend_plan *plan_for(const struct subject *subject, struct backend_goal goal)
{
    goal.entries = BACKEND_FEED | BACKEND_FEED_ONE;
    struct backend_plan *plan =
        backend_plan(&subject->spec, &subject->fusion, goal, &(struct diag){.stream = stderr});
    assert_non_null(plan);
    backend_plan_check(plan);
    return plan;
}

struct backend_plan *subject_plan(const struct subject *subject, const char *triple,
                                  const char *cpu)
{
    return plan_for(subject, (struct backend_goal){.triple = triple, .cpu = cpu});
}

bool cpu_runs(const char *cpu)
{
#ifdef __x86_64__
    if (cpu && strcmp(cpu, "avx512") == 0)
        return __builtin_cpu_supports("avx512vbmi");
    if (cpu && strcmp(cpu, "avx2") == 0)
        return __builtin_cpu_supports("avx2");
    return true;
#else
    return !cpu || strncmp(cpu, "avx", 3) != 0;
#endif
}

void need_cpu(const char *cpu)
{
    if (!cpu_runs(cpu)) {
        print_message("skipped: this CPU cannot run %s code\n", cpu);
        skip();
    }
}

void subject_jit(struct subject *subject, const char *cpu)
{
    assert_true(cpu_runs(cpu));
    backend_jit_free(subject->jit);
    struct backend_plan *plan = plan_for(subject, (struct backend_goal){.jit = true, .cpu = cpu});
    subject->jit = backend_jit(plan, &(struct diag){.stream = stderr});
    assert_non_null(subject->jit);
    subject->matcher = backend_jit_matcher(subject->jit);
}

void subject_free(struct subject *subject)
{
    backend_jit_free(subject->jit);
    fusion_free(&subject->fusion);
    spec_free(&subject->spec);
}

size_t subject_machines(const struct subject *subject)
{
    return subject->spec.primaries.count + subject->fusion.backups.count;
}

const struct dfsm *subject_machine(const struct subject *subject, size_t machine)
{
    size_t primaries = subject->spec.primaries.count;
    return machine < primaries ? &subject->spec.primaries.items[machine].machine
                               : subject->fusion.backups.items[machine - primaries].machine;
}

int collect_end(void *user, size_t primary, uint64_t end)
{
    vec_push(&((end_vec *)user)[primary], end);
    return 0;
}

size_t random_cut(struct random *random, size_t left)
{
    static const uint32_t longest[] = {4, 100, 200, 700, 5000, 20000, 20000, UINT32_MAX};
    size_t length = random_below(random, longest[random_below(random, COUNT_OF(longest))]);
    return MIN(length, left);
}

static void take_same_ends(end_vec *got, const end_vec *wanted, const char *call, size_t machine)
{
    for (size_t i = 0; i < MAX(got->count, wanted->count); i++)
        if (i >= got->count || i >= wanted->count || got->items[i] != wanted->items[i])
            fail_msg("%s: report %zu of machine %zu differs; it made %zu and should make %zu", call,
                     i, machine, got->count, wanted->count);
    got->count = 0;
}

static size_t compare_piece(const struct subject *subject, fusm_state *states, uint64_t offset,
                            const void *data, size_t size, end_vec *got)
{
    const fusm_matcher *m = subject->matcher;
    size_t machines = fusm_machines(m), matches = 0;
    fusm_state *before = alloc_copy(states, machines, sizeof *states);
    assert_int_equal(fusm_feed(m, states, offset, data, size, collect_end, got), FUSM_OK);
    for (size_t i = 0; i < machines; i++) {
        end_vec wanted = {0};
        uint32_t state = reference_feed(subject_machine(subject, i), before[i], offset, data, size,
                                        i < fusm_primaries(m) ? &wanted : NULL);
        take_same_ends(&got[i], &wanted, "fusm_feed", i);
        assert_int_equal(states[i], state);
        assert_int_equal(fusm_feed_one(m, i, &before[i], offset, data, size, collect_end, got),
                         FUSM_OK);
        take_same_ends(&got[i], &wanted, "fusm_feed_one", i);
        assert_int_equal(before[i], state);
        matches += wanted.count;
        vec_free(&wanted);
    }
    free(before);
    return matches;
}

static void compare_finish(const struct subject *subject, fusm_state *states, uint64_t offset,
                           end_vec *got)
{
    const fusm_matcher *m = subject->matcher;
    assert_int_equal(fusm_finish(m, states, offset, collect_end, got), FUSM_OK);
    for (size_t i = 0; i < fusm_machines(m); i++) {
        bool reports = i < fusm_primaries(m) && subject_machine(subject, i)->final[states[i]];
        end_vec wanted = {&offset, reports, 1};
        take_same_ends(&got[i], &wanted, "fusm_finish", i);
        assert_int_equal(fusm_finish_one(m, i, &states[i], offset, collect_end, got), FUSM_OK);
        take_same_ends(&got[i], &wanted, "fusm_finish_one", i);
    }
}

size_t subject_compare(const struct subject *subject, const struct text *text,
                       struct random *random)
{
    size_t machines = subject_machines(subject), matches = 0;
    assert_int_equal(fusm_machines(subject->matcher), machines);
    fusm_state *states = NEW(fusm_state, machines);
    end_vec *got = NEW(end_vec, machines);
    for (size_t at = 0, size = 0; at < text->size; at += size) {
        size = random_cut(random, text->size - at);
        const void *data = fenced_copy(text->bytes + at, size, random_below(random, 4) > 0);
        matches += compare_piece(subject, states, FIRST_OFFSET + at, data, size, got);
        compare_finish(subject, states, FIRST_OFFSET + at + size, got);
    }
    for (size_t i = 0; i < machines; i++)
        vec_free(&got[i]);
    free(got);
    free(states);
    return matches;
}
