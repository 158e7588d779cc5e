/* The parts of a scan that need no matcher, each against an obvious twin. */
#include "common/testing.h"
#include "monitor/keys.h"
#include "monitor/memo.h"
#include "scan/lines.h"
#include "support/random.h"

#include <string.h>

/* ---- Order ---- */

enum {
    POSITIONS = 3000,
    PRIMARIES = 5,
    FIRST_POSITION = 1000,
};

struct visits {
    bool pending[POSITIONS + 1][PRIMARIES];
    size_t next; /* position * PRIMARIES + primary: nothing before it may come */
};

static void visit(void *context, uint64_t position, size_t primary)
{
    struct visits *visits = context;
    position -= FIRST_POSITION;
    assert_true(position * PRIMARIES + primary >= visits->next);
    assert_true(visits->pending[position][primary]);
    visits->pending[position][primary] = false;
    visits->next = position * PRIMARIES + primary + 1;
}

static void order_releases_just_what_is_sure(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 30; seed++) {
        struct random random = {seed};
        struct visits *visits = NEW(struct visits, 1);
        struct order order = order_new(PRIMARIES, FIRST_POSITION);
        for (size_t at = 0, sure = 0; at < POSITIONS;) {
            size_t step = 1 + random_below(&random, (uint32_t)(POSITIONS - at));
            for (size_t i = random_below(&random, seed % 2 ? 20 : 2000); i > 0; i--) {
                size_t position = at + random_below(&random, (uint32_t)step + 1);
                size_t primary = random_below(&random, PRIMARIES);
                if (position == at && primary < sure)
                    continue;
                visits->pending[position][primary] = true;
                order_add(&order, FIRST_POSITION + position, primary);
            }
            at += step;
            sure = at == POSITIONS ? PRIMARIES : random_below(&random, PRIMARIES);
            order_release(&order, FIRST_POSITION + at, sure, visit, visits);
            assert_true(visits->next <= at * PRIMARIES + sure);
            assert_null(memchr(visits->pending, true, at * PRIMARIES + sure));
        }
        order_free(&order);
        free(visits);
    }
}

/* ---- Keys ---- */

enum {
    KEYS = 5000
};

/* Of many lengths, with NUL bytes, and often a prefix of another. */
static struct key numbered_key(const struct key_table *table, uint32_t number, char *bytes)
{
    memset(bytes, 0, 64);
    memcpy(bytes, &(uint16_t){(uint16_t)(number / 50)}, 2);
    return key_of(table, bytes, number == 0 ? 0 : 2 + number % 50);
}

static void keys_behave_like_an_array(void **state)
{
    (void)state;
    struct random random = {1};
    struct key_table table = key_table_new(sizeof(uint32_t), KEYS);
    uint32_t *values = NEW(uint32_t, KEYS);
    char bytes[64];
    for (unsigned round = 0; round < 12; round++) {
        for (unsigned i = 0; i < 4 * KEYS; i++) {
            uint32_t number = random_below(&random, KEYS), stored = 0;
            struct key key = numbered_key(&table, number, bytes);
            key_prefetch(&table, key);
            const void *value = key_get(&table, key);
            assert_int_equal(value != NULL, values[number] != 0);
            if (value)
                memcpy(&stored, value, sizeof stored);
            assert_int_equal(stored, values[number]);
            values[number] = random_below(&random, 10) < (round % 2 ? 9 : 1) ? 0 : number + 1;
            assert_true(key_set(&table, key, &values[number], &(struct diag){0}));
        }
        size_t live = 0, listed = 0;
        for (size_t i = 0; i < KEYS; i++)
            live += values[i] != 0;
        for (struct key_entry entry = {0}; key_next(&table, &entry); listed++)
            assert_ptr_equal(key_get(&table, key_of(&table, entry.key, entry.key_size)),
                             entry.value);
        assert_int_equal(table.count, live);
        assert_int_equal(listed, live);
    }
    key_table_free(&table);
    free(values);
}

static void set_key(struct key_table *table, uint32_t number, uint8_t value, bool accepted)
{
    struct key key = key_of(table, (const char *)&number, sizeof number);
    assert_int_equal(key_set(table, key, &value, &(struct diag){0}), accepted);
}

static void keys_back_at_zero_cost_nothing(void **state)
{
    (void)state;
    struct key_table table = key_table_new(1, 200000);
    for (uint32_t i = 0; i < 200000; i++)
        set_key(&table, i, 1, true);
    set_key(&table, 200000, 1, false);
    set_key(&table, 200000, 0, true);
    set_key(&table, 7, 2, true);
    for (uint32_t i = 0; i < 200000; i++)
        set_key(&table, i, 0, true);
    for (uint32_t i = 200000; i < 400000; i++) {
        set_key(&table, i, 1, true);
        set_key(&table, i, 0, true);
    }
    assert_int_equal(table.count, 0);
    assert_in_range(table.entries.capacity, 0, 64 << 10);
    assert_in_range(table.slot_bits, 0, 8);
    key_table_free(&table);
}

/* ---- Input ---- */

static void expect_blocks(const char *bytes, size_t size, enum input_form form, const char *text,
                          size_t text_size)
{
    const char *path = write_scratch("input", bytes, size);
    for (size_t read_size = 1; read_size <= size + 1; read_size++) {
        struct input input;
        struct text joined = {0};
        assert_true(input_open(&input, path, form, read_size, &(struct diag){0}));
        while (!input.ended) {
            struct block block;
            assert_true(input_read(&input, &block, &(struct diag){0}));
            assert_int_equal(block.offset, joined.size);
            if (form == INPUT_LINES && block.size > 0)
                assert_int_equal(block.bytes[block.size - 1], '\n');
            text_append(&joined, block.bytes, block.size);
        }
        assert_int_equal(joined.size, text_size);
        assert_memory_equal(joined.bytes, text, text_size);
        text_free(&joined);
        input_close(&input);
    }
}

#define BYTES(literal) literal, sizeof(literal) - 1

static void input_is_the_same_however_reads_cut_it(void **state)
{
    (void)state;
    static const struct {
        const char *bytes;
        size_t size;
        const char *text;
        size_t text_size;
    } cases[] = {
        {BYTES(""), BYTES("")},
        {BYTES("\xef\xbb\xbf"), BYTES("")},
        {BYTES("one\r\n\ntwo"), BYTES("one\r\n\ntwo\n")},
        {BYTES("\xef\xbb\xbfone\n\xff\0\n"), BYTES("one\n\xff\0\n")},
        {BYTES("\xff\xfeo\0\n\0\x3d\xd8\x00\xde"), BYTES("o\n\xf0\x9f\x98\x80\n")},
        {BYTES("\xfe\xff\0o\0\n\0p\0\n"), BYTES("o\np\n")},
        {BYTES("o\0n\0e\0\n\0p\0"), BYTES("one\np\n")},
        {BYTES("\xff\xfeo\0\n\0p"), BYTES("o\n\xef\xbf\xbd\n")},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        expect_blocks(cases[i].bytes, cases[i].size, INPUT_BYTES, cases[i].bytes, cases[i].size);
        expect_blocks(cases[i].bytes, cases[i].size, INPUT_TEXT, cases[i].text, cases[i].text_size);
        expect_blocks(cases[i].bytes, cases[i].size, INPUT_LINES, cases[i].text,
                      cases[i].text_size);
    }
}

static void line_numbers_count_every_line_feed(void **state)
{
    (void)state;
    struct random random = {2};
    char bytes[5000];
    for (uint32_t rarity = 1; rarity < 100; rarity *= 3) {
        for (size_t i = 0; i < sizeof bytes; i++)
            bytes[i] = random_below(&random, rarity) == 0 ? '\n' : 'x';
        struct block block = {.bytes = bytes, .size = sizeof bytes};
        struct line_counter counter = {0};
        for (size_t at = 0, line = 1; at < sizeof bytes; line += bytes[at++] == '\n')
            if (random_below(&random, 600) == 0 || at + 1 == sizeof bytes)
                assert_int_equal(line_number(&counter, &block, at), line);
    }
}

/* ---- Steps ---- */

static void steps_are_right_or_forgotten(void **state)
{
    (void)state;
    static const size_t limits[] = {1 << 20, 1000};
    for (size_t i = 0; i < COUNT_OF(limits); i++) {
        struct random random = {9};
        struct memo steps = memo_new(2, 3, limits[i]);
        bool taken[30][30][3] = {0};
        size_t forgotten = 0;
        for (size_t round = 0; round < 20000; round++) {
            uint8_t step[] = {(uint8_t)random_below(&random, 30),
                              (uint8_t)random_below(&random, 30),
                              (uint8_t)random_below(&random, 3)};
            const uint8_t *result = memo_find(&steps, step, step[2]);
            if (result)
                assert_memory_equal(result, step, sizeof step);
            else
                memcpy(memo_add(&steps, step, step[2]), step, sizeof step);
            forgotten += !result && taken[step[0]][step[1]][step[2]];
            taken[step[0]][step[1]][step[2]] = true;
        }
        assert_int_equal(forgotten > 0, i == 1);
        assert_in_range((steps.mask + 1) * steps.slot_size, 1, limits[i]);
        memo_free(&steps);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(order_releases_just_what_is_sure),
        cmocka_unit_test(keys_behave_like_an_array),
        cmocka_unit_test(keys_back_at_zero_cost_nothing),
        cmocka_unit_test(steps_are_right_or_forgotten),
        cmocka_unit_test(input_is_the_same_however_reads_cut_it),
        cmocka_unit_test(line_numbers_count_every_line_feed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
