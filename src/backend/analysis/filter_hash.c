/* Designs the hash filter. If every factor ends in a literal of L bytes, then a word of q bytes,
 * taken every L - q + 1 bytes of text, falls wholly inside each occurrence. The first stage looks
 * such words up in a bitmap. The second sets two more bits for the whole literal. */
#include "backend/analysis/filter_hash.h"

#include "support/bits.h"

#include <assert.h>

enum {
    MAX_SPELLINGS = 8,
    BITS_PER_ENTRY = 64,
    MIN_HASH_BITS = 12,
    MAX_HASH_BITS = 24
};

/* The set's bytes as they are hashed. */
static struct byteset folded(struct byteset set)
{
    for (unsigned i = 0; i < 4; i++)
        set.words[i] = (set.words[i] | set.words[i] >> 32) & UINT32_MAX;
    return set;
}

unsigned filter_literal_length(const struct factor *factor)
{
    unsigned spellings = 1, length = 0;
    for (; length < FACTOR_LENGTH; length++) {
        struct byteset set = folded(factor->back[length]);
        spellings *= byteset_count(&set);
        if (spellings > MAX_SPELLINGS)
            break;
    }
    return length;
}

/* The word that a little-endian load gives when its last byte is `literal[back]`. */
static uint64_t word_at(const uint8_t *literal, unsigned back, unsigned bytes)
{
    uint64_t word = 0;
    for (unsigned i = 0; i < MIN(bytes, 8); i++)
        word |= (uint64_t)literal[back + i] << (8 * (7 - i));
    return word;
}

static void set_bit(struct filter *filter, uint64_t hash)
{
    uint64_t bit = hash >> (64 - filter->shape.hash_bits);
    filter->bitmap.items[bit / 32] |= UINT32_C(1) << (bit % 32);
}

/* `literal` runs backwards, like a factor. find_hash.c computes the same hashes. */
static void add_literal(struct filter *filter, const uint8_t *literal)
{
    struct filter_shape shape = filter->shape;
    for (unsigned back = 0; back < filter_stride(shape); back++)
        set_bit(filter, word_at(literal, back, shape.positions) * FILTER_MULTIPLIER);
    uint64_t whole = word_at(literal, 0, 8) * FILTER_SECOND_MULTIPLIER +
                     word_at(literal, 8, shape.length - 8u) * FILTER_MULTIPLIER;
    set_bit(filter, whole);
    set_bit(filter, whole * FILTER_MULTIPLIER);
}

static void add_spellings(struct filter *filter, const struct factor *factor)
{
    for (unsigned spelling = 0;; spelling++) {
        uint8_t literal[FACTOR_LENGTH] = {0};
        unsigned rest = spelling;
        for (unsigned back = 0; back < filter->shape.length; back++) {
            struct byteset set = folded(factor->back[back]);
            unsigned choices = MAX(byteset_count(&set), 1), byte = byteset_next(&set, 0);
            for (unsigned skipped = 0; skipped < rest % choices; skipped++)
                byte = byteset_next(&set, byte + 1);
            literal[back] = (uint8_t)byte;
            rest /= choices;
        }
        if (rest > 0)
            return;
        add_literal(filter, literal);
    }
}

void filter_design_hash(struct filter *filter, const factor_vec *factors, unsigned literal_length)
{
    assert(literal_length >= FILTER_HASH_LENGTH && literal_length <= FACTOR_LENGTH);
    struct filter_shape *shape = &filter->shape;
    shape->length = (uint8_t)literal_length;
    shape->positions = literal_length >= 14 ? 8 : literal_length >= 11 ? 7 : 6;
    size_t wanted = factors->count * (filter_stride(*shape) + 2) * BITS_PER_ENTRY;
    shape->hash_bits = (uint8_t)MIN(MAX(bits_for(wanted), MIN_HASH_BITS), MAX_HASH_BITS);
    for (size_t i = 0; i < (size_t)1 << (shape->hash_bits - 5); i++)
        vec_push(&filter->bitmap, 0);
    vec_each (factor, factors)
        add_spellings(filter, factor);
}
