/* Counts line feeds sixteen bytes at a time. */
#include "scan/line_counter.h"

#include "support/alloc.h"

#include <assert.h>
#include <string.h>

typedef uint8_t byte_lanes __attribute__((vector_size(16)));

static uint64_t count_line_feeds(const char *bytes, size_t size)
{
    uint64_t count = 0;
    size_t at = 0;
    while (size - at >= sizeof(byte_lanes)) {
        byte_lanes sums = {0}, lanes;
        /* So few rounds that the eight sums of a half still add up within a byte. */
        size_t rounds = MIN((size - at) / sizeof lanes, 31);
        for (; rounds > 0; rounds--, at += sizeof lanes) {
            memcpy(&lanes, bytes + at, sizeof lanes);
            sums -= (byte_lanes)(lanes == '\n');
        }
        uint64_t halves[2], ones = UINT64_MAX / 255;
        memcpy(halves, &sums, sizeof halves);
        count += (halves[0] * ones >> 56) + (halves[1] * ones >> 56);
    }
    for (; at < size; at++)
        count += bytes[at] == '\n';
    return count;
}

uint64_t line_number(struct line_counter *counter, const struct block *block, size_t at)
{
    assert(counter->at <= at && at <= block->size);
    counter->line_feeds += count_line_feeds(block->bytes + counter->at, at - counter->at);
    counter->at = at;
    return counter->line_feeds + 1;
}

void line_counter_advance(struct line_counter *counter, const struct block *block)
{
    line_number(counter, block, block->size);
    counter->at = 0;
}
