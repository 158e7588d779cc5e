/* The paper's results on the MCNC machines, and those of every triple of them, with f = 2. */
#include "brute.h"
#include "frontend/spec.h"

#include <string.h>

/* Takes three names from a line of a table, and fuses those machines. */
static void fuse_triple(struct system *system, char **line, uint32_t delta_events)
{
    struct spec_source source = {0};
    for (char *names = strsep(line, "\t"); names;) {
        char relative[64];
        snprintf(relative, sizeof relative, "mcnc/%s.kiss2", strsep(&names, " "));
        vec_push(&source.paths, shared_path(relative));
    }
    struct spec spec = {0};
    assert_true(spec_load(&spec, &source, &(struct spec_options){0}, &(struct diag){stderr, 0, 0}));
    vec_each (primary, &spec.primaries)
        vec_push(&system->primaries, dfsm_copy(&primary->machine));
    spec_free(&spec);
    vec_free(&source.paths);

    system_fuse(system, (struct fusion_options){.faults = 2, .delta_events = delta_events});
    assert_int_equal(system->fusion.backups.count, 2);
    vec_each (backup, &system->fusion.backups)
        assert_int_equal(backup->facts.minimal, OUTCOME_YES);
    struct map rows = brute_reach(system->machines.items, system->machines.count);
    assert_int_equal(map_count(&rows), system->fusion.groups.items[0].product_states);
    assert_int_equal(brute_distance(system, &rows), 3);
    map_free(&rows);
}

static uint64_t next_figure(char **line)
{
    return strtoull(strsep(line, "\t"), NULL, 10);
}

static uint64_t backup_space(const struct system *system)
{
    return (uint64_t)system->machines.items[3]->states * system->machines.items[4]->states;
}

/* Returns the number of lines after the heading. */
static unsigned each_line(const char *relative, void (*check)(struct system *, char *))
{
    struct text table = read_file(shared_path(relative));
    char *rest = table.bytes;
    unsigned count = 0;
    for (strsep(&rest, "\n"); rest && *rest; count++) {
        struct system system = {0};
        check(&system, strsep(&rest, "\n"));
        system_free(&system);
    }
    text_free(&table);
    return count;
}

static void check_paper_row(struct system *system, char *line)
{
    fuse_triple(system, &line, 3);
    uint64_t copy = 1;
    vec_each (primary, &system->primaries)
        copy *= primary->states;
    assert_int_equal(copy * copy, next_figure(&line));
    assert_true(backup_space(system) <= next_figure(&line));
    next_figure(&line);
    assert_true(dfsm_event_count(system->machines.items[3]) +
                    dfsm_event_count(system->machines.items[4]) <=
                2 * next_figure(&line));
}

static void check_triple(struct system *system, char *line)
{
    fuse_triple(system, &line, 0);
    assert_int_equal(system->fusion.groups.items[0].product_states, next_figure(&line));
    next_figure(&line);
    assert_true(backup_space(system) <= next_figure(&line));
}

static void the_papers_rows_are_matched_or_beaten(void **state)
{
    (void)state;
    assert_int_equal(each_line("mcnc/paper-table.tsv", check_paper_row), 9);
}

static void no_triple_is_worse(void **state)
{
    (void)state;
    assert_int_equal(each_line("mcnc/triples.tsv", check_triple), 84);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_papers_rows_are_matched_or_beaten),
        cmocka_unit_test(no_triple_is_worse),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
