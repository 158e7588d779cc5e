/* Whole rule sets, built with --compact and f = 2, beside Hyperscan. A text of less than 4 MB is
 * repeated up to that, and one of more than 8 MB is cut. A build's time is its processor time, and
 * GNU time reads its peak memory. */
#include "speed/workload.h"

#include <inttypes.h>

enum {
    LEAST_BYTES = 4 * 1000 * 1000,
    MOST_BYTES = 8 * 1000 * 1000,
    QUICK_BYTES = 200 * 1000,
    QUICK_SHARE = 10, /* --quick makes one in so many of its own rules */
};

enum rule_text {
    TEXT_LOGS,
    TEXT_PROSE,
    TEXT_TAGGED,
    TEXT_HEADERS,
    TEXT_BESIDE, /* NAME.input */
};

struct rule_set {
    const char *name;
    enum rule_text text;
    /* For the benchmark's own: see generate_rules. */
    size_t count;
    const char *forms[8];
};

static const struct rule_set sets[] = {
    {.name = "gitleaks", TEXT_HEADERS},
    {.name = "snort", TEXT_LOGS},
    {.name = "uap", TEXT_BESIDE},
    {.name = "poweren", TEXT_BESIDE},
    {.name = "protomata", TEXT_BESIDE},
    {.name = "dictionary", TEXT_PROSE},
    {"secrets",
     TEXT_PROSE,
     300,
     {"(?i)~[\\w .-]{0,20}[=:]\\s*['\"]?[a-z0-9]{#}\\b", "\\b@_[0-9A-Za-z]{#}\\b",
      "(?i)\\b~(?:.|[\\n\\r]){0,40}?\\b[0-9a-f]{#}\\b", "[a-z0-9]{#}\\.@\\.com",
      "@://[^ :]{3,20}:[^ ]{3,20}\\x40"}},
    {"phrases",
     TEXT_PROSE,
     1500,
     {"(?i)\\b@\\s+~\\b", "(?i)\\b(?:@|@|@) (?:@|@) ~", "(?i)~.{0,30}~", "(?i)\\b~\\W{1,3}@s?\\b",
      "(?i)~ \\w+ (?:@ )?~", "(?i)\\$\\d+ ~", "(?i)@ @ @"}},
    {"dotstar", TEXT_PROSE, 3000, {"~@", "~ @.*@ ~", "(?s)~~.*~~", "~ @", "~.*~.*~~"}},
    {"tags",
     TEXT_TAGGED,
     2000,
     {" [^ ]+/% [^ ]+/% [^ ]+/% ", " @/[^ ]+ [^ ]+/% ", " [^ ]+/% @/", "/% [^ ]+ [^ ]+/% ~/",
      " @/% @/% "}},
};

static struct text whole_text(const struct rule_set *set)
{
    struct text text = {0};
    if (set->text == TEXT_BESIDE)
        return bench_read_file(bench_shared_path(bench_format("rules/%s.input", set->name)));
    if (set->text == TEXT_TAGGED)
        return generate_tagged(corpus_text(CORPUS_PROSE), LEAST_BYTES);
    if (set->text != TEXT_HEADERS) {
        const struct text *corpus =
            corpus_text(set->text == TEXT_LOGS ? CORPUS_LOGS : CORPUS_PROSE);
        text_append(&text, corpus->bytes, MIN(corpus->size, MOST_BYTES));
        return text;
    }
    if (bench_shell("find -L '%s/llvm' -name '*.h' | LC_ALL=C sort | xargs cat >headers",
                    LLVM_HEADERS)
            .status != 0)
        bench_fail("cannot read LLVM's headers in %s", LLVM_HEADERS);
    return bench_read_file(bench_scratch_path("headers"));
}

static struct text text_of(const struct rule_set *set)
{
    struct text once = whole_text(set), text = {0};
    while (text.size < LEAST_BYTES)
        text_append(&text, once.bytes, once.size);
    text.size = MIN(text.size, settings.common.quick ? QUICK_BYTES : MOST_BYTES);
    text_free(&once);
    return text;
}

static const char *rules_of(const struct rule_set *set, const struct text *text)
{
    if (set->count == 0)
        return bench_shared_path(bench_format("rules/%s.txt", set->name));
    struct text rules =
        generate_rules(set->forms, set->count / (settings.common.quick ? QUICK_SHARE : 1), text);
    const char *path =
        bench_write_scratch(bench_format("%s.txt", set->name), rules.bytes, rules.size, 1);
    text_free(&rules);
    return path;
}

/* The last four are what the target allows over what was taken, so they too must reach 1. */
struct family {
    struct ratios large, packets, time, memory, object, state;
};

static void add_costs(struct family *family, const char *name, const struct engine *ours,
                      const struct engine *theirs)
{
    ratios_add(&family->time, name, (3 * theirs->compile_seconds + 3) / ours->compile_seconds);
    ratios_add(&family->memory, name, 1e9 / (double)ours->compile_bytes);
    ratios_add(&family->object, name,
               (double)(3 * theirs->code_bytes + (512 << 10)) / (double)ours->code_bytes);
    ratios_add(&family->state, name,
               (double)(2 * theirs->state_bytes + 256) / (double)ours->state_bytes);
}

static void measure(const struct rule_set *set, struct family *family)
{
    struct text text = text_of(set);
    const char *path = rules_of(set, &text);
    string_vec regexes = read_regexes(path);
    const struct engine *ours = engine_fusm(bench_format("--compact --faults 2 -f '%s'", path)),
                        *theirs = engine_hyperscan(&regexes);
    struct entrant e[] = {{ours, LARGE_CHUNK, 0},
                          {theirs, LARGE_CHUNK, 0},
                          {ours, PACKET_CHUNK, 0},
                          {theirs, PACKET_CHUNK, 0}};
    uint64_t matches = race(set->name, text.bytes, text.size, e, COUNT_OF(e));
    double large = e[0].speed / e[1].speed, packets = e[2].speed / e[3].speed;
    printf("%-10s %6zu %8" PRIu64
           " | %6s %6s %5.2fx | %6s %6s %5.2fx | %5.2f %5.2f %4.0f | %5zu %5zu | %5zu %5zu\n",
           set->name, regexes.count, matches, show_speed(e[0].speed), show_speed(e[1].speed), large,
           show_speed(e[2].speed), show_speed(e[3].speed), packets, ours->compile_seconds,
           theirs->compile_seconds, (double)ours->compile_bytes * 1e-6, ours->code_bytes >> 10,
           theirs->code_bytes >> 10, ours->state_bytes, theirs->state_bytes);
    ratios_add(&family->large, set->name, large);
    ratios_add(&family->packets, set->name, packets);
    add_costs(family, set->name, ours, theirs);
    vec_free(&regexes);
    text_free(&text);
}

static void record_cost(struct ratios *ratios, const char *family, const char *title)
{
    ratios->title = bench_format("%s rule sets, %s allowed over taken", family, title);
    record_worst(ratios, 1);
    vec_free(&ratios->names);
    vec_free(&ratios->values);
}

static void conclude(struct family *family, const char *name)
{
    if (family->large.values.count == 0)
        return;
    family->large.title = bench_format("%s rule sets, 64 KiB, against Hyperscan", name);
    family->packets.title = bench_format("%s rule sets, 1,500 bytes, against Hyperscan", name);
    record_mean(&family->large, 2);
    record_worst(&family->large, 1);
    record_mean(&family->packets, 1.5);
    record_worst(&family->packets, 0.8);
    record_cost(&family->time, name, "build time");
    record_cost(&family->memory, name, "build memory");
    record_cost(&family->object, name, "object size");
    record_cost(&family->state, name, "state size");
    chart_take(&family->large);
    chart_take(&family->packets);
}

void section_rules(void)
{
    printf("\nWhole rule sets with --compact and f = 2; hs is Hyperscan\n"
           "%26s | %-20s | %-20s | %-16s | %-11s | state, B\n"
           "%-10s %6s %8s | %6s %6s %6s | %6s %6s %6s | %5s %5s %4s | %5s %5s | %5s %5s\n",
           "", "64 KiB chunks, GB/s", "1,500-byte chunks", "build, s and MB", "object, KiB", "set",
           "rules", "matches", "fusm", "hs", "ratio", "fusm", "hs", "ratio", "fusm", "hs", "fusm",
           "fusm", "hs", "fusm", "hs");
    struct family families[2] = {0};
    for (const struct rule_set *set = sets; set < sets + COUNT_OF(sets); set++) {
        bool shared = set->count == 0;
        if (is_chosen(set->name, family_name(shared)) && (!shared || settings.common.shared))
            measure(set, &families[shared]);
    }
    conclude(&families[true], family_name(true));
    conclude(&families[false], family_name(false));
}
