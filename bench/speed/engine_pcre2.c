/* PCRE2 with its JIT. It does a different, and smaller, job: it cannot stream, so it gets the text
 * in one piece; it runs one pattern at a time; and it finds matches that do not overlap, where fusm
 * finds every end. So the check is that each of its matches ends where fusm reports one, and that
 * it finds some for just those patterns for which fusm does. It reads the start of the text only,
 * as large sets would take it minutes. */
#include "speed/engine.h"
#include "speed/speed.h"

#include "support/map.h"

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

enum {
    MOST_BYTES = 4500 * 1000,
    MOST_BYTES_OVER_ALL_PATTERNS = 250 * 1000 * 1000,
    STACK_BYTES = 256 * 1024 * 1024,
};

struct search {
    const char *bytes;
    size_t size;
    pcre2_match_data *found;
    pcre2_match_context *context;
};

struct expected {
    struct map ends; /* of pairs: primary, end */
    bool *any;       /* by primary */
};

static int remember(void *user, size_t primary, uint64_t end)
{
    struct expected *expected = user;
    map_add(&expected->ends, (uint64_t[]){primary, end}, 2 * sizeof(uint64_t), NULL);
    expected->any[primary] = true;
    return 0;
}

static pcre2_code *compile(const char *regex)
{
    int error = 0;
    PCRE2_SIZE where = 0;
    pcre2_code *code =
        pcre2_compile((PCRE2_SPTR)regex, PCRE2_ZERO_TERMINATED, 0, &error, &where, NULL);
    if (!code || pcre2_jit_compile(code, PCRE2_JIT_COMPLETE) != 0)
        bench_fail("PCRE2 refuses %s", regex);
    return code;
}

/* Checks the matches unless `expected` is null. False if PCRE2 passes one of its limits. */
static bool find_all(const struct search *search, const pcre2_code *code, size_t primary,
                     const struct expected *expected)
{
    uint64_t end = 0;
    int status = 0;
    while ((status = pcre2_jit_match(code, (PCRE2_SPTR)search->bytes, search->size, end,
                                     PCRE2_NOTEMPTY, search->found, search->context)) >= 0) {
        end = pcre2_get_ovector_pointer(search->found)[1];
        if (expected && map_find(&expected->ends, (uint64_t[]){primary, end},
                                 2 * sizeof(uint64_t)) == MAP_ABSENT)
            bench_fail("PCRE2 matches pattern %zu where fusm does not", primary + 1);
    }
    if (status == PCRE2_ERROR_NOMATCH && expected && expected->any[primary] && end == 0)
        bench_fail("fusm matches pattern %zu, and PCRE2 does not", primary + 1);
    return status == PCRE2_ERROR_NOMATCH;
}

static double time_all(const struct search *search, pcre2_code *const *codes, size_t count)
{
    unsigned repeats = settings.common.repeats;
    double *seconds = NEW(double, repeats);
    for (unsigned round = 0; round < repeats; round++) {
        double start = bench_cpu_now();
        for (size_t i = 0; i < count; i++)
            find_all(search, codes[i], i, NULL);
        seconds[round] = bench_cpu_now() - start;
    }
    double median = bench_median(seconds, repeats);
    free(seconds);
    return median;
}

double pcre2_speed(const string_vec *regexes, const struct text *text, const struct engine *fusm)
{
    size_t count = regexes->count;
    size_t size = MIN(MIN(text->size, (size_t)MOST_BYTES), MOST_BYTES_OVER_ALL_PATTERNS / count);
    struct expected expected = {.any = NEW(bool, count)};
    engine_fusm_feed(fusm, &(struct scan){.bytes = text->bytes, .size = size, .chunk = size},
                     remember, &expected);

    struct search search = {text->bytes, size, pcre2_match_data_create(1, NULL),
                            pcre2_match_context_create(NULL)};
    pcre2_jit_stack *stack = pcre2_jit_stack_create(STACK_BYTES, STACK_BYTES, NULL);
    pcre2_jit_stack_assign(search.context, NULL, stack);
    pcre2_code **codes = NEW(pcre2_code *, count);
    bool finished = true;
    for (size_t i = 0; i < count && finished; i++) {
        codes[i] = compile(regexes->items[i]);
        finished = find_all(&search, codes[i], i, &expected);
    }
    double speed = finished ? (double)size / time_all(&search, codes, count) : 0;

    for (size_t i = 0; i < count; i++)
        pcre2_code_free(codes[i]);
    free(codes);
    pcre2_jit_stack_free(stack);
    pcre2_match_context_free(search.context);
    pcre2_match_data_free(search.found);
    map_free(&expected.ends);
    free(expected.any);
    return speed;
}
