/* An application that guards counters. It must work alike with the release's object, whose backups
 * were searched, and with today's, which has a code. */
#include "common/testing.h"

#include <fusm.h>
#include <string.h>

enum {
    MOST_MACHINES = 32
};

extern const fusm_matcher counters;

/* What ../record fed before it saved the states. */
static const char text[] = "aabccdeffgghiijkllaab wor";

static void load(fusm_state *states)
{
    struct text saved = read_file(source_path("tests/release/recorded/counters.saved"));
    assert_true(fusm_machines(&counters) <= MOST_MACHINES);
    assert_int_equal(fusm_load(&counters, states, NULL, saved.bytes, saved.size), FUSM_OK);
    text_free(&saved);
}

static void loaded_states_are_those_that_feeding_gives(void **state)
{
    (void)state;
    fusm_state loaded[MOST_MACHINES] = {0}, together[MOST_MACHINES] = {0},
               apart[MOST_MACHINES] = {0};
    load(loaded);
    assert_int_equal(fusm_feed(&counters, together, 0, text, strlen(text), NULL, NULL), FUSM_OK);
    for (size_t i = 0; i < fusm_machines(&counters); i++)
        assert_int_equal(fusm_feed_one(&counters, i, &apart[i], 0, text, strlen(text), NULL, NULL),
                         FUSM_OK);
    assert_memory_equal(loaded, together, sizeof loaded);
    assert_memory_equal(loaded, apart, sizeof loaded);
}

static void any_two_lost_workers_or_one_wrong_are_repaired(void **state)
{
    (void)state;
    fusm_state truth[MOST_MACHINES] = {0}, states[MOST_MACHINES] = {0};
    load(truth);
    assert_int_equal(fusm_workers(&counters), fusm_primaries(&counters) + 2);
    for (size_t a = 0; a < fusm_workers(&counters); a++)
        for (size_t b = a; b < fusm_workers(&counters); b++) {
            for (size_t i = 0; i < fusm_machines(&counters); i++) {
                size_t worker = fusm_worker(&counters, i);
                fusm_state fault =
                    a == b ? (truth[i] + 1) % fusm_state_count(&counters, i) : FUSM_LOST;
                states[i] = worker == a || worker == b ? fault : truth[i];
            }
            assert_int_equal(fusm_check(&counters, states), FUSM_FAULTY);
            assert_int_equal(fusm_recover(&counters, states), FUSM_OK);
            assert_memory_equal(states, truth, sizeof truth);
        }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(loaded_states_are_those_that_feeding_gives),
        cmocka_unit_test(any_two_lost_workers_or_one_wrong_are_repaired),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
