/* Matches are found by walking a machine downhill, towards its nearest report. */
#include "texts.h"

enum {
    FAR = 1 << 20,
    MAX_GUIDES = 24
};

struct guide {
    const struct dfsm *machine;
    uint32_t *distance; /* by state */
};

static uint32_t distance_by(const struct guide *guide, uint32_t state, uint32_t byte_class)
{
    size_t edge = dfsm_edge(guide->machine, state, byte_class);
    return guide->machine->report[edge] ? 1 : guide->distance[guide->machine->next[edge]] + 1;
}

static struct guide guide_of(const struct dfsm *machine)
{
    struct guide guide = {machine, NEW(uint32_t, machine->states)};
    for (uint32_t state = 0; state < machine->states; state++)
        guide.distance[state] = FAR;
    for (bool changed = true; changed;) {
        changed = false;
        for (uint32_t state = machine->states; state-- > 0;)
            for (uint32_t c = 0; c < machine->classes; c++)
                if (distance_by(&guide, state, c) < guide.distance[state]) {
                    guide.distance[state] = distance_by(&guide, state, c);
                    changed = true;
                }
    }
    return guide;
}

static void put_byte(struct text *text, unsigned byte)
{
    text_append(text, &(uint8_t){(uint8_t)byte}, 1);
}

static unsigned byte_of_class(const struct dfsm *machine, uint32_t byte_class,
                              struct random *random)
{
    unsigned byte = random_below(random, 256);
    while (machine->class_of[byte] != byte_class)
        byte = (byte + 1) % 256;
    return byte;
}

/* One step in `slips` goes astray. Steps that merely stay as near are taken too, which runs loops.
 */
static void put_match(struct text *text, const struct guide *guide, unsigned slips,
                      struct random *random)
{
    const struct dfsm *machine = guide->machine;
    uint32_t state = 0;
    for (unsigned steps = 0; steps < 80; steps++) {
        uint32_t c = random_below(random, machine->classes);
        uint32_t bound = guide->distance[state] + (random_below(random, 4) == 0);
        if (bound < FAR && random_below(random, slips) > 0)
            while (distance_by(guide, state, c) > bound)
                c = (c + 1) % machine->classes;
        put_byte(text, byte_of_class(machine, c, random));
        size_t edge = dfsm_edge(machine, state, c);
        if (machine->report[edge] || random_below(random, 3 * slips) == 0)
            return;
        state = machine->next[edge];
    }
}

static void put_dull(struct text *text, size_t size, struct random *random)
{
    static const char *const alphabets[] = {"~", "~\n", "   etaoinshrdlu\n,.0123:", "\xff\x80 "};
    const char *alphabet = alphabets[random_below(random, COUNT_OF(alphabets))];
    uint32_t letters = (uint32_t)__builtin_strlen(alphabet);
    for (size_t i = 0; i < size; i++)
        put_byte(text, (uint8_t)alphabet[random_below(random, letters)]);
}

static void put_stretch(struct text *text, const struct guide *guide, struct random *random)
{
    const struct dfsm *machine = guide->machine;
    unsigned kind = random_below(random, 64);
    if (kind < 24) {
        put_dull(text, random_below(random, kind < 4 ? 2000 : 120), random);
    } else if (kind < 58) {
        put_match(text, guide, kind < 48 ? 1000 : 10, random);
    } else if (kind < 59) {
        for (unsigned i = random_below(random, 500); i > 0; i--)
            put_match(text, guide, 30, random);
    } else if (kind < 62) {
        for (unsigned i = random_below(random, 600); i > 0; i--)
            put_byte(text, byte_of_class(machine, random_below(random, machine->classes), random));
    } else {
        for (unsigned i = random_below(random, 300); i > 0; i--)
            put_byte(text, random_below(random, 256));
    }
}

struct text text_for_spec(const struct spec *spec, size_t size, struct random *random)
{
    struct guide guides[MAX_GUIDES];
    uint32_t count = (uint32_t)MIN(spec->primaries.count, MAX_GUIDES);
    for (size_t i = 0; i < count; i++)
        guides[i] = guide_of(&spec->primaries.items[i * spec->primaries.count / count].machine);
    struct text text = {0};
    while (text.size < size && count > 0)
        put_stretch(&text, &guides[random_below(random, count)], random);
    for (size_t i = 0; i < count; i++)
        free(guides[i].distance);
    return text;
}
