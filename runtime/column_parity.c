/* Protects the columns of timed monitors, a stripe at a time. With c copies and p parity columns,
 * two codewords differ in at least c + p + 1 = f + 1 columns.
 *
 * To decode, each monitor's word is put to the vote among its copies. Either every vote is right,
 * or one that is tied or wrong has taken up c of the faults, and the parity can bear the rest. */
#include "fusm_monitor.h"
#include "parity_field.h"

struct stripe {
    const fusm_matcher *m;
    const struct fusm_monitor_table *table;
    size_t at;
    uint32_t parity[PARITY_MAX_WORDS], data[FUSM_MAX_MONITORS];
};

static inline size_t parity_word(const struct stripe *stripe, size_t column)
{
    const struct fusm_monitor_table *table = stripe->table;
    return (size_t)table->monitor_words * (table->copies + 1) + column * table->stripes +
           stripe->at;
}

/* A column that ends before the stripe counts as 0 there. */
static inline int reaches(const struct stripe *stripe, size_t monitor)
{
    return stripe->at < stripe->table->monitors[monitor].words;
}

static inline size_t data_word(const struct stripe *stripe, size_t monitor, size_t copy)
{
    return copy * stripe->table->monitor_words + stripe->table->monitors[monitor].first_word +
           stripe->at;
}

static inline void begin(struct stripe *stripe, const fusm_matcher *m)
{
    stripe->m = m;
    stripe->table = fusm_monitor_table(m);
    stripe->at = 0;
}

/* Reads the monitors' own words, and works out their parity. Returns 0 if one is out of range. */
static inline int encode(struct stripe *stripe, const fusm_state *states)
{
    size_t count = stripe->m->primary_count;
    for (size_t i = 0; i < count; i++)
        stripe->data[i] = reaches(stripe, i) ? states[data_word(stripe, i, 0)] : 0;
    return fusm_parity_encode(stripe->data, count, stripe->parity, stripe->table->parities);
}

/* Writes the parity, and the data from copy `first` on. */
static inline void store(const struct stripe *stripe, fusm_state *states, size_t first)
{
    for (size_t copy = first; copy <= stripe->table->copies; copy++)
        for (size_t i = 0; i < stripe->m->primary_count; i++)
            if (reaches(stripe, i))
                states[data_word(stripe, i, copy)] = stripe->data[i];
    for (size_t j = 0; j < stripe->table->parities; j++)
        states[parity_word(stripe, j)] = stripe->parity[j];
}

/* 1 for each lost word and 2 for each wrong one if the stripe is right, from copy `first` on. */
/* NOLINTBEGIN(clang-analyzer-core.UndefinedBinaryOperatorResult): encoding has set the stripe */
static inline size_t cost(const struct stripe *stripe, const fusm_state *states, size_t first)
{
    size_t sum = 0;
    for (size_t copy = first; copy <= stripe->table->copies; copy++)
        for (size_t i = 0; i < stripe->m->primary_count; i++) {
            fusm_state word = reaches(stripe, i) ? states[data_word(stripe, i, copy)] : 0;
            sum += word == stripe->data[i] ? 0 : 1 + (word < PARITY_DATA_LIMIT);
        }
    for (size_t j = 0; j < stripe->table->parities; j++) {
        fusm_state word = states[parity_word(stripe, j)];
        sum += word == stripe->parity[j] ? 0 : 1 + (word < PARITY_PRIME);
    }
    return sum;
}
/* NOLINTEND(clang-analyzer-core.UndefinedBinaryOperatorResult) */

/* The usual protection, two parity columns and no copies, is checked at every event. Its two words
 * are sums in which word i counts i + 1 times and -(i + 2) times, so they need no gathering. */
static inline int is_usual(const struct fusm_monitor_table *table)
{
    return table->parities == 2 && table->copies == 0;
}

/* Returns the OR of the monitors' words. */
static inline uint32_t usual_parity(const struct fusm_monitor_table *table, size_t count,
                                    const fusm_state *states, size_t at, uint32_t *parity)
{
    uint64_t plain = 0, weighted = 0;
    uint32_t bits = 0;
    for (const struct fusm_monitor *monitor = table->monitors + count;
         monitor-- > table->monitors;) {
        uint32_t word = states[monitor->first_word + at] & (0 - (uint32_t)(at < monitor->words));
        bits |= word;
        plain += word;
        weighted += plain;
    }
    parity[0] = field_reduce(weighted);
    parity[1] = field_subtract(0, field_reduce(weighted + plain));
    return bits;
}

void fusm_columns_encode(const fusm_matcher *m, fusm_state *states, size_t stripes)
{
    struct stripe stripe;
    begin(&stripe, m);
    const struct fusm_monitor_table *table = stripe.table;
    fusm_state *parity = states + table->monitor_words;
    for (size_t at = 0; at < stripes && is_usual(table); at++) {
        uint32_t words[2];
        usual_parity(table, m->primary_count, states, at, words);
        parity[at] = words[0];
        parity[at + table->stripes] = words[1];
    }
    for (; stripe.at < stripes && !is_usual(table) && m->faults > 0; stripe.at++) {
        encode(&stripe, states);
        store(&stripe, states, 1);
    }
}

int fusm_columns_agree(const fusm_matcher *m, const fusm_state *states, size_t stripes)
{
    struct stripe stripe;
    begin(&stripe, m);
    const struct fusm_monitor_table *table = stripe.table;
    const fusm_state *parity = states + table->monitor_words;
    uint32_t wrong = 0;
    for (size_t at = 0; at < stripes && is_usual(table); at++) {
        uint32_t words[2];
        wrong |= usual_parity(table, m->primary_count, states, at, words) & PARITY_DATA_LIMIT;
        wrong |= (parity[at] ^ words[0]) | (parity[at + table->stripes] ^ words[1]);
    }
    for (; stripe.at < stripes && !is_usual(table) && !wrong; stripe.at++)
        wrong = !encode(&stripe, states) || cost(&stripe, states, 1) > 0;
    return !wrong;
}

/* The word of most of the surviving copies, or FUSM_LOST if none has most. */
static fusm_state vote(const struct stripe *stripe, const fusm_state *states, size_t monitor)
{
    if (!reaches(stripe, monitor))
        return 0;
    for (size_t copy = 0; copy <= stripe->table->copies; copy++) {
        fusm_state candidate = states[data_word(stripe, monitor, copy)];
        int lead = 0;
        for (size_t other = 0; other <= stripe->table->copies; other++) {
            fusm_state word = states[data_word(stripe, monitor, other)];
            lead += word >= PARITY_DATA_LIMIT ? 0 : word == candidate ? 1 : -1;
        }
        if (lead > 0)
            return candidate;
    }
    return FUSM_LOST;
}

/* Whether the stripe's data is near enough to the states to be the truth. */
static int is_the_truth(struct stripe *stripe, const fusm_state *states)
{
    size_t count = stripe->m->primary_count;
    for (size_t i = 0; i < count; i++)
        if (!reaches(stripe, i) && stripe->data[i] != 0)
            return 0;
    return fusm_parity_encode(stripe->data, count, stripe->parity, stripe->table->parities) &&
           cost(stripe, states, 0) <= stripe->m->faults;
}

static int decode(struct stripe *stripe, const fusm_state *states)
{
    size_t count = stripe->m->primary_count;
    unsigned parities = stripe->table->parities;
    for (size_t i = 0; i < count; i++)
        stripe->data[i] = vote(stripe, states, i);
    if (is_the_truth(stripe, states))
        return 1;
    for (size_t j = 0; j < parities; j++)
        stripe->parity[j] = states[parity_word(stripe, j)];
    struct parity_repair repair;
    if (!fusm_parity_decode(stripe->data, count, stripe->parity, parities, &repair))
        return 0;
    fusm_parity_apply(&repair, stripe->data, stripe->parity, parities);
    return is_the_truth(stripe, states);
}

/* Mends the usual fault, one lost monitor, and changes nothing if there is any other. The parity
 * words and the monitors' add up to 0, which gives the word, and the first of them checks it. */
static int mend_usual(const struct stripe *stripe, fusm_state *states)
{
    uint32_t first = states[parity_word(stripe, 0)], second = states[parity_word(stripe, 1)];
    uint64_t plain = (uint64_t)first + second, weighted = 0;
    size_t lost = 0, lost_count = 0;
    for (size_t i = 0; i < stripe->m->primary_count; i++) {
        uint32_t word = reaches(stripe, i) ? states[data_word(stripe, i, 0)] : 0;
        if (word >= PARITY_DATA_LIMIT) {
            lost = i;
            lost_count++;
        } else {
            plain += word;
            weighted += (uint64_t)word * (i + 1);
        }
    }
    uint32_t word = field_subtract(0, field_reduce(plain));
    if (lost_count != 1 || word >= PARITY_DATA_LIMIT || second >= PARITY_PRIME ||
        field_reduce(weighted + (uint64_t)word * (lost + 1)) != first)
        return 0;
    states[data_word(stripe, lost, 0)] = word;
    return 1;
}

int fusm_columns_recover(const fusm_matcher *m, fusm_state *states, size_t stripes)
{
    struct stripe stripe;
    for (begin(&stripe, m); stripe.at < stripes; stripe.at++) {
        if (is_usual(stripe.table) && mend_usual(&stripe, states))
            continue;
        if (!decode(&stripe, states))
            return 0;
        store(&stripe, states, 0);
    }
    return 1;
}

static size_t worker_of(const fusm_matcher *m, size_t word)
{
    size_t low = 0;
    for (size_t high = m->worker_count; high - low > 1;) {
        size_t middle = low + (high - low) / 2;
        if (fusm_column_of(m, middle).first <= word)
            low = middle;
        else
            high = middle;
    }
    return low;
}

size_t fusm_columns_stripes(const fusm_matcher *m, const fusm_state *states)
{
    size_t stripes = 0;
    for (size_t worker = 0; worker < m->worker_count; worker++) {
        struct fusm_column column = fusm_column_of(m, worker);
        while (column.words > stripes && states[column.first + column.words - 1] == 0)
            column.words--;
        stripes = column.words > stripes ? column.words : stripes;
    }
    return stripes;
}

static fusm_status check(const fusm_matcher *m, const fusm_state *states)
{
    return fusm_columns_agree(m, states, fusm_columns_stripes(m, states)) ? FUSM_OK : FUSM_FAULTY;
}

/* It changes nothing unless every stripe can be repaired. */
static fusm_status recover(const fusm_matcher *m, fusm_state *states)
{
    size_t stripes = fusm_columns_stripes(m, states);
    struct stripe stripe;
    for (begin(&stripe, m); stripe.at < stripes; stripe.at++)
        if (!decode(&stripe, states))
            return FUSM_UNRECOVERABLE;
    fusm_columns_recover(m, states, stripes);
    return FUSM_OK;
}

const struct fusm_monitor_calls FUSM_MONITOR_CALLS = {check, recover, fusm_columns_encode,
                                                      worker_of};
