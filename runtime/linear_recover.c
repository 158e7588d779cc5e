/* Recovery of counters, by algebra and with no search.
 *
 * It starts from a guess: for each counter, what most of its surviving copies say. The backups of
 * the guess, taken from the real ones, leave the backups of its error. For each prime p, the lowest
 * digits in base p of that error are decoded as a Reed-Solomon code and added to the guess, then
 * the next digits, and so on.
 *
 * The result stands only if it costs at most f, where a lost worker costs 1 and a contradicting one
 * 2, as in recover.c. With c copies, the code has f - c backups. That is enough, because a counter
 * that is guessed wrongly, or not at all, has cost c more than it costs the decoder. */
#include "fusm_linear.h"
#include "index.h"
#include "reed_solomon.h"

struct recovery {
    const fusm_matcher *m;
    const struct linear_table *table;
    const fusm_state *states, *seen; /* all of them; those of the backups' machines */
    const uint32_t *counters;        /* their numbers as primaries */
    uint32_t counter_count, copies;
    fusm_state *guess;     /* by primary; only the counters' are set */
    fusm_state *expected;  /* the backups of the guess, by machine */
    uint32_t lost_backups; /* a bit for each that has a machine out of range */
    /* The counters whose copies gave no guess, and after them those whose guess was changed. */
    uint32_t lost_count, suspect_count, suspects[RS_MAX_SYNDROMES];
};

/* The state of more than half of the survivors among a primary and its copies, or FUSM_LOST. */
static fusm_state majority(const struct recovery *r, uint32_t primary)
{
    const fusm_state *state = r->states + primary;
    size_t step = r->m->primary_count, end = step * (r->copies + 1);
    uint32_t limit = r->m->machines[primary].states;
    for (size_t candidate = 0; candidate < end; candidate += step) {
        int lead = 0;
        for (size_t at = 0; at < end; at += step)
            lead += state[at] >= limit ? 0 : state[at] == state[candidate] ? 1 : -1;
        if (lead > 0)
            return state[candidate];
    }
    return FUSM_LOST;
}

/* Returns 0 if more counters are lost than the code has backups. */
static int make_guess(struct recovery *r)
{
    const struct fusm_machine *machines = r->m->machines;
    const fusm_state *states = r->states;
    fusm_state *guess = r->guess;
    const uint32_t *counter = r->counters, *end = counter + r->counter_count;
    for (; counter < end && r->copies > 0; counter++)
        guess[*counter] = majority(r, *counter);
    states = r->copies > 0 ? guess : states;
    uint32_t lost = 0;
    for (counter = r->counters; counter < end; counter++) {
        fusm_state state = guess[*counter] = states[*counter];
        if (__builtin_expect(state < machines[*counter].states, 1))
            continue;
        if (lost == r->table->backups)
            return 0;
        guess[r->suspects[lost++] = *counter] = 0;
    }
    r->lost_count = r->suspect_count = lost;
    return fusm_linear_sum(r->table, guess, r->expected);
}

/* Returns 0 if there are then more than any code has backups. */
static int add_suspect(struct recovery *r, uint32_t primary)
{
    for (uint32_t i = 0; i < r->suspect_count; i++)
        if (r->suspects[i] == primary)
            return 1;
    if (r->suspect_count == RS_MAX_SYNDROMES)
        return 0;
    r->suspects[r->suspect_count++] = primary;
    return 1;
}

/* The counters that may not be as guessed, or have a copy that is not. Returns their number. */
static uint32_t doubtful(const struct recovery *r, const uint32_t **primaries)
{
    *primaries = r->copies > 0 ? r->counters : r->suspects;
    return r->copies > 0 ? r->counter_count : r->suspect_count;
}

/* ---- Costs ---- */

static uint32_t backup_bit(const struct recovery *r, uint32_t machine)
{
    const struct fusm_machine *machines = r->m->machines + r->table->first_machine;
    return UINT32_C(1) << (machines[machine].worker - machines[0].worker);
}

static uint32_t find_lost_backups(const struct recovery *r)
{
    uint32_t lost = 0;
    for (uint32_t i = 0; i < r->table->machine_count; i++)
        if (r->seen[i] >= r->m->machines[r->table->first_machine + i].states)
            lost |= backup_bit(r, i);
    return lost;
}

struct tally {
    uint32_t lost, wrong; /* workers */
};

static struct tally tally_backups(const struct recovery *r)
{
    uint32_t differing = 0;
    for (uint32_t i = 0; i < r->table->machine_count; i++)
        differing |= r->seen[i] != r->expected[i] ? backup_bit(r, i) : 0;
    struct tally tally = {0, 0};
    for (uint32_t lost = r->lost_backups; differing != 0; differing >>= 1, lost >>= 1) {
        tally.lost += differing & lost & 1;
        tally.wrong += differing & ~lost & 1;
    }
    return tally;
}

static void tally_counters(const struct recovery *r, size_t copy, struct tally *tally)
{
    const fusm_state *states = r->states + copy * r->m->primary_count;
    const uint32_t *primaries = NULL;
    for (uint32_t i = 0, count = doubtful(r, &primaries); i < count; i++) {
        uint32_t primary = primaries[i];
        if (states[primary] == r->guess[primary])
            continue;
        if (states[primary] < r->m->machines[primary].states)
            tally->wrong++;
        else
            tally->lost++;
    }
}

/* If only backups and copies are lost, they may be any number: the counters say all that there is
 * to know. */
static int guess_stands(const struct recovery *r)
{
    struct tally tally = tally_backups(r);
    uint32_t lost_backups = tally.lost;
    tally_counters(r, 0, &tally);
    int no_counter_lost = tally.lost == lost_backups;
    for (size_t copy = 1; copy <= r->copies; copy++)
        tally_counters(r, copy, &tally);
    return tally.lost + 2 * tally.wrong <= r->m->faults || (no_counter_lost && tally.wrong == 0);
}

/* ---- Decoding one digit for one prime ---- */

/* Values modulo a lower power of the prime count as multiples modulo the component's, so that their
 * digits are the highest. */
struct digit {
    const struct linear_component *component;
    struct galois_field field;
    uint32_t weight; /* a power of the prime */
};

/* This digit of how far a sum, as it is seen, is from that of the guess. */
static uint32_t digit_of_gap(const struct recovery *r, const struct digit *digit,
                             const struct linear_sum *sum)
{
    uint32_t modulus = sum->modulus, expected = r->expected[sum->machine] / sum->stride % modulus;
    uint32_t gap = (r->seen[sum->machine] / sum->stride + modulus - expected) % modulus;
    if (digit->component->modulus == digit->field.prime)
        return gap;
    return gap * (digit->component->modulus / modulus) / digit->weight % digit->field.prime;
}

static void find_syndromes(const struct recovery *r, const struct digit *digit,
                           struct rs_terms *syndromes)
{
    const struct galois_field *field = &digit->field;
    const struct linear_sum *sum = linear_at(r->table, digit->component->sums);
    const struct linear_sum *end = sum + digit->component->sum_count;
    uint32_t count = syndromes->count = r->table->backups;
    for (uint32_t backup = 0; backup < count; backup++) {
        uint32_t symbol = 0;
        for (; sum < end && sum->backup == backup; sum++)
            if (!(r->lost_backups >> backup & 1))
                symbol = galois_add(
                    field, symbol, galois_multiply(field, sum->basis, digit_of_gap(r, digit, sum)));
        for (uint32_t j = 0; j < count && backup == 0; j++)
            syndromes->of[j] = j + 1 == count ? symbol : 0;
        for (uint32_t j = 0; j < count && backup > 0; j++) {
            syndromes->of[j] = galois_add(field, syndromes->of[j], symbol);
            symbol = galois_multiply(field, symbol, backup - 1);
        }
    }
}

/* The last member that does not come after the primary, or the first. */
static uint32_t nearest_member(const struct linear_member *members, uint32_t count,
                               uint32_t primary)
{
    uint32_t first = 0;
    for (; count > 1; count -= count / 2)
        first += members[first + count / 2].primary <= primary ? count / 2 : 0;
    return first;
}

/* Lists the points of what is lost, but for the one at infinity. Returns 0 if they are too many. */
static int list_lost(const struct recovery *r, const struct linear_component *component,
                     struct rs_faults *faults)
{
    const struct linear_member *members = linear_at(r->table, component->members);
    uint32_t backups = r->table->backups;
    faults->count = 0;
    for (uint32_t backup = 1; backup < backups; backup++)
        if (r->lost_backups >> backup & 1)
            faults->points[faults->count++] = backup - 1;
    for (uint32_t i = 0; i < r->lost_count; i++) {
        uint32_t member = nearest_member(members, component->member_count, r->suspects[i]);
        if (members[member].primary != r->suspects[i])
            continue;
        if (faults->count == backups)
            return 0;
        faults->points[faults->count++] = backups - 1 + member;
    }
    return 1;
}

static void correct_member(struct recovery *r, const struct digit *digit,
                           const struct linear_member *member, uint32_t error)
{
    const uint32_t *elements = linear_at(r->table, member->elements);
    const uint32_t *states = linear_at(r->table, member->states);
    const struct linear_factor *factor = linear_at(r->table, member->factors);
    uint32_t element = elements[r->guess[member->primary]], prime = digit->field.prime;
    uint32_t digits = galois_divide(&digit->field, error, member->scale);
    for (uint32_t i = 0; i < member->rank; i++, factor++, digits /= prime) {
        uint32_t step =
            digits % prime * digit->weight / (digit->component->modulus / factor->modulus);
        uint32_t value = element / factor->stride % factor->modulus;
        element += ((value + step) % factor->modulus - value) * factor->stride;
    }
    r->guess[member->primary] = states[element];
}

/* The backup at infinity is in the last syndrome alone, so leaving that out treats it as lost. That
 * is also the second try if it is wrong. */
static int decode_digit(struct recovery *r, const struct digit *digit)
{
    const struct linear_component *component = digit->component;
    uint32_t first_member = r->table->backups - 1;
    const struct rs_code code = {&digit->field, 0, first_member + component->member_count};
    struct rs_terms syndromes;
    struct rs_faults faults;
    if (!list_lost(r, component, &faults))
        return 0;
    find_syndromes(r, digit, &syndromes);
    if ((r->lost_backups & 1) || !fusm_rs_decode(&code, &syndromes, &faults)) {
        syndromes.count--;
        if (!fusm_rs_decode(&code, &syndromes, &faults))
            return 0;
    }
    const struct linear_member *members = linear_at(r->table, component->members);
    int changed = 0;
    for (unsigned k = 0; k < faults.count; k++)
        if (faults.points[k] >= first_member && faults.errors[k] != 0) {
            const struct linear_member *member = &members[faults.points[k] - first_member];
            if (!add_suspect(r, member->primary))
                return 0;
            correct_member(r, digit, member, faults.errors[k]);
            changed = 1;
        }
    return !changed || fusm_linear_sum(r->table, r->guess, r->expected);
}

static int decode(struct recovery *r)
{
    const struct linear_table *table = r->table;
    const struct linear_component *component = linear_at(table, table->components);
    for (uint32_t c = 0; c < table->component_count; c++, component++) {
        struct digit digit = {component,
                              {component->prime, component->field_size,
                               linear_at(table, component->powers),
                               linear_at(table, component->logs)},
                              1};
        for (; digit.weight < component->modulus; digit.weight *= component->prime)
            if (!decode_digit(r, &digit))
                return 0;
    }
    return 1;
}

int fusm_linear_recover(const fusm_matcher *m, fusm_state *states)
{
    const struct linear_table *table = linear_of(m)->table;
    struct recovery r;
    r.copies = ((const struct index_header *)m->index)->copies;
    if (r.copies == 0 && fusm_linear_agrees(table, states))
        return 1;
    r.m = m;
    r.table = table;
    r.states = states;
    r.seen = states + table->first_machine;
    r.counters = linear_order(m) + table->first_counter;
    r.counter_count = m->primary_count - table->first_counter;
    r.guess = __builtin_alloca((m->primary_count + table->machine_count) * sizeof *states);
    r.expected = r.guess + m->primary_count;
    r.lost_backups = find_lost_backups(&r);
    /* A guess that is right already may face more faulty backups than the decoder can bear. */
    if (!make_guess(&r) ||
        !((r.lost_count == 0 && guess_stands(&r)) || (decode(&r) && guess_stands(&r))))
        return 0;
    const uint32_t *primaries = NULL;
    for (size_t copy = 0; copy <= r.copies; copy++)
        for (uint32_t i = 0, count = doubtful(&r, &primaries); i < count; i++)
            states[copy * m->primary_count + primaries[i]] = r.guess[primaries[i]];
    for (uint32_t i = 0; i < table->machine_count; i++)
        states[table->first_machine + i] = r.expected[i];
    return 1;
}
