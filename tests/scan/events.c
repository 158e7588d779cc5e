/* Event mode: the examples, real logs and random streams against the naive twin, and the limits. */
#include "monitor/monitors.h"
#include "scan/harness.h"
#include "scan/naive_events.h"

static const struct naive_spec ssh = {
    "[0-9]{1,3}(\\.[0-9]{1,3}){3}",
    (const char *const[]){"Failed \\w+ for invalid user", "Failed \\w+ for root ",
                          "Failed \\w+ for ", "Accepted \\w+ for ", "POSSIBLE BREAK-IN ATTEMPT",
                          "Did not receive identification|Bad protocol version",
                          "Received disconnect from|Connection closed by", NULL},
    (const struct naive_monitor[]){{"guessed", "abcd", "[abc]{3}d"},
                                   {"brute_force", "abcd", "(^|d)[abc]{10}"},
                                   {"user_scan", "ad", "(^|d)a{5}"},
                                   {"root_attack", "bd", "(^|d)b{3}"},
                                   {"spoofed_login", "de", "ed"},
                                   {"scouted", "abcdf", "f[abc]"},
                                   {"slow_guess", "abcdg", "g([abc]g){3}"},
                                   {"known_host_fails", "abcd", "d[abc]"},
                                   {0}},
};

static const struct naive_spec hdfs = {
    "blk_-?[0-9]+",
    (const char *const[]){"NameSystem\\.allocateBlock", "addStoredBlock: blockMap updated",
                          "Served block", "Got exception while serving", "is added to invalidSet",
                          "Deleting block", NULL},
    (const struct naive_monitor[]){{"replicated", "abef", "abbb"},
                                   {"under_replicated", "abef#", "ab{0,2}[e#]"},
                                   {"flaky", "cdf", "dd"},
                                   {"stale_read", "cef", "e[ce]*c"},
                                   {0}},
};

static void compare_with_naive(const struct compiled *compiled, const struct naive_spec *spec,
                               const struct text *log, size_t *row_bytes)
{
    struct text expected = naive_event_rows(spec, log->bytes), rows = {0};
    assert_int_equal(scan_bytes(compiled, (struct scan_options){0}, log->bytes, log->size, &rows),
                     expected.size > 0 ? SCAN_MATCHED : SCAN_NOT_MATCHED);
    assert_same_rows(&rows, &expected);
    *row_bytes += rows.size;
    text_free(&rows);
    text_free(&expected);
}

/* The sample's lines in random order give longer lives than any log of its size. */
static void compare_example(const char *path, const struct naive_spec *spec, const char *log_path,
                            size_t shuffled_lines)
{
    struct compiled compiled;
    struct random random = {7};
    struct text log = read_file(log_path), shuffled = {0};
    size_t row_bytes = 0;
    compile_spec(&compiled, path, (struct spec_options){0});
    for (size_t i = 0; i < shuffled_lines; i++) {
        const char *before = memrchr(log.bytes, '\n', random_below(&random, (uint32_t)log.size));
        const char *line = before ? before + 1 : log.bytes;
        text_append(&shuffled, line, strcspn(line, "\n") + 1);
    }
    compare_with_naive(&compiled, spec, shuffled_lines > 0 ? &shuffled : &log, &row_bytes);
    assert_true(row_bytes > 100);
    text_free(&log);
    text_free(&shuffled);
    compiled_free(&compiled);
}

static void real_logs_agree_with_the_naive_twin(void **state)
{
    (void)state;
    compare_example(source_path("examples/events/ssh.fusm"), &ssh,
                    shared_path("logs/OpenSSH_2k.log"), 0);
    compare_example(source_path("examples/events/hdfs.fusm"), &hdfs,
                    shared_path("logs/HDFS_2k.log"), 0);
    /* That log is a sample, in which few blocks recur; its hosts do. */
    struct naive_spec by_host = hdfs;
    by_host.key = "10(\\.[0-9]+){3}";
    struct run_result copy =
        run_shell("sed 's|^key .*|key /10(\\\\.\\\\d+){3}/;|' '%s' > hosts.fusm",
                  source_path("examples/events/hdfs.fusm"));
    assert_int_equal(copy.status, 0);
    run_result_free(&copy);
    compare_example(scratch_path("hosts.fusm"), &by_host, shared_path("logs/HDFS_2k.log"), 0);
}

static void examples_do_what_they_say(void **state)
{
    (void)state;
    compare_example(source_path("examples/events/ssh.fusm"), &ssh,
                    source_path("examples/events/ssh.log"), 600);
    compare_example(source_path("examples/events/hdfs.fusm"), &hdfs,
                    source_path("examples/events/hdfs.log"), 600);
    struct run_result result =
        run_shell("e='%s'; for name in ssh hdfs; do\n"
                  "  fusm scan \"$e/$name.fusm\" \"$e/$name.log\" | diff - \"$e/$name.expected\"\n"
                  "done\n"
                  "fusm build \"$e/smtp.fusm\" -o smtp.o --header smtp.h &&\n"
                  "  " COMPILE_C " -I. \"$e/smtp.c\" smtp.o '" RUNTIME_LIBRARY "' -o smtp &&\n"
                  "  ./smtp < \"$e/smtp.log\" | diff - \"$e/smtp.expected\"",
                  source_path("examples/events"));
    assert_string_equal(result.err.bytes, "");
    assert_string_equal(result.out.bytes, "");
    assert_int_equal(result.status, 0);
    run_result_free(&result);
}

/* ---- Random specs. With events named by letters, one expression serves both syntaxes. ---- */

static void append_expression(struct text *text, struct random *random)
{
    static const char *const atoms[] = {"a", "b", "c", "(a | b)", "(b | c a)"};
    static const char *const repeats[] = {"", "", "*", "+", "?", "{2}"};
    text_puts(text, random_below(random, 5) == 0 ? "^ " : "");
    for (unsigned parts = 1 + random_below(random, 3); parts > 0; parts--)
        text_printf(text, "%s%s ", atoms[random_below(random, COUNT_OF(atoms))],
                    repeats[random_below(random, COUNT_OF(repeats))]);
    append_random(text, random, "abc", 1);
}

static const char *without_spaces(struct arena *arena, const struct text *text)
{
    char *copy = ARENA_NEW(arena, char, text->size + 1), *end = copy;
    for (const char *at = text->bytes; *at; at++)
        if (*at != ' ')
            *end++ = *at;
    return copy;
}

struct classifying {
    const fusm_matcher *matcher;
    const struct text *log;
    size_t at; /* the start of the next line that has not been looked at */
};

/* Passes the lines before `start`, which have no event. */
static void pass_lines(struct classifying *run, size_t start)
{
    for (; run->at < start; run->at += strcspn(run->log->bytes + run->at, "\n") + 1)
        assert_int_equal(
            fusm_classify(run->matcher, run->log->bytes + run->at, run->log->size - run->at, NULL),
            FUSM_NO_EVENT);
}

static int compare_with_one_line(void *user, size_t event, fusm_span line, fusm_span key)
{
    struct classifying *run = user;
    const char *text = run->log->bytes + line.start;
    fusm_span own = {0};
    pass_lines(run, line.start);
    assert_int_equal(run->at, line.start);
    assert_int_equal(fusm_classify(run->matcher, text, strcspn(text, "\n"), &own), event);
    assert_true(line.start + own.start == key.start && line.start + own.end == key.end);
    assert_int_equal(line.end - line.start, strcspn(text, "\r\n"));
    run->at += strcspn(text, "\n") + 1;
    return 0;
}

static struct text random_log(struct random *random)
{
    struct text log = {0};
    for (size_t i = 0; i < 900; i++) {
        append_random(&log, random, "xxyyz k k012", i == 450 ? 40000 : random_below(random, 10));
        /* Few keys, so that each has a long history. */
        text_puts(&log, random_below(random, 4) ? " k1 " : "");
        append_random(&log, random, "xxyz k0", random_below(random, 5));
        text_puts(&log, i == 899 ? "x" : random_below(random, 3) ? "\n" : "\r\n");
    }
    return log;
}

static void random_streams_agree_with_the_naive_twin(void **state)
{
    (void)state;
    static const char *const keys[] = {"k[0-9]+", NULL, "[0-9]|[0-9] k|k[01]$", "\\bk[0-9k]"};
    static const char *const events[] = {"xy|zz", "^y|x$", "z.*x|^$", "k", NULL};
    for (uint64_t seed = 0; seed < 8; seed++) {
        struct random random = {seed};
        struct arena arena = {0};
        struct naive_monitor monitors[11] = {{0}};
        struct naive_spec spec = {keys[seed % COUNT_OF(keys)], events, monitors};
        struct text source = {0}, log = random_log(&random);
        if (spec.key)
            text_printf(&source, "key /%s/;\n", spec.key);
        for (int i = 0; events[i]; i++)
            text_printf(&source, "event %c = /%s/;\n", 'a' + i, events[i]);
        text_printf(&source, "event unused; faults %d;\n", (int)(seed % 3));
        for (size_t i = 0; i <= seed + 2; i++) {
            struct text expression = {0};
            append_expression(&expression, &random);
            monitors[i] =
                (struct naive_monitor){arena_printf(&arena, "m%zu", i), i % 2 ? "abc" : "abcd",
                                       without_spaces(&arena, &expression)};
            text_printf(&source, "pattern m%zu = %s%s;\n", i, expression.bytes,
                        i % 2 ? " over a | b | c" : "");
            text_free(&expression);
        }
        struct compiled compiled;
        compile_spec(&compiled, write_text("random.fusm", source.bytes), (struct spec_options){0});
        size_t row_bytes = 0;
        compare_with_naive(&compiled, &spec, &log, &row_bytes);
        assert_true(row_bytes > 100);
        struct classifying run = {compiled.matcher, &log, 0};
        assert_int_equal(
            fusm_classify_lines(run.matcher, log.bytes, log.size, compare_with_one_line, &run),
            FUSM_OK);
        pass_lines(&run, log.size);
        compiled_free(&compiled);
        text_free(&source);
        text_free(&log);
        arena_free(&arena);
    }
}

/* ---- Monitors that are looked up in several parts ---- */

/* Each flipped bit of a key's value is repaired, or is no machine's. */
static void flip_every_bit(const struct compiled *compiled)
{
    struct diag diag = {0};
    struct guard guard = {
        .matcher = compiled->matcher, .segments = compiled->segments, .diag = &diag};
    struct monitors monitors;
    monitors_init(&monitors, &guard, 2);
    struct key sound = key_of(&monitors.keys, "a", 1), hit = key_of(&monitors.keys, "b", 1);
    size_t size = monitors.keys.value_size, state_bits = 0;
    for (size_t bit = 0; bit < 8 * size; bit++) {
        uint8_t event = bit % 4, reports[2];
        memcpy(reports, monitors_step(&monitors, sound, event, true), sizeof reports);
        assert_memory_equal(monitors_step(&monitors, hit, event, true), reports, sizeof reports);
        assert_memory_equal(key_get(&monitors.keys, hit), key_get(&monitors.keys, sound), size);
        ((uint8_t *)key_get(&monitors.keys, hit))[bit / 8] ^= (uint8_t)(1U << bit % 8);
    }
    assert_non_null(monitors_step(&monitors, hit, 0, true));
    for (size_t i = 0; i < monitors.layout.cells.count; i++)
        state_bits += monitors.layout.cells.items[i].width;
    assert_int_equal(diag.warnings, state_bits);
    monitors_free(&monitors);
}

enum {
    PERIODS = 11
};

/* Returns for how many protections the counters had a code. */
static unsigned try_many_monitors(const unsigned periods[PERIODS])
{
    static const char *const protections[] = {"faults 0;", "faults 2;", "faults 2; copies 1;",
                                              "faults 2; copies 2;"};
    unsigned coded = 0;
    struct naive_monitor monitors[PERIODS + 1] = {{0}};
    struct naive_spec spec = {"k[0-9]", (const char *const[]){"w", "x", "y", "z", NULL}, monitors};
    struct random random = {8};
    struct arena arena = {0};
    struct text patterns = {0}, log = {0};
    for (size_t i = 0; i < PERIODS; i++) {
        const char *letter = arena_printf(&arena, "%c", (int)('a' + i % 4));
        monitors[i] =
            (struct naive_monitor){arena_printf(&arena, "m%zu", i), letter,
                                   arena_printf(&arena, "^(%s{%u})+", letter, periods[i])};
        text_printf(&patterns, "pattern m%zu = %s over %s;\n", i, monitors[i].regex, letter);
    }
    for (size_t i = 0; i < 1500; i++) {
        append_random(&log, &random, "wxyz", 1);
        text_printf(&log, " k%u\n", random_below(&random, 6));
    }
    for (size_t i = 0; i < COUNT_OF(protections); i++) {
        struct compiled compiled;
        size_t row_bytes = 0;
        const char *source = arena_printf(&arena,
                                          "%s key /k\\d/; event a = /w/; event b = /x/;\n"
                                          "event c = /y/; event d = /z/;\n%s",
                                          protections[i], patterns.bytes);
        compile_spec(&compiled, write_text("many.fusm", source), (struct spec_options){0});
        assert_true(compiled.segments[PERIODS - 1] >= 2);
        coded += fusion_coded_group(&compiled.compilation.fusion) != NULL;
        compare_with_naive(&compiled, &spec, &log, &row_bytes);
        assert_true(row_bytes > 4000);
        if (fusm_faults(compiled.matcher) > 0)
            flip_every_bit(&compiled);
        compiled_free(&compiled);
    }
    text_free(&patterns);
    text_free(&log);
    arena_free(&arena);
    return coded;
}

/* Periods that share no prime gain nothing from a code. */
static void many_monitors_agree_with_the_naive_twin(void **state)
{
    (void)state;
    assert_int_equal(try_many_monitors((const unsigned[]){13, 11, 17, 19, 7, 23, 5, 29, 3, 31, 2}),
                     0);
    assert_int_equal(try_many_monitors((const unsigned[]){13, 13, 13, 13, 7, 7, 7, 7, 6, 6, 6}), 2);
}

/* ---- The table, and the command line ---- */

static const char twice[] = "key /k\\S*/; event up = /up/; event down = /down/;\n"
                            "pattern twice = up up; pattern thrice = up up up;\n";

static int stop(void *user, size_t event, fusm_span line, fusm_span key)
{
    (void)event, (void)line, (void)key;
    return ++*(int *)user;
}

static void keys_are_repaired_and_dropped(void **state)
{
    (void)state;
    struct compiled compiled;
    compile_spec(&compiled, write_text("twice.fusm", twice), (struct spec_options){0});
    int calls = 0;
    assert_int_equal(fusm_classify_lines(compiled.matcher, "k up\nk up\n", 10, stop, &calls),
                     FUSM_STOPPED);
    assert_int_equal(calls, 1);

    struct diag diag = {0};
    struct guard guard = {.matcher = compiled.matcher, .diag = &diag};
    struct monitors monitors;
    monitors_init(&monitors, &guard, 10);
    struct key key = key_of(&monitors.keys, "k", 1);
    assert_int_equal(*monitors_step(&monitors, key, 0, true), 0);
    assert_int_equal(*monitors_step(&monitors, key, 0, true), 1);
    uint8_t value[16];
    memcpy(value, key_get(&monitors.keys, key), monitors.keys.value_size);
    value[0] ^= 1;
    assert_true(key_set(&monitors.keys, key, value, &diag));
    assert_int_equal(*monitors_step(&monitors, key, 0, true), 3);
    assert_int_equal(diag.warnings, 1);
    assert_int_equal(monitors.keys.count, 1);
    assert_int_equal(*monitors_step(&monitors, key, 1, true), 0);
    assert_int_equal(monitors.keys.count, 0);
    monitors_free(&monitors);
    compiled_free(&compiled);
}

static void formats_and_files(void **state)
{
    (void)state;
    write_text("twice.fusm", twice);
    write_text("log", "k\"\xff up\nno key: \n up\nk\"\xff up\r\n");
    expect_message(
        "fusm scan twice.fusm --lines --json log", 0,
        "{\"line\":4,\"name\":\"twice\",\"key\":\"k\\\"\\ufffd\",\"key_hex\":\"6b22ff\"}\n",
        "1 line had an event but lacked its key; it is log:3:  up\n");
    expect_message(
        "printf 'k up\\nk up' | iconv -t UTF-16 | fusm scan twice.fusm --count log log -", 0,
        "log\ttwice\t1\nlog\tthrice\t0\nlog\ttwice\t1\nlog\tthrice\t0\n"
        "(standard input)\ttwice\t1\n(standard input)\tthrice\t0\n",
        "2 lines had an event but lacked its key");
}

static void limits_are_errors(void **state)
{
    (void)state;
    write_text("twice.fusm", twice);
    expect_message("printf '%s\\n' 'k1 up' 'k2 up' 'k1 down' 'k3 up' 'k3 up' 'k4 up' 'k2 up' |\n"
                   "  fusm scan twice.fusm --max-keys 2",
                   2, "5\ttwice\tk3\n", "more than 2 keys");
    expect_message("printf 'up k%065534d\\n\\nup k%065535d\\n' 0 0 > log; fusm scan twice.fusm log",
                   2, "", "log:3: the key has 65536 bytes");
    expect_message("fusm scan twice.fusm --lines --only-matching", 2, "", "spec with events");
    write_text("fed.fusm", "event tick; pattern p = tick;");
    expect_message("fusm scan fed.fusm", 2, "", "no event has a regex");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(real_logs_agree_with_the_naive_twin),
        cmocka_unit_test(examples_do_what_they_say),
        cmocka_unit_test(random_streams_agree_with_the_naive_twin),
        cmocka_unit_test(many_monitors_agree_with_the_naive_twin),
        cmocka_unit_test(keys_are_repaired_and_dropped),
        cmocka_unit_test(formats_and_files),
        cmocka_unit_test(limits_are_errors),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
