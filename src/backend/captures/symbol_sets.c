/* Each distinct set gets its record once. */
#include "backend/captures/symbol_sets.h"

#include "backend/analysis/frequency.h"

#include <assert.h>

/* Returns whether they hold all of the set. */
static bool choose_ranges(const struct byteset *set, struct byte_ranges *ranges)
{
    if (byteset_count(set) == 256) {
        *ranges = (struct byte_ranges){{0, 128}, {128, 128}};
        return true;
    }
    double worth[MAX_RANGES] = {0};
    unsigned count = 0;
    for (unsigned low = 0; low < 256; low++) {
        if (!byteset_has(set, low) || byteset_has(set, (low + 255) % 256))
            continue;
        struct byteset range = {{0}};
        unsigned size = 0, least = 0;
        for (; byteset_has(set, (low + size) % 256); size++)
            byteset_add(&range, (low + size) % 256);
        for (unsigned i = 1; i < MAX_RANGES; i++)
            least = worth[i] < worth[least] ? i : least;
        if (frequency_of(&range) > worth[least]) {
            worth[least] = frequency_of(&range);
            ranges->low[least] = (uint8_t)low;
            ranges->size[least] = (uint8_t)size;
        }
        count++;
    }
    return count <= MAX_RANGES;
}

static struct set_record record_of(struct symbols symbols)
{
    struct set_record record = {.members[END_SYMBOL / 8] = (uint8_t)symbols.end};
    for (unsigned byte = 0; byte < 256; byte++)
        record.members[byte / 8] |= (uint8_t)(byteset_has(&symbols.bytes, byte) << byte % 8);
    struct byteset others = byteset_complement(symbols.bytes);
    record.inside_whole = choose_ranges(&symbols.bytes, &record.inside);
    record.outside_whole = choose_ranges(&others, &record.outside);
    return record;
}

uint32_t symbol_sets_add(struct symbol_sets *sets, struct symbols symbols)
{
    bool added = false;
    uint32_t number = map_add(&sets->numbers, &symbols, sizeof symbols, &added);
    if (added)
        vec_push(&sets->records, record_of(symbols));
    return number;
}

struct symbols symbol_sets_get(const struct symbol_sets *sets, uint32_t number)
{
    assert(number < sets->records.count);
    return *(const struct symbols *)map_key(&sets->numbers, number, NULL);
}

void symbol_sets_free(struct symbol_sets *sets)
{
    map_free(&sets->numbers);
    vec_free(&sets->records);
}
