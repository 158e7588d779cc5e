/* Makes subjects and measures their checks and recoveries. */
#include "fusion/subject.h"

#include "support/random.h"

#include <string.h>

enum {
    VECTORS = 1024,
    BYTES_BETWEEN = 37, /* of input, from one vector to the next */
};

/* Each measurement goes on for at least this long. */
static const double least_seconds = 0.004;

static void fuse(struct subject *subject, struct fusion_options options, struct diag *diag)
{
    size_t count = subject->spec.primaries.count;
    const struct dfsm **machines = ARENA_NEW(&subject->spec.arena, const struct dfsm *, count);
    const char **names = ARENA_NEW(&subject->spec.arena, const char *, count);
    for (size_t i = 0; i < count; i++) {
        machines[i] = &subject->spec.primaries.items[i].machine;
        names[i] = subject->spec.primaries.items[i].name;
    }
    count -= options.given_count;
    options.given = machines + count;
    options.given_names = names + count;

    double *seconds = NEW(double, settings.repeats);
    for (unsigned repeat = 0; repeat < settings.repeats; repeat++) {
        fusion_free(&subject->fusion);
        double start = bench_cpu_now();
        if (!fusion_build(&subject->fusion, machines, names, count, &options, diag))
            bench_fail("cannot fuse %s", subject->spec.stem);
        seconds[repeat] = bench_cpu_now() - start;
    }
    subject->fuse_seconds = bench_median(seconds, settings.repeats);
    free(seconds);
}

void subject_open(struct subject *subject, const struct spec_source *source,
                  struct fusion_options options)
{
    *subject = (struct subject){0};
    struct diag diag = {.stream = stderr};
    if (!spec_load(&subject->spec, source, &(struct spec_options){0}, &diag))
        bench_fail("cannot load the machines");
    fuse(subject, options, &diag);

    struct spec primaries = subject->spec;
    primaries.primaries.count -= options.given_count;
    struct backend_goal goal = {.entries = BACKEND_FEED_ONE, .jit = true};
    subject->jit = backend_jit(backend_plan(&primaries, &subject->fusion, goal, &diag), &diag);
    if (!subject->jit)
        bench_fail("cannot compile %s", subject->spec.stem);
    subject->matcher = backend_jit_matcher(subject->jit);
}

void subject_open_text(struct subject *subject, const struct text *spec,
                       struct fusion_options options)
{
    struct spec_source source = {0};
    vec_push(&source.paths, bench_write_scratch("machines.fusm", spec->bytes, spec->size, 1));
    subject_open(subject, &source, options);
    vec_free(&source.paths);
}

void subject_close(struct subject *subject)
{
    backend_jit_free(subject->jit);
    fusion_free(&subject->fusion);
    spec_free(&subject->spec);
}

void write_sum(struct text *spec, const char *name, unsigned modulus, const unsigned *weights,
               unsigned events)
{
    text_printf(spec, "machine %s { start s0;\n", name);
    for (unsigned sum = 0; sum < modulus; sum++)
        for (unsigned k = 0; k < events; k++)
            if (weights[k] > 0)
                text_printf(spec, "s%u -> s%u on /\\x%02x/;\n", sum, (sum + weights[k]) % modulus,
                            k);
    text_puts(spec, "}\n");
}

void write_counters(struct text *spec, unsigned count, unsigned modulus)
{
    for (unsigned k = 0; k < count; k++) {
        unsigned weights[256] = {0};
        weights[k] = 1;
        write_sum(spec, bench_format("c%u", k), modulus, weights, count);
    }
}

struct text random_events(unsigned events)
{
    struct random random = {1};
    struct text input = {0};
    for (size_t i = 0; i < (size_t)VECTORS * BYTES_BETWEEN; i++)
        text_put_integer(&input, random_below(&random, events), 1, false);
    return input;
}

/* Every machine is fed on its own, so no state comes from the index that is being measured. */
static fusm_state *true_states(const fusm_matcher *m, const struct text *input)
{
    size_t width = fusm_machines(m), piece = input->size / VECTORS;
    fusm_state *vectors = NEW(fusm_state, VECTORS * width);
    for (size_t machine = 0; machine < width; machine++) {
        fusm_state state = 0;
        for (size_t v = 0; v < VECTORS; v++) {
            fusm_feed_one(m, machine, &state, v * piece, input->bytes + v * piece, piece, NULL,
                          NULL);
            vectors[v * width + machine] = state;
        }
    }
    return vectors;
}

static fusm_state *with_faults(const fusm_matcher *m, const fusm_state *truth, unsigned faults,
                               bool lie)
{
    size_t width = fusm_machines(m);
    fusm_state *vectors = alloc_copy(truth, VECTORS * width, sizeof *truth);
    struct random random = {2};
    for (size_t v = 0; v < VECTORS; v++)
        for (unsigned struck = 0; struck < faults;) {
            size_t machine = random_below(&random, (uint32_t)width), at = v * width + machine;
            if (vectors[at] != truth[at])
                continue;
            vectors[at] = lie ? random_below(&random, fusm_state_count(m, machine)) : FUSM_LOST;
            struck += vectors[at] != truth[at];
        }
    return vectors;
}

struct job {
    repairer *run;
    const void *context;
    size_t width;
    const fusm_state *truth;
};

/* Where there are faults, the time includes copying the vectors afresh, and comparing them with the
 * truth. */
static double nanoseconds(const struct job *job, const fusm_state *vectors)
{
    size_t bytes = VECTORS * job->width * sizeof *vectors;
    fusm_state *work = alloc_copy(vectors, bytes, 1);
    bool faulty = vectors != job->truth;
    double *each = NEW(double, settings.repeats);
    for (unsigned repeat = 0; repeat < settings.repeats; repeat++) {
        double start = bench_cpu_now(), seconds = 0;
        size_t calls = 0, failures = 0;
        for (; seconds < least_seconds; calls += VECTORS) {
            if (faulty)
                memcpy(work, vectors, bytes);
            for (size_t v = 0; v < VECTORS; v++)
                failures += job->run(job->context, work + v * job->width) != FUSM_OK;
            if (failures > 0 || (faulty && memcmp(work, job->truth, bytes) != 0))
                bench_fail("a check or a recovery gave the wrong answer");
            seconds = bench_cpu_now() - start;
        }
        each[repeat] = 1e9 * seconds / (double)calls;
    }
    double median = bench_median(each, settings.repeats);
    free(each);
    free(work);
    return median;
}

static fusm_status run_check(const void *matcher, fusm_state *states)
{
    return fusm_check(matcher, states);
}

static fusm_status run_recover(const void *matcher, fusm_state *states)
{
    return fusm_recover(matcher, states);
}

struct costs subject_costs(const struct subject *subject, const struct text *input,
                           repairer *repair, const void *context)
{
    const fusm_matcher *m = subject->matcher;
    fusm_state *truth = true_states(m, input);
    fusm_state *crashed = with_faults(m, truth, fusm_faults(m), false);
    fusm_state *lying = with_faults(m, truth, fusm_faults(m) / 2, true);
    struct job check = {run_check, m, fusm_machines(m), truth};
    struct job recover = {repair ? repair : run_recover, repair ? context : m, check.width, truth};
    struct costs costs = {nanoseconds(&check, truth), nanoseconds(&recover, crashed), 0};
    if (fusm_faults(m) > 1)
        costs.lies = nanoseconds(&recover, lying);
    free(truth);
    free(crashed);
    free(lying);
    return costs;
}
