/* Decoding. Word i has the point i + 1, and syndrome j is the sum of each word times its point to
 * the j: zero for a codeword. Lost words are read as zero and taken out of the syndromes (Forney);
 * what is left locates the wrong ones (Berlekamp and Massey). */
#include "parity_field.h"

/* A polynomial from its constant term up, or a list of syndromes. */
struct terms {
    unsigned count;
    uint32_t of[PARITY_MAX_WORDS + 1];
};

struct codeword {
    const uint32_t *data, *parity;
    size_t size;
    unsigned f;
};

/* Term by term, because a bare target may lack memcpy and memset. Null stands for zeros. */
static void set_terms(struct terms *to, const struct terms *from, unsigned count)
{
    to->count = count;
    for (unsigned j = 0; j <= PARITY_MAX_WORDS; j++)
        to->of[j] = from ? from->of[j] : 0;
}

static uint32_t field_divide(uint32_t a, uint32_t b)
{
    for (uint32_t exponent = PARITY_PRIME - 2; exponent != 0;
         exponent >>= 1, b = field_multiply(b, b))
        if (exponent & 1)
            a = field_multiply(a, b);
    return a;
}

static uint32_t limit_at(const struct codeword *word, size_t place)
{
    return place < word->f ? PARITY_PRIME : PARITY_DATA_LIMIT;
}

static uint32_t value_at(const struct codeword *word, size_t place)
{
    return place < word->f ? word->parity[place] : word->data[place - word->f];
}

/* Also lists the lost words. Returns 0 if they are too many. */
static int find_syndromes(const struct codeword *word, struct terms *syndromes,
                          struct parity_repair *repair)
{
    set_terms(syndromes, NULL, word->f);
    for (size_t place = 0; place < word->size; place++) {
        uint32_t term = value_at(word, place);
        if (term >= limit_at(word, place)) {
            if (repair->count == word->f)
                return 0;
            repair->places[repair->count++] = (uint32_t)place;
            continue;
        }
        for (unsigned j = 0; j < word->f && term != 0;
             j++, term = field_multiply(term, (uint32_t)place + 1))
            syndromes->of[j] = field_add(syndromes->of[j], term);
    }
    return 1;
}

/* The syndromes that no longer depend on the listed places, save for the one numbered `kept`. */
static void take_out(struct terms *rest, const struct terms *syndromes,
                     const struct parity_repair *repair, unsigned kept)
{
    set_terms(rest, syndromes, syndromes->count);
    for (unsigned k = 0; k < repair->count; k++) {
        if (k == kept)
            continue;
        rest->count--;
        for (unsigned j = 0; j < rest->count; j++)
            rest->of[j] =
                field_subtract(rest->of[j + 1], field_multiply(rest->of[j], repair->places[k] + 1));
    }
}

/* The shortest recurrence that gives the syndromes; its count is its length. */
static void find_locator(struct terms *locator, const struct terms *syndromes)
{
    struct terms earlier, before;
    set_terms(locator, NULL, 0);
    set_terms(&earlier, NULL, 0);
    locator->of[0] = earlier.of[0] = 1;
    uint32_t earlier_miss = 1;
    for (unsigned n = 0, gap = 1; n < syndromes->count; n++, gap++) {
        uint32_t miss = 0;
        for (unsigned j = 0; j <= locator->count; j++)
            miss = field_add(miss, field_multiply(locator->of[j], syndromes->of[n - j]));
        if (miss == 0)
            continue;
        set_terms(&before, locator, locator->count);
        uint32_t scale = field_divide(miss, earlier_miss);
        for (unsigned j = gap; j <= syndromes->count; j++)
            locator->of[j] =
                field_subtract(locator->of[j], field_multiply(scale, earlier.of[j - gap]));
        if (2 * locator->count <= n) {
            locator->count = n + 1 - locator->count;
            set_terms(&earlier, &before, before.count);
            earlier_miss = miss;
            gap = 0;
        }
    }
}

/* Adds the wrong words to the lost ones. Returns 0 if they are too many. */
static int locate_errors(const struct codeword *word, const struct terms *syndromes,
                         struct parity_repair *repair)
{
    struct terms rest, locator;
    take_out(&rest, syndromes, repair, PARITY_MAX_WORDS);
    find_locator(&locator, &rest);
    if (2 * locator.count > rest.count)
        return 0;
    unsigned wanted = repair->count + locator.count;
    for (size_t place = 0; place < word->size && repair->count < wanted; place++) {
        uint32_t value = 0;
        for (unsigned j = 0; j <= locator.count; j++)
            value = field_add(field_multiply(value, (uint32_t)place + 1), locator.of[j]);
        if (value == 0 && value_at(word, place) < limit_at(word, place))
            repair->places[repair->count++] = (uint32_t)place;
    }
    return repair->count == wanted;
}

static uint32_t true_value(const struct codeword *word, const struct terms *syndromes,
                           const struct parity_repair *repair, unsigned which)
{
    struct terms rest;
    take_out(&rest, syndromes, repair, which);
    uint32_t place = repair->places[which], scale = 1, seen = value_at(word, place);
    for (unsigned k = 0; k < repair->count; k++)
        if (k != which)
            scale = field_multiply(scale, field_subtract(place, repair->places[k]));
    return field_subtract(seen < limit_at(word, place) ? seen : 0, field_divide(rest.of[0], scale));
}

int fusm_parity_decode(const uint32_t *data, size_t count, const uint32_t *parity, unsigned f,
                       struct parity_repair *repair)
{
    const struct codeword word = {data, parity, count + f, f};
    struct terms syndromes;
    repair->count = 0;
    if (!find_syndromes(&word, &syndromes, repair) || !locate_errors(&word, &syndromes, repair))
        return 0;
    for (unsigned k = 0; k < repair->count; k++) {
        repair->values[k] = true_value(&word, &syndromes, repair, k);
        if (repair->values[k] >= limit_at(&word, repair->places[k]))
            return 0;
    }
    return 1;
}

void fusm_parity_apply(const struct parity_repair *repair, uint32_t *data, uint32_t *parity,
                       unsigned f)
{
    for (unsigned k = 0; k < repair->count; k++)
        *(repair->places[k] < f ? &parity[repair->places[k]] : &data[repair->places[k] - f]) =
            repair->values[k];
}
