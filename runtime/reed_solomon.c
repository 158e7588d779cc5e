/* Lost symbols are taken out of the syndromes (Forney), and what is left locates the wrong ones
 * (Berlekamp and Massey). */
#include "reed_solomon.h"

#include "parity_field.h"

static inline uint32_t add(const struct rs_code *code, uint32_t a, uint32_t b)
{
    return code->field ? galois_add(code->field, a, b) : field_add(a, b);
}

static inline uint32_t subtract(const struct rs_code *code, uint32_t a, uint32_t b)
{
    return code->field ? galois_subtract(code->field, a, b) : field_subtract(a, b);
}

static inline uint32_t multiply(const struct rs_code *code, uint32_t a, uint32_t b)
{
    return code->field ? galois_multiply(code->field, a, b) : field_multiply(a, b);
}

static uint32_t divide(const struct rs_code *code, uint32_t a, uint32_t b)
{
    if (code->field)
        return galois_divide(code->field, a, b);
    for (uint32_t exponent = PARITY_PRIME - 2; exponent != 0 && b != 1;
         exponent >>= 1, b = field_multiply(b, b))
        if (exponent & 1)
            a = field_multiply(a, b);
    return a;
}

/* The first `terms` of them, one by one, because a bare target may lack memcpy and memset. */
static void copy_terms(struct rs_terms *to, const struct rs_terms *from, unsigned terms)
{
    to->count = from->count;
    for (unsigned j = 0; j < terms; j++)
        ((volatile uint32_t *)to->of)[j] = from->of[j];
}

/* The syndromes that no longer depend on the listed points, save for the one numbered `kept`. */
static void take_out(const struct rs_code *code, struct rs_terms *rest,
                     const struct rs_terms *syndromes, const struct rs_faults *faults,
                     unsigned kept)
{
    copy_terms(rest, syndromes, syndromes->count);
    for (unsigned k = 0; k < faults->count; k++) {
        if (k == kept)
            continue;
        rest->count--;
        for (unsigned j = 0; j < rest->count; j++)
            rest->of[j] =
                subtract(code, rest->of[j + 1], multiply(code, rest->of[j], faults->points[k]));
    }
}

/* The shortest recurrence that gives the syndromes; its count is its length. */
static void find_locator(const struct rs_code *code, struct rs_terms *locator,
                         const struct rs_terms *syndromes)
{
    struct rs_terms earlier, before;
    unsigned terms = syndromes->count + 1;
    locator->count = 0;
    locator->of[0] = earlier.of[0] = 1;
    for (unsigned j = 1; j < terms; j++)
        locator->of[j] = earlier.of[j] = 0;
    uint32_t earlier_miss = 1;
    for (unsigned n = 0, gap = 1; n < syndromes->count; n++, gap++) {
        uint32_t miss = 0;
        for (unsigned j = 0; j <= locator->count; j++)
            /* NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): the count is at most n */
            miss = add(code, miss, multiply(code, locator->of[j], syndromes->of[n - j]));
        if (miss == 0)
            continue;
        copy_terms(&before, locator, terms);
        uint32_t scale = divide(code, miss, earlier_miss);
        for (unsigned j = gap; j < terms; j++)
            locator->of[j] =
                subtract(code, locator->of[j], multiply(code, scale, earlier.of[j - gap]));
        if (2 * locator->count <= n) {
            locator->count = n + 1 - locator->count;
            copy_terms(&earlier, &before, terms);
            earlier_miss = miss;
            gap = 0;
        }
    }
}

static int is_listed(const struct rs_faults *faults, uint32_t point)
{
    for (unsigned k = 0; k < faults->count; k++)
        if (faults->points[k] == point)
            return 1;
    return 0;
}

/* Adds the points at which the locator, read backwards, is zero. One of degree 1 names its own. */
static void add_roots(const struct rs_code *code, const struct rs_terms *locator,
                      struct rs_faults *faults)
{
    unsigned wanted = faults->count + locator->count;
    uint32_t point = locator->count == 1 ? subtract(code, 0, locator->of[1]) : code->first_point;
    for (; point >= code->first_point && point < code->end_point && faults->count < wanted;
         point++) {
        uint32_t value = 1;
        for (unsigned j = 1; j <= locator->count; j++)
            value = add(code, multiply(code, value, point), locator->of[j]);
        if (value == 0 && !is_listed(faults, point))
            faults->points[faults->count++] = point;
    }
}

/* Adds the wrong symbols to the lost ones. Returns 0 if they are too many. */
static int locate_errors(const struct rs_code *code, const struct rs_terms *syndromes,
                         struct rs_faults *faults)
{
    struct rs_terms rest, locator;
    unsigned lost = faults->count;
    take_out(code, &rest, syndromes, faults, RS_MAX_SYNDROMES);
    find_locator(code, &locator, &rest);
    if (2 * locator.count > rest.count)
        return 0;
    add_roots(code, &locator, faults);
    if (faults->count == lost + locator.count)
        return 1;
    faults->count = lost;
    return 0;
}

static uint32_t error_of(const struct rs_code *code, const struct rs_terms *syndromes,
                         const struct rs_faults *faults, unsigned which)
{
    struct rs_terms rest;
    take_out(code, &rest, syndromes, faults, which);
    uint32_t scale = 1;
    for (unsigned k = 0; k < faults->count; k++)
        if (k != which)
            scale = multiply(code, scale, subtract(code, faults->points[which], faults->points[k]));
    return divide(code, rest.of[0], scale);
}

int fusm_rs_decode(const struct rs_code *code, const struct rs_terms *syndromes,
                   struct rs_faults *faults)
{
    if (faults->count > syndromes->count || !locate_errors(code, syndromes, faults))
        return 0;
    for (unsigned k = 0; k < faults->count; k++)
        faults->errors[k] = error_of(code, syndromes, faults, k);
    return 1;
}
