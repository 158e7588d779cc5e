/* Stands in for the tests of the release's objects on a machine that cannot link them. */
#include "common/testing.h"

static void the_released_objects_link_and_work(void **state)
{
    (void)state;
    print_message("skipped: needs x86-64\n");
    skip();
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_released_objects_link_and_work)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
