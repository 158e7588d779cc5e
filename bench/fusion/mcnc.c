/* Triples of MCNC machines with f = 2, beside the figures of two tables. */
#include "fusion/subject.h"

#include <string.h>

enum {
    MCNC_EVENTS = 16,
    PAPER_DELTA_EVENTS = 3,
    QUICK_ROWS = 5,
};

/* A line of a table: three names with spaces between, and then numbers. */
struct triple {
    const char *names;
    double figures[4];
};
typedef VEC(struct triple) triple_vec;

static triple_vec read_table(const char *relative)
{
    triple_vec triples = {0};
    const char *path = bench_shared_path(relative);
    if (!path)
        return triples;
    struct text table = bench_read_file(path);
    char *rest = table.bytes;
    strsep(&rest, "\n");
    while (rest && *rest) {
        char *line = strsep(&rest, "\n");
        struct triple triple = {.names = bench_format("%s", strsep(&line, "\t"))};
        for (size_t i = 0; line && i < COUNT_OF(triple.figures); i++)
            triple.figures[i] = strtod(strsep(&line, "\t"), NULL);
        vec_push(&triples, triple);
    }
    text_free(&table);
    return triples;
}

static void open_triple(struct subject *subject, const char *names, uint32_t delta_events)
{
    struct spec_source source = {0};
    for (const char *name = names; *name; name += strspn(name, " ")) {
        int length = (int)strcspn(name, " ");
        vec_push(&source.paths, bench_shared_path(bench_format("mcnc/%.*s.kiss2", length, name)));
        name += length;
    }
    subject_open(subject, &source,
                 (struct fusion_options){.faults = 2, .delta_events = delta_events});
    vec_free(&source.paths);
}

static double fusion_states(const struct fusion *fusion)
{
    double states = 1;
    for (size_t b = 0; b < fusion->backups.count; b++)
        states *= fusion->backups.items[b].machine->states;
    return states;
}

static double mean_events(const struct fusion *fusion)
{
    double events = 0;
    for (size_t b = 0; b < fusion->backups.count; b++)
        events += dfsm_event_count(fusion->backups.items[b].machine);
    return events / (double)fusion->backups.count;
}

static const char *backup_sizes(const struct fusion *fusion)
{
    const char *sizes = "";
    for (size_t b = 0; b < fusion->backups.count; b++) {
        const struct backup *backup = &fusion->backups.items[b];
        sizes = bench_format("%s%s%u%s", sizes, b ? ", " : "", backup->machine->states,
                             backup->facts.is_product ? "*" : "");
    }
    return sizes;
}

void section_paper(void)
{
    puts("The paper's table beside ours (f = 2, delta-e = 3; * is just the product)");
    triple_vec triples = read_table("mcnc/paper-table.tsv");
    if (triples.count == 0)
        return;
    printf("%-20s %11s %15s %15s\n", "", "replication", "fusion states", "fusion events");
    printf("%-20s %11s %7s %7s %7s %7s  %-11s %7s\n", "machines", "states", "paper", "ours",
           "paper", "ours", "backups", "fuse ms");
    size_t matched = 0;
    vec_each (triple, &triples) {
        struct subject subject;
        open_triple(&subject, triple->names, PAPER_DELTA_EVENTS);
        double states = fusion_states(&subject.fusion), events = mean_events(&subject.fusion);
        matched += states <= triple->figures[1] && events <= triple->figures[3];
        printf("%-20s %11.0f %7.0f %7.0f %7g %7g  %-11s %7.1f\n", triple->names, triple->figures[0],
               triple->figures[1], states, triple->figures[3], events,
               backup_sizes(&subject.fusion), 1e3 * subject.fuse_seconds);
        subject_close(&subject);
    }
    printf("matched or beaten in states and events: %zu of %zu  %s\n", matched, triples.count,
           bench_verdict(matched == triples.count));
    vec_free(&triples);
}

static void print_spread(const char *what, double *values, size_t count, double target)
{
    double median = bench_median(values, count), worst = values[count - 1];
    printf("%-24s %8.1f %8.1f %8.0f  %s\n", what, median, worst, target,
           bench_verdict(worst < target));
    free(values);
}

void section_triples(void)
{
    puts("Every triple of the paper's nine machines (f = 2)");
    triple_vec triples = read_table("mcnc/triples.tsv");
    size_t count = settings.quick ? MIN(triples.count, QUICK_ROWS) : triples.count;
    if (count == 0)
        return;
    struct text input = random_events(MCNC_EVENTS);
    double *fuse = NEW(double, count), *check = NEW(double, count);
    double *crashes = NEW(double, count), *lies = NEW(double, count), saving = 0;
    size_t better = 0, worse = 0, products = 0;
    for (size_t t = 0; t < count; t++) {
        const struct triple *triple = &triples.items[t];
        struct subject subject;
        open_triple(&subject, triple->names, 0);
        double states = fusion_states(&subject.fusion);
        better += states < triple->figures[2];
        worse += states > triple->figures[2];
        saving += 100 * (1 - states / triple->figures[1]) / (double)count;
        products += subject.fusion.backups.items[0].facts.is_product;
        struct costs costs = subject_costs(&subject, &input, NULL, NULL);
        fuse[t] = 1e3 * subject.fuse_seconds;
        check[t] = costs.check;
        crashes[t] = costs.crashes;
        lies[t] = costs.lies;
        subject_close(&subject);
    }
    printf("%zu triples: %zu with fewer states than in triples.tsv, %zu with more  %s\n", count,
           better, worse, bench_verdict(worse == 0));
    printf("state space saved over replication: %.1f%% on average; in %zu, both backups are just "
           "the product\n",
           saving, products);
    printf("%-24s %8s %8s %8s\n", "", "median", "worst", "target");
    print_spread("fuse, ms", fuse, count, 100);
    print_spread("check, ns", check, count, 50);
    print_spread("recover 2 lost, ns", crashes, count, 1000);
    print_spread("recover 1 wrong, ns", lies, count, 1000);
    text_free(&input);
    vec_free(&triples);
}
