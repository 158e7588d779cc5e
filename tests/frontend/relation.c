/* What dfsm.h, span.h and spec.h promise, put in terms of the set of all matches. */
#include "relation.h"

#define BIT(n) (UINT64_C(1) << (n))

uint64_t relation_ends(const struct relation *matches, size_t size)
{
    uint64_t ends = 0;
    for (size_t start = 0; start <= size; start++)
        ends |= matches->ends[start] & ~BIT(start);
    return ends;
}

/* The ends from a state, at a position of the text. */
static uint64_t ends_from(const struct dfsm *machine, uint32_t state, const char *text, size_t from,
                          size_t size)
{
    end_vec ends = {0};
    if (machine->final[reference_feed(machine, state, from, text + from, size - from, &ends)])
        vec_push(&ends, size);
    uint64_t bits = 0;
    vec_each (end, &ends) {
        assert_true(BIT(*end) > bits);
        bits |= BIT(*end);
    }
    vec_free(&ends);
    return bits;
}

uint64_t reported_ends(const struct dfsm *machine, const char *text, size_t size)
{
    return ends_from(machine, 0, text, 0, size);
}

static bool spans_agree(const struct span_machines *spans, const struct relation *matches,
                        const char *line, size_t size)
{
    char mirrored[LONGEST_TEXT] = {0};
    for (size_t i = 0; i < size; i++)
        mirrored[i] = line[size - 1 - i];
    uint64_t starts = reported_ends(&spans->reverse, mirrored, size);
    for (size_t start = 0; start <= size; start++) {
        uint64_t ends = matches->ends[start] & ~BIT(start);
        uint32_t entry = start == 0 ? 0 : spans->forward_entry[(uint8_t)line[start - 1]];
        if (((starts & BIT(size - start)) != 0) != (ends != 0) ||
            ends_from(&spans->forward, entry, line, start, size) != ends)
            return false;
    }
    return true;
}

void check_line(const struct primary *primary, const struct relation *matches, const char *line,
                size_t size, const char *name)
{
    bool expected = false;
    for (size_t start = 0; start <= size; start++)
        expected |= matches->ends[start] != 0;
    /* A line that ends in a CR can only have CRLF after it. */
    for (int crlf = size > 0 && line[size - 1] == '\r'; crlf < 2; crlf++) {
        end_vec ends = {0};
        uint32_t state = reference_feed(&primary->machine, 0, 0, line, size, &ends);
        state =
            reference_feed(&primary->machine, state, size, crlf ? "\r\n" : "\n", 1 + crlf, &ends);
        if (state != 0 || (ends.count > 0) != expected)
            fail_msg("the line machine of %s is wrong on '%.*s'", name, (int)size, line);
        vec_free(&ends);
    }
    if (primary->spans && !spans_agree(primary->spans, matches, line, size))
        fail_msg("the span machines of %s are wrong on '%.*s'", name, (int)size, line);
}

unsigned rounds(unsigned usual)
{
    const char *effort = getenv("FUSM_TEST_EFFORT");
    return effort ? usual * (unsigned)strtoul(effort, NULL, 10) : usual;
}
