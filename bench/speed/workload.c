/* Finds the sets and makes their texts. The benchmark's own sets differ in kind from the shared
 * ones, and run on the same text, to show whether the kernels are tuned to the shared ones. */
#include "speed/workload.h"

#include <string.h>

enum {
    LOG_COPIES = 15,
    GENERATED_BYTES = 48 * 1000 * 1000,
    QUICK_BYTES = 1000 * 1000,
};

static struct pattern_set sets[] = {
    {.name = "literal", .shared = true},
    {.name = "alerts", .shared = true},
    {.name = "spans", .shared = true, .multiline = true},
    {.name = "shapes", .shared = true},
    {.name = "logcheck", .shared = true},
    {.name = "prose", .shared = true, .corpus = CORPUS_PROSE},
    {.name = "words", .shared = true, .corpus = CORPUS_PROSE},
    {.name = "inner"},
    {.name = "caseless"},
    {.name = "fields"},
    {.name = "counters", .multiline = true},
    {.name = "short", .corpus = CORPUS_PROSE},
    {.name = "alternation", .corpus = CORPUS_PROSE},
};

/* Cuts `bytes` up in place. */
static void split(char *bytes, const char *separators, string_vec *parts)
{
    for (char *part = NULL; (part = strsep(&bytes, separators));)
        if (*part)
            vec_push(parts, part);
}

string_vec read_regexes(const char *path)
{
    string_vec regexes = {0};
    split(bench_read_file(path).bytes, "\r\n", &regexes);
    return regexes;
}

void workloads_open(void)
{
    const char *shared = bench_shared_path("bench");
    for (struct pattern_set *set = sets; set < sets + COUNT_OF(sets); set++) {
        const char *folder = set->shared ? shared : bench_source_path("bench/speed/sets");
        if (!folder)
            continue;
        set->path = bench_format("%s/%s.txt", folder, set->name);
        set->regexes = read_regexes(set->path);
    }
}

const char *family_name(bool shared)
{
    return shared ? "shared" : "own";
}

bool is_headline(const struct pattern_set *set)
{
    return set->shared == (settings.common.shared != NULL);
}

struct pattern_set *next_set(struct pattern_set *set)
{
    for (set = set ? set + 1 : sets; set < sets + COUNT_OF(sets); set++)
        if (set->path && is_chosen(set->name, family_name(set->shared)))
            return set;
    return NULL;
}

struct pattern_set *find_set(const char *name)
{
    for (struct pattern_set *set = sets; set < sets + COUNT_OF(sets); set++)
        if (set->path && strcmp(set->name, name) == 0)
            return set;
    return NULL;
}

struct engine *set_fusm(struct pattern_set *set)
{
    if (!set->fusm)
        set->fusm = engine_fusm(bench_format("-f '%s' --faults 2", set->path));
    return set->fusm;
}

struct engine *set_hyperscan(struct pattern_set *set)
{
    if (!set->hyperscan)
        set->hyperscan = engine_hyperscan(&set->regexes);
    return set->hyperscan;
}

struct spec set_spec(const struct pattern_set *set)
{
    return load_spec(&(struct spec_source){.regexes = set->regexes});
}

static struct text real_logs(void)
{
    struct text once = bench_shared_logs(), logs = {0};
    for (unsigned i = 0; i < (settings.common.quick ? 1 : LOG_COPIES); i++)
        text_append(&logs, once.bytes, once.size);
    text_free(&once);
    return logs;
}

static struct text real_prose(void)
{
    if (bench_shell("gzip -dc /usr/share/dictd/gcide.dict.dz >gcide").status != 0)
        bench_fail("the prose text needs Debian's dict-gcide");
    struct text prose = bench_read_file(bench_scratch_path("gcide"));
    if (settings.common.quick)
        prose.size = MIN(prose.size, (size_t)QUICK_BYTES);
    text_puts(&prose, "\n");
    return prose;
}

static struct text made_up_prose(size_t size)
{
    struct text names = bench_read_file(find_set("alternation")->path);
    string_vec rare = {0};
    split(names.bytes, "|\r\n", &rare);
    struct text prose = generate_prose(size, &rare);
    vec_free(&rare);
    text_free(&names);
    return prose;
}

const struct text *corpus_text(enum corpus corpus)
{
    static struct text texts[2];
    struct text *text = &texts[corpus];
    size_t size = settings.common.quick ? QUICK_BYTES : GENERATED_BYTES;
    if (text->bytes)
        return text;
    if (settings.common.shared)
        *text = corpus == CORPUS_LOGS ? real_logs() : real_prose();
    else
        *text = corpus == CORPUS_LOGS ? generate_logs(size) : made_up_prose(size);
    return text;
}
