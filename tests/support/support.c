/* The containers that everything else stands on. */
#include "common/testing.h"

#include "support/arena.h"
#include "support/byteset.h"
#include "support/map.h"

static void map_numbers_keys_in_order_of_arrival(void **state)
{
    (void)state;
    struct map map = {0};
    assert_int_equal(map_find(&map, "a", 1), MAP_ABSENT);
    for (int round = 0; round < 2; round++)
        for (uint32_t i = 0; i < 5000; i++) {
            uint32_t key = i * 7919;
            bool added = false;
            assert_int_equal(map_add(&map, &key, sizeof key, &added), i);
            assert_int_equal(added, round == 0);
            assert_int_equal(*(const uint32_t *)map_key(&map, i, NULL), key);
        }
    assert_int_equal(map_add(&map, NULL, 0, NULL), 5000);
    assert_int_equal(map_find(&map, "", 0), 5000);
    map_free(&map);
}

static void a_truncated_map_keeps_just_its_first_keys(void **state)
{
    (void)state;
    struct map map = {0};
    for (uint32_t kept = 500; kept <= 4000; kept *= 2) {
        for (uint32_t key = 0; key < 5000; key++)
            assert_int_equal(map_add(&map, &key, sizeof key, NULL), key);
        map_truncate(&map, kept);
        for (uint32_t key = 0; key < 5000; key++)
            assert_int_equal(map_find(&map, &key, sizeof key), key < kept ? key : MAP_ABSENT);
    }
    map_free(&map);
}

static void arena_memory_is_zeroed_and_kept_apart(void **state)
{
    (void)state;
    struct arena arena = {0};
    char *first = arena_printf(&arena, "%s-%d", "name", 7);
    for (size_t size = 1; size < 1000000; size *= 3) {
        unsigned char *bytes = ARENA_NEW(&arena, unsigned char, size);
        for (size_t i = 0; i < size; i++)
            assert_int_equal(bytes[i]++, 0);
    }
    assert_string_equal(first, "name-7");
    arena_free(&arena);
}

static void integers_are_written_in_either_order(void **state)
{
    (void)state;
    struct text text = {0};
    text_put_integer(&text, 0x010203, 3, true);
    text_put_integer(&text, 0x0405, 2, false);
    assert_string_equal(text.bytes, "\1\2\3\5\4");
    text_free(&text);
}

static void byteset_walks_its_members(void **state)
{
    (void)state;
    struct byteset set = {{0}};
    byteset_add(&set, 63);
    byteset_add(&set, 255);
    assert_int_equal(byteset_next(&set, 0), 63);
    assert_int_equal(byteset_next(&set, 64), 255);
    assert_int_equal(byteset_next(&set, 256), 256);
    set = byteset_complement(set);
    assert_int_equal(byteset_count(&set), 254);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(map_numbers_keys_in_order_of_arrival),
        cmocka_unit_test(a_truncated_map_keeps_just_its_first_keys),
        cmocka_unit_test(arena_memory_is_zeroed_and_kept_apart),
        cmocka_unit_test(integers_are_written_in_either_order),
        cmocka_unit_test(byteset_walks_its_members),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
