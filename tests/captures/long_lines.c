/* Lines that have more live sets than the room holds, and lines on which backtracking never ends.
 */
#include "captures/twin.h"

#include "support/random.h"

static struct text random_line(struct random *random, const char *alphabet, size_t size)
{
    struct text line = text_of("");
    while (line.size < size)
        text_append(&line, alphabet + random_below(random, (uint32_t)strlen(alphabet)), 1);
    return line;
}

/* The count makes a set so large that a line is cut into parts of parts. The last two regexes
 * leave more ways back than a walk keeps, and the very last needs them all. */
static void parts_agree_with_pcre2(void **state)
{
    (void)state;
    static const char *const regexes[] = {
        "(a+)(b+?)c|z{0,2000}!",  "(?:(a)|(b)|c| )+?(=)", "\\b(\\w{1,5}) (.{2,30}?)ab\\b",
        "^([^=]*)=(.*)a$",        "(?:(\\w+) )*=",        "^(?:(a)|([^a]))*.a",
        "^(?:(a)|([^a]))*^.|(=)",
    };
    struct text list = {0};
    for (size_t i = 0; i < COUNT_OF(regexes); i++)
        text_printf(&list, "%s\n", regexes[i]);
    struct subject subject;
    subject_compile(&subject, "parts.txt", list.bytes, CAPTURES, NULL);
    struct random random = {1};
    static const size_t sizes[] = {251, 252, 253, 6139, 6140, 6141, 7000, 60000};
    for (size_t k = 0; k < COUNT_OF(sizes); k++) {
        struct text line = random_line(&random, "aaabbbc  ", sizes[k]);
        for (size_t at = 100; at < line.size; at += 1 + random_below(&random, 3000))
            line.bytes[at] = '=';
        line.bytes[line.size - 2] = '=';
        line.bytes[line.size - 1] = 'a';
        for (size_t i = 0; i < COUNT_OF(regexes); i++) {
            struct twin *twin = twin_new(regexes[i], false);
            const char *expected = twin_captures(twin, line);
            assert_non_null(expected);
            expect_matches(&subject, captures_in, i, regexes[i], line, expected);
            twin_free(twin);
        }
        text_free(&line);
    }
    subject_free(&subject);
    text_free(&list);
}

/* ---- Work, measured in fuel and in the bytes that are swept and followed ---- */

static const struct fusm_capture_table *real;
static size_t work;

static int counted_walk(const struct fusm_tagged *automaton, const uint8_t *line, size_t size,
                        size_t from, fusm_span *groups, size_t *fuel, void *room)
{
    size_t before = *fuel;
    int result = real->walkers[automaton->walker](automaton, line, size, from, groups, fuel, room);
    work += result == FUSM_WALK_MATCH ? before - *fuel : before;
    return result;
}

static int counted_sweep(const struct fusm_tagged *automaton, const uint8_t *line, size_t size,
                         size_t from, size_t to, uint32_t *live, size_t stride, uint32_t *spare)
{
    work += to - from;
    return real->sweep(automaton, line, size, from, to, live, stride, spare);
}

static size_t counted_follow(const struct fusm_tagged *automaton, const uint8_t *line, size_t size,
                             size_t from, size_t to, const uint32_t *live, uint32_t *sets,
                             fusm_span *groups)
{
    size_t end = real->follow(automaton, line, size, from, to, live, sets, groups);
    work += MIN(end, to) - from;
    return end;
}

static size_t count_matches(struct text matches)
{
    size_t count = 0;
    for (size_t i = 0; i < matches.size; i++)
        count += matches.bytes[i] == '(';
    text_free(&matches);
    return count;
}

enum {
    HUGE_LINE = 300000
};

static void check_work(const char *regex, struct spec_options options, finder *find, size_t matches)
{
    struct subject subject;
    subject_compile(&subject, "hard.txt", regex, options, NULL);
    fusm_walk_code *walkers[] = {counted_walk, counted_walk};
    real = FUSM_EXTENSION(subject.matcher, captures);
    subject.sweeping_table.walkers = walkers;
    subject.sweeping_table.sweep = counted_sweep;
    subject.sweeping_table.follow = counted_follow;
    char *line = memset(NEW(char, HUGE_LINE), 'a', HUGE_LINE);
    work = 0;
    assert_int_equal(count_matches(find(&subject.sweeping.base, 0, line, HUGE_LINE)), matches);
    assert_in_range(work, HUGE_LINE, 40 * HUGE_LINE);
    free(line);
    subject_free(&subject);
}

static void a_hostile_line_takes_linear_work(void **state)
{
    (void)state;
    check_work("(a+)+b", CAPTURES, captures_in, 0);
    check_work("(a|aa)*b|(a|aa)*$", CAPTURES, captures_in, 1);
    check_work("(a.*b)|(a)", CAPTURES, captures_in, HUGE_LINE);
    check_work("(.*)(.*)(.*)b|aa", CAPTURES, captures_in, HUGE_LINE / 2);
    check_work(
        "a|(a{20})*b|.{30}=", (struct spec_options){.lines = true, .spans = true, .scanning = true},
        spans_in, HUGE_LINE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(parts_agree_with_pcre2),
        cmocka_unit_test(a_hostile_line_takes_linear_work),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
