/* Parity words on their own: the promise, at every f, and the definition of a codeword. */
#include "common/testing.h"
#include "support/alloc.h"
#include "support/random.h"

#include <parity.h>
#include <string.h>

/* The parity words, and then the data. */
struct codeword {
    uint32_t *words;
    size_t count;
    unsigned f;
};

static struct codeword random_codeword(struct random *random, size_t count, unsigned f)
{
    struct codeword word = {NEW(uint32_t, count + f), count, f};
    for (size_t i = 0; i < count; i++) {
        uint32_t choices[] = {0, PARITY_DATA_LIMIT - 1, random_below(random, PARITY_DATA_LIMIT)};
        word.words[f + i] = choices[random_below(random, COUNT_OF(choices))];
    }
    assert_true(fusm_parity_encode(word.words + f, count, word.words, f));
    return word;
}

/* The first `lost` of the faults are losses. */
static uint32_t *damaged(struct codeword word, unsigned faults, unsigned lost,
                         struct random *random)
{
    uint32_t *words = alloc_copy(word.words, word.count + word.f, sizeof *words);
    for (unsigned made = 0; made < faults;) {
        size_t place = random_below(random, (uint32_t)word.count + word.f);
        if (words[place] != word.words[place])
            continue;
        words[place] = made < lost ? UINT32_MAX : random_below(random, PARITY_DATA_LIMIT);
        made += words[place] != word.words[place];
    }
    return words;
}

static void every_power_sum_of_a_codeword_is_zero(void **state)
{
    (void)state;
    struct random random = {1};
    static const size_t counts[] = {0, 1, 2, 3, 4, 5, 63, 65536, 65537};
    for (unsigned i = 0; i < 5 * COUNT_OF(counts); i++) {
        struct codeword word = random_codeword(&random, counts[i / 5], i % 5);
        uint64_t sums[4] = {0};
        for (uint64_t place = 0; place < word.count + word.f; place++)
            for (uint64_t j = 0, term = word.words[place]; j < word.f;
                 j++, term = term * place % PARITY_PRIME)
                sums[j] = (sums[j] + term) % PARITY_PRIME;
        assert_int_equal(sums[0] | sums[1] | sums[2] | sums[3], 0);
        free(word.words);
    }
}

static void faults_within_the_promise_are_repaired(void **state)
{
    (void)state;
    struct random random = {2};
    for (unsigned trial = 0; trial < 4000; trial++) {
        unsigned f = trial % (PARITY_MAX_WORDS + 1), wrong = random_below(&random, f / 2 + 1);
        unsigned lost = trial % 2 ? f - 2 * wrong : random_below(&random, f - 2 * wrong + 1);
        struct codeword word = random_codeword(&random, 1 + random_below(&random, 40), f);
        uint32_t *words = damaged(word, lost + wrong, lost, &random);
        struct parity_repair repair;
        assert_true(fusm_parity_decode(words + f, word.count, words, f, &repair));
        fusm_parity_apply(&repair, words + f, words, f);
        assert_memory_equal(words, word.words, (word.count + f) * sizeof *words);
        free(words);
        free(word.words);
    }
}

static void f_wrong_words_are_noticed_and_more_losses_refused(void **state)
{
    (void)state;
    struct random random = {3};
    for (unsigned trial = 0; trial < 2000; trial++) {
        unsigned f = 1 + trial % PARITY_MAX_WORDS;
        struct codeword word = random_codeword(&random, 1 + random_below(&random, 40), f);
        uint32_t *wrong = damaged(word, 1 + random_below(&random, f), 0, &random);
        uint32_t *lost = damaged(word, f + 1, f + 1, &random);
        assert_true(fusm_parity_agrees(word.words + f, word.count, word.words, f));
        assert_false(fusm_parity_agrees(wrong + f, word.count, wrong, f));
        assert_false(fusm_parity_decode(lost + f, word.count, lost, f, &(struct parity_repair){0}));
        free(wrong);
        free(lost);
        free(word.words);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_power_sum_of_a_codeword_is_zero),
        cmocka_unit_test(faults_within_the_promise_are_repaired),
        cmocka_unit_test(f_wrong_words_are_noticed_and_more_losses_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
