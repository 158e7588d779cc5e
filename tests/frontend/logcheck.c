/* Debian's logcheck-database, file by file, against `LC_ALL=C grep -E`. Few of its rules match the
 * outside logs, so each file is also tried on lines that are made to match, or nearly. */
#include "relation.h"

#include <glob.h>
#include <string.h>

struct tally {
    struct text logs;
    unsigned rules, compiled, real_matches, made_matches;
};

/* The rules that compile, without the comments and blank lines that logcheck drops too. */
static struct text usable_rules(const char *path, struct tally *tally)
{
    struct text file = read_file(path), rules = {0};
    for (char *rest = NULL, *rule = strtok_r(file.bytes, "\n", &rest); rule;
         rule = strtok_r(NULL, "\n", &rest)) {
        if (*rule == '#' || rule[strspn(rule, " \t")] == '\0')
            continue;
        struct compiled compiled = try_regex(rule, (struct spec_options){.lines = true});
        tally->rules++;
        tally->compiled += compiled.loaded;
        if (compiled.loaded)
            text_printf(&rules, "%s\n", rule);
        else
            assert_said(&compiled, "back-references are not supported");
        compiled_free(&compiled);
    }
    text_free(&file);
    return rules;
}

/* Appends a shortest printable line that matches, and that line with one byte changed. */
static void add_witnesses(const struct dfsm *machine, struct random *random, struct text *lines)
{
    uint32_t *parent = NEW(uint32_t, machine->states);
    char *byte_to = NEW(char, machine->states);
    u32_vec queue = {0};
    vec_push(&queue, 0);
    for (size_t i = 0; i < queue.count; i++) {
        uint32_t state = queue.items[i], shift = random_below(random, 95);
        if (machine->report[dfsm_edge(machine, state, machine->class_of['\n'])] && state != 0) {
            char line[1024] = "", *first = line + sizeof line - 1;
            for (; state != 0 && first > line; state = parent[state])
                *--first = byte_to[state];
            text_printf(lines, "%s\n", first);
            first[random_below(random, (uint32_t)strlen(first))] = (char)(' ' + shift % 60);
            text_printf(lines, "%s\n", first);
            break;
        }
        for (uint32_t k = 0; k < 95; k++) {
            /* Within brackets, POSIX takes a backslash for itself, and RE2 for an escape. */
            uint8_t byte = (uint8_t)(' ' + (k + shift) % 95);
            uint32_t next = dfsm_step(machine, state, byte);
            if (byte != '\\' && next != 0 && byte_to[next] == 0) {
                parent[next] = state;
                byte_to[next] = (char)byte;
                vec_push(&queue, next);
            }
        }
    }
    vec_free(&queue);
    free(parent);
    free(byte_to);
}

/* The state that only an LF leaves, and silently; or the number of states. */
static uint32_t hopeless_state(const struct dfsm *machine)
{
    for (uint32_t state = 0; state < machine->states; state++) {
        bool hopeless = true;
        for (uint32_t c = 0; hopeless && c < machine->classes; c++) {
            size_t edge = dfsm_edge(machine, state, c);
            hopeless = !machine->report[edge] &&
                       (machine->next[edge] == state || c == machine->class_of['\n']);
        }
        if (hopeless)
            return state;
    }
    return machine->states;
}

/* `input` is the logs and then the made lines. */
static void compare(const struct spec *spec, const char *name, struct text input,
                    struct tally *tally)
{
    struct text ours = {0};
    uint32_t *hopeless = NEW(uint32_t, spec->primaries.count);
    for (size_t p = 0; p < spec->primaries.count; p++)
        hopeless[p] = hopeless_state(&spec->primaries.items[p].machine);
    text_puts(&ours, "");
    for (const char *line = input.bytes, *lf = NULL; (lf = strchr(line, '\n')); line = lf + 1) {
        bool matched = false;
        for (size_t p = 0; p < spec->primaries.count && !matched; p++) {
            const struct dfsm *machine = &spec->primaries.items[p].machine;
            uint32_t state = 0;
            for (const char *at = line; at <= lf && state != hopeless[p] && !matched; at++) {
                size_t edge = dfsm_edge(machine, state, machine->class_of[(uint8_t)*at]);
                matched = machine->report[edge];
                state = machine->next[edge];
            }
        }
        bool real = line < input.bytes + tally->logs.size;
        tally->real_matches += matched && real;
        tally->made_matches += matched && !real;
        text_append(&ours, line, matched ? (size_t)(lf + 1 - line) : 0);
    }
    write_scratch("input.log", input.bytes, input.size);
    struct run_result grep = run_shell("LC_ALL=C exec grep -aE -f rules.txt input.log");
    assert_int_equal(grep.status, ours.size == 0);
    if (strcmp(grep.out.bytes, ours.bytes) != 0)
        fail_msg("%s differs from grep", name);
    run_result_free(&grep);
    free(hopeless);
    text_free(&ours);
}

static void check_file(const char *path, struct tally *tally)
{
    struct text rules = usable_rules(path, tally), made = {0};
    if (rules.size == 0)
        return;
    write_scratch("rules.txt", rules.bytes, rules.size);
    struct compiled compiled =
        must(try_file("rules.txt", rules.bytes, rules.size, (struct spec_options){.lines = true}));
    struct random random = {1};
    text_append(&made, tally->logs.bytes, tally->logs.size);
    vec_each (primary, &compiled.spec.primaries)
        add_witnesses(&primary->machine, &random, &made);
    compare(&compiled.spec, path, made, tally);
    compiled_free(&compiled);
    text_free(&rules);
    text_free(&made);
}

static void rules_agree_with_grep(void **state)
{
    (void)state;
    const char *logs = shared_path("logs");
    glob_t found;
    if (glob("/etc/logcheck/*.d*/*", 0, NULL, &found) != 0) {
        print_message("skipped: needs to read /etc/logcheck, from logcheck-database\n");
        skip();
    }
    /* Every 16th line, or with more effort all of them. */
    struct run_result joined =
        run_shell("awk 'NR %% %d == 0' '%s'/*.log | tr -d '\\r'", rounds(1) > 1 ? 1 : 16, logs);
    struct tally tally = {.logs = joined.out};
    for (size_t i = 0; i < found.gl_pathc; i++)
        check_file(found.gl_pathv[i], &tally);
    print_message("%u of %u rules in %zu files compile; %u real and %u made lines match\n",
                  tally.compiled, tally.rules, found.gl_pathc, tally.real_matches,
                  tally.made_matches);
    assert_true(tally.compiled * 100 >= tally.rules * 99);
    assert_true(tally.real_matches > 0 && tally.made_matches > tally.compiled / 2);
    globfree(&found);
    run_result_free(&joined);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(rules_agree_with_grep)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
