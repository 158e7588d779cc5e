/* The search behind -w and --color, against a twin that tries every start and every end. The twin
 * asks a line machine of ^(?:REGEX)$, so the regexes have no assertions of their own. */
#include "common/random_regex.h"
#include "common/testing.h"
#include "frontend/spec.h"
#include "scan/line_search.h"
#include "support/random.h"

#include <string.h>

enum {
    ROUNDS = 90,
    LINES = 40,
    MOST_PIECES = 9,
};

static const struct {
    const char *bytes;
    bool in_word;
} pieces[] = {{"a", true},  {"b", true},  {"é", true},  {"_", true},    {"字", true},
              {" ", false}, {"-", false}, {"—", false}, {"\xff", false}};

static const char *const atoms[] = {"a", "b", "é", " ", "-", "[aé]", "[^ ]", "\\C"};
static const char *const repeats[] = {"", "", "", "*", "+", "?", "{2}", "+?"};
static const struct regex_parts regex_parts = {atoms, repeats, COUNT_OF(atoms), COUNT_OF(repeats)};

static void load(struct spec *spec, const char *regex, struct regex_style style)
{
    struct spec_source source = {.regexes = {&regex, 1, 1}, .style = style};
    struct spec_options options = {.lines = true, .backward = true};
    assert_true(spec_load(spec, &source, &options, &(struct diag){0}));
}

static bool matches_whole(const struct dfsm *machine, const char *text, size_t size)
{
    bool reported = false;
    for (size_t at = 0, state = 0; at <= size; at++) {
        size_t edge = dfsm_edge(machine, (uint32_t)state,
                                machine->class_of[at < size ? (uint8_t)text[at] : '\n']);
        reported |= machine->report[edge] != 0;
        state = machine->next[edge];
    }
    return reported;
}

struct line {
    char text[4 * MOST_PIECES];
    size_t size;
    bool may_start[4 * MOST_PIECES], may_end[4 * MOST_PIECES];
};

static struct line random_line(struct random *random, bool words)
{
    struct line line = {.may_start = {true}};
    for (uint64_t count = random_below(random, MOST_PIECES); count > 0; count--) {
        size_t piece = random_below(random, COUNT_OF(pieces));
        line.may_end[line.size] = !pieces[piece].in_word;
        memcpy(line.text + line.size, pieces[piece].bytes, strlen(pieces[piece].bytes));
        line.size += strlen(pieces[piece].bytes);
        line.may_start[line.size] = !pieces[piece].in_word;
    }
    line.may_end[line.size] = true;
    for (size_t at = 0; !words && at <= line.size; at++)
        line.may_start[at] = line.may_end[at] = true;
    return line;
}

/* Returns the number of spans. */
static size_t compare(struct line_search *search, const struct dfsm *whole, const struct line *line)
{
    bool any = line_search_run(search, 0, line->text, line->size, false), expected = false;
    assert_int_equal(line_search_run(search, 0, line->text, line->size, true), any);
    size_t count = 0;
    for (size_t start = 0, next = 0; start <= line->size; start = next) {
        next = start + 1;
        size_t end = line->size + 1;
        while (end-- > start && !(line->may_start[start] && line->may_end[end] &&
                                  matches_whole(whole, line->text + start, end - start)))
            continue;
        expected |= end + 1 > start;
        if (end + 1 <= start + 1)
            continue;
        assert_in_range(count, 0, search->spans.count - 1);
        assert_int_equal(search->spans.items[count].start, start);
        assert_int_equal(search->spans.items[count++].end, next = end);
    }
    assert_int_equal(search->spans.count, count);
    assert_int_equal(any, expected);
    return count;
}

static void it_finds_the_leftmost_longest_matches_and_whole_words(void **state)
{
    (void)state;
    struct random random = {17};
    size_t spans = 0;
    for (unsigned round = 0; round < ROUNDS; round++) {
        bool words = round % 3 > 0;
        struct text regex = {0};
        struct spec searched, whole;
        random_regex(&regex, &regex_parts, &random, 2);
        load(&searched, regex.bytes, (struct regex_style){.words = words});
        load(&whole, regex.bytes, (struct regex_style){.lines = true});
        const struct nfa *backward = searched.primaries.items[0].backward;
        struct line_search search = {&backward, 1, .words = words};
        for (unsigned i = 0; i < LINES; i++) {
            struct line line = random_line(&random, words);
            spans += compare(&search, &whole.primaries.items[0].machine, &line);
        }
        line_search_free(&search);
        spec_free(&searched);
        spec_free(&whole);
        text_free(&regex);
    }
    assert_true(spans > ROUNDS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_finds_the_leftmost_longest_matches_and_whole_words),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
