/* The whole pipeline, and a stream that is treated as roughly as the promise allows. */
#include "compact/compacting.h"

#include "backend/fenced.h"

const fusm_matcher *compile_compact(struct compilation *compilation, struct recipe recipe)
{
    static struct spec_file file;
    *compilation = compilation_new();
    struct spec_source *source = &compilation->source.source;
    if (recipe.spec) {
        file = (struct spec_file){"test.fusm", recipe.spec, strlen(recipe.spec)};
        vec_push(&source->paths, file.path);
        source->files = &file;
        source->file_count = 1;
    } else {
        vec_push(&source->pattern_lists, recipe.list);
    }
    compilation->source.compact = true;
    compilation->source.options.lines = recipe.lines;
    compilation->protection.faults = recipe.faults;
    compilation->separate_workers = recipe.copied;
    compilation->goal = (struct backend_goal){
        .entries = BACKEND_FEED | BACKEND_FEED_ONE, .jit = true, .cpu = recipe.cpu};
    assert_true(compile(compilation, &(struct diag){0}));
    spec_check(&compilation->spec);
    return backend_jit_matcher(compilation->jit);
}

int collect_report(void *user, size_t primary, uint64_t end)
{
    vec_push((report_vec *)user, end << REPORT_SHIFT | primary);
    return 0;
}

static int compare_reports(const void *a, const void *b)
{
    uint64_t left = *(const uint64_t *)a, right = *(const uint64_t *)b;
    return (left > right) - (left < right);
}

void assert_same_reports(report_vec *got, report_vec *wanted)
{
    vec_push(got, UINT64_MAX);
    vec_push(wanted, UINT64_MAX);
    qsort(got->items, got->count--, sizeof(uint64_t), compare_reports);
    qsort(wanted->items, wanted->count--, sizeof(uint64_t), compare_reports);
    for (size_t i = 0; i <= MIN(got->count, wanted->count); i++) {
        unsigned long long first = MIN(got->items[i], wanted->items[i]);
        if (got->items[i] != wanted->items[i])
            fail_msg("the report of primary %llu at %llu is %s", first % (1 << REPORT_SHIFT),
                     first >> REPORT_SHIFT, first == got->items[i] ? "one too many" : "missing");
    }
}

void spoil(const fusm_matcher *m, fusm_state *states, struct random *random)
{
    for (unsigned left = fusm_faults(m); left > 0;) {
        size_t worker = random_below(random, (uint32_t)fusm_workers(m));
        bool lies = left >= 2 && random_below(random, 2);
        for (size_t i = 0; i < fusm_machines(m); i++)
            if (fusm_worker(m, i) == worker)
                states[i] = lies ? random_below(random, fusm_state_count(m, i)) : FUSM_LOST;
        left -= 1 + lies;
    }
}

static void suffer_faults(const fusm_matcher *m, fusm_state *states, struct random *random)
{
    size_t size = fusm_machines(m) * sizeof *states;
    fusm_state *truth = alloc_copy(states, size, 1);
    spoil(m, states, random);
    bool changed = memcmp(states, truth, size) != 0;
    assert_int_equal(fusm_check(m, states), changed ? FUSM_FAULTY : FUSM_OK);
    if (changed)
        assert_int_equal(fusm_feed(m, states, 0, "x", 1, NULL, NULL), FUSM_FAULTY);
    assert_int_equal(fusm_recover(m, states), FUSM_OK);
    assert_memory_equal(states, truth, size);
    free(truth);
}

static void save_and_load(const fusm_matcher *m, fusm_state *states, uint64_t offset,
                          struct text *saved)
{
    size_t size = fusm_save_size(m);
    char *record = NEW(char, size);
    uint64_t loaded = 0;
    assert_int_equal(fusm_save(m, states, offset, record, size), FUSM_OK);
    memset(states, 0xff, fusm_machines(m) * sizeof *states);
    assert_int_equal(fusm_load(m, states, &loaded, record, size), FUSM_OK);
    assert_int_equal(loaded, offset);
    if (saved)
        text_append(saved, record, size);
    free(record);
}

report_vec feed_roughly(const fusm_matcher *m, const struct text *text, struct random *random,
                        struct text *saved)
{
    static const uint32_t longest[] = {2, 5, 20, 70, 200, 400, 3000};
    fusm_state *states = NEW(fusm_state, fusm_machines(m));
    report_vec reports = {0};
    fusm_reset(m, states);
    for (size_t at = 0, size = 0; at < text->size; at += size) {
        size = random_below(random, longest[random_below(random, COUNT_OF(longest))]);
        size = MIN(size, text->size - at);
        const void *data = fenced_copy(text->bytes + at, size, random_below(random, 2) > 0);
        assert_int_equal(fusm_feed(m, states, at, data, size, collect_report, &reports), FUSM_OK);
        if (random_below(random, 8) == 0)
            suffer_faults(m, states, random);
        if (random_below(random, 8) == 0)
            save_and_load(m, states, at + size, NULL);
    }
    if (saved)
        save_and_load(m, states, text->size, saved);
    assert_int_equal(fusm_finish(m, states, text->size, collect_report, &reports), FUSM_OK);
    free(states);
    return reports;
}
