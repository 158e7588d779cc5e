/* Encoding. Read the parity words and then the data as the coefficients of a polynomial in z. It is
 * a codeword if (z - 1)^f divides it, that is, if the sum of word i times q(i) is zero for every q
 * of a degree below f. That is a Reed-Solomon code on the points 0, 1, 2, ..., and dividing by z -
 * 1 is just a running sum, as in Fletcher's checksum. */
#include "parity_field.h"

/* Up to this many words, two running sums fit 64 bits without being reduced. */
#define MOST_UNREDUCED 65536

typedef uint32_t four_words __attribute__((vector_size(16), aligned(4), may_alias));
typedef uint64_t two_sums __attribute__((vector_size(16)));

/* Both of these leave the remainders of f divisions by z - 1 in `sums`, and return the OR of the
 * data. */

static uint32_t sum_any(const uint32_t *data, size_t count, uint32_t *sums, unsigned f)
{
    uint32_t bits = 0;
    for (unsigned j = 0; j < f; j++)
        sums[j] = 0;
    for (size_t i = count; i-- > 0;) {
        bits |= data[i];
        for (unsigned j = bits != 0 ? f : 0; j-- > 0;)
            sums[j] = field_add(sums[j], j > 0 ? sums[j - 1] : data[i] % PARITY_DATA_LIMIT);
    }
    return bits;
}

/* Word 4b + k goes to lane k, which weighs it by b. */
static uint32_t sum_two(const uint32_t *data, size_t count, uint32_t *sums)
{
    uint64_t plain = 0, weighted = 0;
    uint32_t bits = 0;
    for (; count % 4 != 0; count--) {
        bits |= data[count - 1];
        plain += data[count - 1];
        weighted += (uint64_t)data[count - 1] * (count - 1);
    }
    two_sums low = {0}, high = {0}, by_block = {0};
    four_words seen = {0};
    for (; count > 0; count -= 4) {
        four_words words = *(const four_words *)(data + count - 4);
        seen |= words;
        by_block += low + high;
        low += (two_sums){words[0], words[1]};
        high += (two_sums){words[2], words[3]};
    }
    sums[0] = field_reduce(plain + low[0] + low[1] + high[0] + high[1]);
    sums[1] = field_reduce(weighted + 4 * (by_block[0] + by_block[1]) + low[1] + 2 * high[0] +
                           3 * high[1]);
    return bits | seen[0] | seen[1] | seen[2] | seen[3];
}

int fusm_parity_encode(const uint32_t *data, size_t count, uint32_t *parity, unsigned f)
{
    uint32_t sums[PARITY_MAX_WORDS];
    uint32_t bits = f <= 2 && count <= MOST_UNREDUCED ? sum_two(data, count, sums)
                                                      : sum_any(data, count, sums, f);
    /* The data is multiplied by z^f to make room. What is then left over, a polynomial in z - 1, is
     * written out in powers of z and taken away. */
    for (unsigned shift = 0; shift < f; shift++)
        for (unsigned j = f - 1; j > 0; j--)
            sums[j] = field_add(sums[j], sums[j - 1]);
    for (unsigned place = 0; place < f; place++) {
        for (unsigned j = f - 1; j > place; j--)
            sums[j - 1] = field_subtract(sums[j - 1], sums[j]);
        parity[place] = field_subtract(0, sums[place]);
    }
    return bits < PARITY_DATA_LIMIT;
}

int fusm_parity_agrees(const uint32_t *data, size_t count, const uint32_t *parity, unsigned f)
{
    uint32_t expected[PARITY_MAX_WORDS];
    int agrees = fusm_parity_encode(data, count, expected, f);
    for (unsigned place = 0; place < f; place++)
        agrees &= expected[place] == parity[place];
    return agrees;
}
