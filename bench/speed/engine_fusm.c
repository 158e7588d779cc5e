/* fusm, as an application runs it. */
#include "speed/engine.h"
#include "speed/speed.h"

static int tally(void *user, size_t primary, uint64_t end)
{
    ANSWER_ADD(*(struct answer *)user, primary, end);
    return 0;
}

static void expect_ok(fusm_status status)
{
    if (status != FUSM_OK)
        bench_fail("the runtime returned status %d", (int)status);
}

void engine_fusm_feed(const struct engine *engine, const struct scan *scan, fusm_on_match *on_match,
                      void *user)
{
    const fusm_matcher *matcher = engine->self;
    fusm_state *states = NEW(fusm_state, fusm_machines(matcher));
    fusm_reset(matcher, states);
    for (size_t at = 0; at < scan->size; at += scan->chunk)
        expect_ok(fusm_feed(matcher, states, at, scan->bytes + at,
                            MIN(scan->chunk, scan->size - at), on_match, user));
    expect_ok(fusm_finish(matcher, states, scan->size, on_match, user));
    free(states);
}

static void run_all(const struct engine *engine, struct scan *scan)
{
    engine_fusm_feed(engine, scan, tally, &scan->answer);
}

static void run_one(const struct engine *engine, struct scan *scan)
{
    for (size_t at = 0; at < scan->size; at += scan->chunk)
        expect_ok(fusm_feed_one(engine->self, 0, &scan->state, at, scan->bytes + at,
                                MIN(scan->chunk, scan->size - at), tally, &scan->answer));
    fusm_state last = scan->state;
    expect_ok(fusm_finish_one(engine->self, 0, &last, scan->size, tally, &scan->answer));
}

struct engine *engine_fusm_by(const char *program, const char *arguments)
{
    struct engine *engine = NEW(struct engine, 1);
    *engine = (struct engine){.name = "fusm", .run = run_all};
    const char *stem = fresh_stem();
    const char *cpu = settings.cpu ? bench_format("--cpu '%s'", settings.cpu) : "";
    const char *command =
        bench_format("env time -q -f %%M -o peak '%s' build %s %s --name matcher -o %s.o", program,
                     arguments, cpu, stem);
    engine->self = build_and_load(engine, command, stem, "matcher");
    struct text peak = bench_read_file(bench_scratch_path("peak"));
    engine->compile_bytes = strtoull(peak.bytes, NULL, 10) << 10;
    text_free(&peak);
    engine->state_bytes = fusm_machines(engine->self) * sizeof(fusm_state);
    return engine;
}

struct engine *engine_fusm(const char *arguments)
{
    return engine_fusm_by("fusm", arguments);
}

struct engine *engine_fusm_one(const char *arguments)
{
    struct engine *engine = engine_fusm(arguments);
    engine->run = run_one;
    return engine;
}
