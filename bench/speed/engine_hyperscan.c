/* Hyperscan in streaming mode, compiled for this processor, with one stream for the whole text. It
 * reports what fusm does: every offset at which a match ends. */
#include "speed/engine.h"

#include <hs.h>

struct hyperscan {
    hs_database_t *database;
    hs_scratch_t *scratch;
};

static int tally(unsigned id, unsigned long long from, unsigned long long to, unsigned flags,
                 void *user)
{
    (void)from, (void)flags;
    ANSWER_ADD(*(struct answer *)user, id, to);
    return 0;
}

static void expect_success(hs_error_t status)
{
    if (status != HS_SUCCESS)
        bench_fail("Hyperscan returned status %d", status);
}

static void run(const struct engine *engine, struct scan *scan)
{
    const struct hyperscan *self = engine->self;
    hs_stream_t *stream = NULL;
    expect_success(hs_open_stream(self->database, 0, &stream));
    for (size_t at = 0; at < scan->size; at += scan->chunk)
        expect_success(hs_scan_stream(stream, scan->bytes + at,
                                      (unsigned)MIN(scan->chunk, scan->size - at), 0, self->scratch,
                                      tally, &scan->answer));
    expect_success(hs_close_stream(stream, self->scratch, tally, &scan->answer));
}

struct engine *engine_hyperscan(const string_vec *regexes)
{
    struct hyperscan *self = NEW(struct hyperscan, 1);
    struct engine *engine = NEW(struct engine, 1);
    *engine = (struct engine){.name = "Hyperscan", .run = run, .self = self};

    unsigned count = (unsigned)regexes->count, *ids = NEW(unsigned, count);
    for (unsigned i = 0; i < count; i++)
        ids[i] = i;
    hs_compile_error_t *error = NULL;
    double start = bench_cpu_now();
    if (hs_compile_multi(regexes->items, NULL, ids, count, HS_MODE_STREAM, NULL, &self->database,
                         &error) != HS_SUCCESS)
        bench_fail("Hyperscan refuses pattern %d: %s", error->expression + 1, error->message);
    engine->compile_seconds = bench_cpu_now() - start;
    free(ids);

    expect_success(hs_alloc_scratch(self->database, &self->scratch));
    expect_success(hs_database_size(self->database, &engine->code_bytes));
    expect_success(hs_stream_size(self->database, &engine->state_bytes));
    return engine;
}
