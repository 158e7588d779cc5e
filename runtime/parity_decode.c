/* Decoding. Word i has the point i + 1, and lost words are read as zero. */
#include "parity_field.h"
#include "reed_solomon.h"

_Static_assert(PARITY_MAX_WORDS <= RS_MAX_SYNDROMES, "each parity word gives a syndrome");

struct codeword {
    const uint32_t *data, *parity;
    size_t size;
    unsigned f;
};

static uint32_t limit_at(const struct codeword *word, size_t place)
{
    return place < word->f ? PARITY_PRIME : PARITY_DATA_LIMIT;
}

static uint32_t value_at(const struct codeword *word, size_t place)
{
    return place < word->f ? word->parity[place] : word->data[place - word->f];
}

/* Also lists the lost words. Returns 0 if they are too many. */
static int find_syndromes(const struct codeword *word, struct rs_terms *syndromes,
                          struct rs_faults *faults)
{
    faults->count = 0;
    syndromes->count = word->f;
    for (unsigned j = 0; j < word->f; j++)
        ((volatile uint32_t *)syndromes->of)[j] = 0; /* a bare target may lack memset */
    for (size_t place = 0; place < word->size; place++) {
        uint32_t term = value_at(word, place), point = (uint32_t)place + 1;
        if (term >= limit_at(word, place)) {
            if (faults->count == word->f)
                return 0;
            faults->points[faults->count++] = point;
            continue;
        }
        for (unsigned j = 0; j < word->f && term != 0; j++, term = field_multiply(term, point))
            syndromes->of[j] = field_add(syndromes->of[j], term);
    }
    return 1;
}

int fusm_parity_decode(const uint32_t *data, size_t count, const uint32_t *parity, unsigned f,
                       struct parity_repair *repair)
{
    const struct codeword word = {data, parity, count + f, f};
    const struct rs_code code = {NULL, 1, (uint32_t)word.size + 1};
    struct rs_terms syndromes;
    struct rs_faults faults;
    repair->count = 0;
    if (!find_syndromes(&word, &syndromes, &faults) || !fusm_rs_decode(&code, &syndromes, &faults))
        return 0;
    for (unsigned k = 0; k < faults.count; k++) {
        uint32_t place = repair->places[k] = faults.points[k] - 1;
        uint32_t seen = value_at(&word, place), limit = limit_at(&word, place);
        repair->values[k] = field_subtract(seen < limit ? seen : 0, faults.errors[k]);
        if (repair->values[k] >= limit)
            return 0;
    }
    repair->count = faults.count;
    return 1;
}

void fusm_parity_apply(const struct parity_repair *repair, uint32_t *data, uint32_t *parity,
                       unsigned f)
{
    for (unsigned k = 0; k < repair->count; k++)
        *(repair->places[k] < f ? &parity[repair->places[k]] : &data[repair->places[k] - f]) =
            repair->values[k];
}
