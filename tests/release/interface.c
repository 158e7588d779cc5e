/* An application of the released C interface, which calls every function in it. CMakeLists.txt
 * builds it with several mixtures of the release's and today's headers and objects. */
#include "common/command.h"
#include "logins.h"
#include "words.h"

#include <stdlib.h>
#include <string.h>

static const char before[] = "say \"7 out of me", after[] = "mory\" done";
static const char log_text[] = "u1 failed\r\nfailed\nu22 idle\naccepted u22";

/* The callbacks write what they are told into a struct text. */

static int note_match(void *notes, size_t primary, uint64_t end)
{
    text_printf(notes, "%zu@%llu ", primary, (unsigned long long)end);
    return 0;
}

static int note_event(void *notes, size_t event, fusm_span line, fusm_span key)
{
    text_printf(notes, "%zu:%zu-%zu:%zu-%zu ", event, line.start, line.end, key.start, key.end);
    return 0;
}

static int note_span(void *notes, size_t primary, fusm_span span)
{
    text_printf(notes, "%zu:%zu-%zu ", primary, span.start, span.end);
    return 0;
}

static int stop(void *user, size_t primary, uint64_t end)
{
    (void)user, (void)primary, (void)end;
    return 1;
}

static void take_notes(struct text *notes, const char *expected)
{
    assert_string_equal(notes->size ? notes->bytes : "", expected);
    text_free(notes);
    *notes = (struct text){0};
}

static void reach_mid_match(fusm_state *states)
{
    fusm_reset(&words, states);
    assert_int_equal(fusm_feed(&words, states, 0, before, strlen(before), NULL, NULL), FUSM_OK);
}

static void complete_the_match(fusm_state *states, uint64_t offset)
{
    struct text notes = {0};
    fusm_on_match *on_match = note_match;
    assert_int_equal(fusm_feed(&words, states, offset, after, strlen(after), on_match, &notes),
                     FUSM_OK);
    assert_int_equal(fusm_finish(&words, states, offset + strlen(after), on_match, &notes),
                     FUSM_OK);
    take_notes(&notes, "0@20 2@26 ");
}

static void the_constants_keep_their_values(void **state)
{
    (void)state;
    const fusm_status statuses[] = {FUSM_OK, FUSM_STOPPED, FUSM_FAULTY, FUSM_UNRECOVERABLE,
                                    FUSM_INVALID};
    for (size_t i = 0; i < sizeof statuses / sizeof *statuses; i++)
        assert_int_equal(statuses[i], i);
    assert_int_equal(sizeof(fusm_state), 4);
    assert_int_equal(FUSM_LOST, UINT32_MAX);
    assert_int_equal(FUSM_NO_EVENT, SIZE_MAX);
}

static void a_matcher_says_what_it_holds(void **state)
{
    (void)state;
    const fusm_matcher *m = &words;
    assert_int_equal(fusm_primaries(m), WORDS_PRIMARIES);
    assert_int_equal(fusm_machines(m), WORDS_MACHINES);
    assert_int_equal(fusm_faults(m), WORDS_FAULTS);
    assert_int_equal(fusm_events(m), WORDS_EVENTS);
    assert_string_equal(fusm_name(m, words_quote), "quote");
    assert_int_equal(fusm_state_count(m, words_oom), strlen("out of memory"));
    assert_int_equal(fusm_workers(m), WORDS_PRIMARIES + WORDS_FAULTS);
    for (size_t i = 0; i < WORDS_MACHINES; i++)
        assert_int_equal(fusm_worker(m, i), i);

    assert_null(fusm_name(m, WORDS_MACHINES));
    assert_int_equal(fusm_state_count(m, WORDS_MACHINES), 0);
    assert_int_equal(fusm_worker(m, WORDS_MACHINES), SIZE_MAX);
}

static void a_match_spans_two_calls_and_a_stop(void **state)
{
    (void)state;
    fusm_state states[WORDS_MACHINES];
    reach_mid_match(states);
    const fusm_state primaries[WORDS_PRIMARIES] = {9, 0, 0, 1};
    assert_memory_equal(states, primaries, sizeof primaries);
    assert_int_equal(fusm_feed(&words, states, 16, after, strlen(after), stop, NULL), FUSM_STOPPED);
    assert_int_equal(fusm_feed(&words, states, 16, NULL, 1, NULL, NULL), FUSM_INVALID);
    complete_the_match(states, 16);
}

/* Only a buffer of many vectors reaches the fast kernels. */
static void a_long_buffer_is_searched(void **state)
{
    (void)state;
    static char text[100000];
    memset(text, '.', sizeof text);
    memcpy(text + 70000, "OUT OF MEMORY", sizeof "OUT OF MEMORY");
    fusm_state states[WORDS_MACHINES] = {0};
    struct text notes = {0};
    assert_int_equal(
        fusm_feed(&words, states, UINT64_C(5000000000), text, sizeof text, note_match, &notes),
        FUSM_OK);
    take_notes(&notes, "0@5000070013 ");
}

static void machines_step_on_their_own(void **state)
{
    (void)state;
    fusm_state states[WORDS_MACHINES];
    reach_mid_match(states);
    struct text notes = {0};
    for (size_t i = 0; i < WORDS_MACHINES; i++) {
        assert_int_equal(
            fusm_feed_one(&words, i, &states[i], 16, after, strlen(after), note_match, &notes),
            FUSM_OK);
        assert_int_equal(fusm_finish_one(&words, i, &states[i], 26, note_match, &notes), FUSM_OK);
    }
    take_notes(&notes, "0@20 2@26 ");
    assert_int_equal(fusm_check(&words, states), FUSM_OK);
}

static void any_two_lost_states_or_one_wrong_are_repaired(void **state)
{
    (void)state;
    for (size_t i = 0; i < WORDS_MACHINES; i++)
        for (size_t j = i; j < WORDS_MACHINES; j++) {
            fusm_state states[WORDS_MACHINES];
            reach_mid_match(states);
            if (i == j)
                states[i] = (states[i] + 1) % fusm_state_count(&words, i);
            else
                states[i] = states[j] = FUSM_LOST;
            assert_int_equal(fusm_check(&words, states), FUSM_FAULTY);
            assert_int_equal(fusm_feed(&words, states, 16, "m", 1, NULL, NULL), FUSM_FAULTY);
            assert_int_equal(fusm_recover(&words, states), FUSM_OK);
            complete_the_match(states, 16);
        }
}

static void many_keys_are_checked_and_repaired_at_once(void **state)
{
    (void)state;
    fusm_state keys[3 * LOGINS_MACHINES] = {0};
    fusm_state *repairable = keys + LOGINS_MACHINES, *hopeless = repairable + LOGINS_MACHINES;
    const uint8_t failures[] = {logins_event_fail, logins_event_fail}, ok = logins_event_ok;
    assert_int_equal(fusm_feed(&logins, repairable, 0, failures, 2, NULL, NULL), FUSM_OK);
    repairable[logins_guessed] = repairable[logins_left] = FUSM_LOST;
    for (size_t i = 0; i < LOGINS_MACHINES; i++)
        hopeless[i] = FUSM_LOST;

    fusm_status results[3];
    const fusm_status checked[] = {FUSM_OK, FUSM_FAULTY, FUSM_FAULTY};
    const fusm_status recovered[] = {FUSM_OK, FUSM_OK, FUSM_UNRECOVERABLE};
    assert_int_equal(fusm_check_many(&logins, keys, 3, results), 2);
    assert_memory_equal(results, checked, sizeof results);
    assert_int_equal(fusm_recover_many(&logins, keys, 3, results), 1);
    assert_memory_equal(results, recovered, sizeof results);

    struct text notes = {0};
    assert_int_equal(fusm_feed(&logins, repairable, 2, &ok, 1, note_match, &notes), FUSM_OK);
    take_notes(&notes, "0@3 ");
}

static void states_are_saved_and_loaded_as_the_release_did(void **state)
{
    (void)state;
    struct text recorded = read_file(source_path("tests/release/recorded/words.saved"));
    fusm_state states[WORDS_MACHINES];
    reach_mid_match(states);
    char saved[256];
    assert_int_equal(fusm_save_size(&words), recorded.size);
    assert_int_equal(fusm_save(&words, states, 16, saved, recorded.size - 1), FUSM_INVALID);
    assert_int_equal(fusm_save(&words, states, 16, saved, sizeof saved), FUSM_OK);
    assert_memory_equal(saved, recorded.bytes, recorded.size);

    uint64_t offset = 0;
    fusm_reset(&words, states);
    assert_int_equal(fusm_load(&logins, states, NULL, saved, recorded.size), FUSM_INVALID);
    assert_int_equal(fusm_load(&words, states, &offset, saved, recorded.size), FUSM_OK);
    complete_the_match(states, offset);
    text_free(&recorded);
}

static void lines_become_events_with_keys(void **state)
{
    (void)state;
    assert_int_equal(fusm_events(&logins), LOGINS_EVENTS);
    assert_string_equal(fusm_event_name(&logins, logins_event_tick), "tick");
    assert_null(fusm_event_name(&logins, LOGINS_EVENTS));

    fusm_span key = {0, 0};
    assert_int_equal(fusm_classify(&logins, "accepted u22\n", 13, &key), logins_event_ok);
    assert_int_equal(key.start, 9);
    assert_int_equal(key.end, 12);
    assert_int_equal(fusm_classify(&logins, "failed", 6, NULL), FUSM_NO_EVENT);

    struct text notes = {0};
    fusm_on_event *on_event = note_event;
    size_t size = strlen(log_text);
    assert_int_equal(fusm_classify_lines(&logins, log_text, size, on_event, &notes), FUSM_OK);
    assert_int_equal(fusm_classify_lines(&words, log_text, size, on_event, &notes), FUSM_INVALID);
    take_notes(&notes, "0:0-9:0-2 1:27-39:36-39 ");
}

static void spans_are_found_in_a_line(void **state)
{
    (void)state;
    struct text notes = {0};
    fusm_on_span *on_span = note_span;
    assert_int_equal(fusm_each_span(&words, words_number, "12 3x 456", 9, on_span, &notes),
                     FUSM_OK);
    assert_int_equal(fusm_each_span(&words, words_quote, "\"", 1, on_span, &notes), FUSM_INVALID);
    take_notes(&notes, "1:0-2 1:6-9 ");
}

static void no_released_function_is_left_out_here(void **state)
{
    (void)state;
    setenv("RELEASE", source_path("tests/release"), 1);
    expect_rows(
        "calls() { grep -v ^typedef \"$RELEASE/$1\" | grep -o 'fusm_[a-z_]*(' | sort -u; }\n"
        "calls interface.c >called && calls recorded/fusm.h | comm -23 - called",
        0, "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_constants_keep_their_values),
        cmocka_unit_test(a_matcher_says_what_it_holds),
        cmocka_unit_test(a_match_spans_two_calls_and_a_stop),
        cmocka_unit_test(a_long_buffer_is_searched),
        cmocka_unit_test(machines_step_on_their_own),
        cmocka_unit_test(any_two_lost_states_or_one_wrong_are_repaired),
        cmocka_unit_test(many_keys_are_checked_and_repaired_at_once),
        cmocka_unit_test(states_are_saved_and_loaded_as_the_release_did),
        cmocka_unit_test(lines_become_events_with_keys),
        cmocka_unit_test(spans_are_found_in_a_line),
        cmocka_unit_test(no_released_function_is_left_out_here),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
