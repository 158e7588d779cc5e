/* Stored states, in the format of docs/formats.md. Only the primaries are stored: the backups
 * follow from them, whichever backups the matcher that loads them has. A compact matcher stores its
 * DFSM primaries and then its rule set's words, or its lexer's. */
#include "fusm_linear.h"
#include "fusm_monitor.h"
#include "index.h"
#include "lexer_words.h"

/* Where each field starts. All are little-endian. */
enum {
    AT_MAGIC = 0,
    AT_VERSION = 4,
    AT_FINGERPRINT = 8,
    AT_OFFSET = 16,
    AT_COUNT = 24,
    AT_STATES = 28,
    WORD = 4,
};

enum {
    MAGIC = 'F' | 'S' << 8 | 'M' << 16 | 'S' << 24,
    PLAIN_VERSION = 1,
    COMPACT_VERSION = 2,
    LEXER_VERSION = 3,
};

static void put_word(unsigned char *bytes, uint32_t word)
{
    for (unsigned i = 0; i < WORD; i++)
        bytes[i] = (unsigned char)(word >> (8 * i));
}

static uint32_t get_word(const unsigned char *bytes)
{
    uint32_t word = 0;
    for (unsigned i = 0; i < WORD; i++)
        word |= (uint32_t)bytes[i] << (8 * i);
    return word;
}

static fusm_state stored_state(const unsigned char *bytes, size_t primary)
{
    return get_word(bytes + AT_STATES + primary * WORD);
}

/* The CRC-32 of zlib and PNG, a bit at a time so that it needs no table. */
static uint32_t checksum(const unsigned char *bytes, size_t size)
{
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < size; i++) {
        crc ^= bytes[i];
        for (unsigned bit = 0; bit < 8; bit++)
            crc = (crc >> 1) ^ (UINT32_C(0xedb88320) & (0 - (crc & 1)));
    }
    return ~crc;
}

/* The matcher of the DFSMs, which may be null. */
static const fusm_matcher *plain_of(const fusm_matcher *m)
{
    return compact_of(m) ? compact_of(m)->plain : m;
}

/* Timed monitors store their own columns, which come first. */
static uint32_t plain_count(const fusm_matcher *m)
{
    if (fusm_monitor_table(m))
        return fusm_monitor_table(m)->monitor_words;
    return plain_of(m) ? plain_of(m)->primary_count : 0;
}

static uint32_t stored_count(const fusm_matcher *m)
{
    if (lexer_of(m))
        return plain_count(m) + LEXER_STORED_WORDS;
    return plain_count(m) + (compact_of(m) ? compact_of(m)->words : 0);
}

static uint32_t version_of(const fusm_matcher *m)
{
    return lexer_of(m) ? LEXER_VERSION : compact_of(m) ? COMPACT_VERSION : PLAIN_VERSION;
}

/* Where a stored state lies in states[]. */
static size_t machine_of(const fusm_matcher *m, size_t stored)
{
    return stored < plain_count(m) ? stored : compact_of(m)->first_word + (stored - plain_count(m));
}

/* The bits that are stored. The rest of a rule set's first word depends on the scan plan. */
static uint32_t stored_bits(const fusm_matcher *m, size_t stored)
{
    return stored == plain_count(m) && !lexer_of(m) ? (1 << RULESET_REPLAY_SHIFT) - 1 : UINT32_MAX;
}

size_t fusm_save_size(const fusm_matcher *m)
{
    return AT_STATES + (size_t)stored_count(m) * WORD + WORD;
}

fusm_status fusm_save(const fusm_matcher *m, const fusm_state *states, uint64_t offset,
                      void *buffer, size_t size)
{
    if (!buffer || size < fusm_save_size(m))
        return FUSM_INVALID;
    if (fusm_check(m, states) != FUSM_OK)
        return FUSM_FAULTY;
    unsigned char *bytes = buffer;
    put_word(bytes + AT_MAGIC, MAGIC);
    put_word(bytes + AT_VERSION, version_of(m));
    put_word(bytes + AT_FINGERPRINT, m->fingerprint[0]);
    put_word(bytes + AT_FINGERPRINT + WORD, m->fingerprint[1]);
    put_word(bytes + AT_OFFSET, (uint32_t)offset);
    put_word(bytes + AT_OFFSET + WORD, (uint32_t)(offset >> 32));
    put_word(bytes + AT_COUNT, stored_count(m));
    for (size_t i = 0; i < stored_count(m); i++)
        put_word(bytes + AT_STATES + i * WORD, states[machine_of(m, i)] & stored_bits(m, i));
    size_t covered = fusm_save_size(m) - WORD;
    put_word(bytes + covered, checksum(bytes, covered));
    return FUSM_OK;
}

static int belongs_to(const fusm_matcher *m, const unsigned char *bytes)
{
    size_t covered = fusm_save_size(m) - WORD;
    return get_word(bytes + AT_MAGIC) == MAGIC && get_word(bytes + AT_VERSION) == version_of(m) &&
           get_word(bytes + AT_FINGERPRINT) == m->fingerprint[0] &&
           get_word(bytes + AT_FINGERPRINT + WORD) == m->fingerprint[1] &&
           get_word(bytes + AT_COUNT) == stored_count(m) &&
           get_word(bytes + covered) == checksum(bytes, covered);
}

static int group_can_reach(const fusm_matcher *plain, const struct index_group *group,
                           const unsigned char *bytes)
{
    const struct index_header *index = plain->index;
    const struct index_layer *layers = index_at(index, group->layers);
    fusm_state inputs[INDEX_MAX_INPUTS];
    uint32_t link = 0;
    for (uint32_t s = 0; s < group->layer_count; s++) {
        for (uint32_t i = 0; i < layers[s].inputs; i++)
            inputs[i] = stored_state(bytes, primary_at(linear_order(plain), layers[s].first + i));
        uint32_t row = fusm_index_find(index, &layers[s], inputs, link);
        if (row == INDEX_NONE)
            return 0;
        if (s + 1 < group->layer_count)
            link = index_outputs(index, &layers[s], row)[0];
    }
    return 1;
}

static int lexer_can_run(const fusm_matcher *m, const unsigned char *bytes)
{
    uint32_t words[LEXER_STORED_WORDS];
    for (size_t i = 0; i < LEXER_STORED_WORDS; i++)
        words[i] = stored_state(bytes, plain_count(m) + i);
    return lexer_words_fit(lexer_of(m), words);
}

static int can_reach(const fusm_matcher *m, const unsigned char *bytes)
{
    for (size_t i = 0; i < stored_count(m); i++)
        if (stored_state(bytes, i) >= fusm_state_count(m, machine_of(m, i)))
            return 0;
    if (lexer_of(m) && !lexer_can_run(m, bytes))
        return 0;
    const struct index_header *index = plain_of(m) ? plain_of(m)->index : NULL;
    for (uint32_t g = 0; index && g < index->group_count; g++)
        if (!group_can_reach(plain_of(m),
                             (const struct index_group *)index_at(index, index->groups) + g, bytes))
            return 0;
    return 1;
}

static void encode_backups(const fusm_matcher *m, fusm_state *states)
{
    const struct index_header *index = m->index;
    const struct index_group *groups = index_at(index, index->groups);
    if (linear_of(m)) {
        linear_of(m)->calls->encode(m, states);
        return;
    }
    if (fusm_monitor_table(m))
        fusm_monitor_calls(m)->encode(m, states, fusm_monitor_table(m)->stripes);
    else
        fusm_index_encode_copies(m, states, 0, m->primary_count);
    for (uint32_t g = 0; g < index->group_count; g++)
        fusm_index_encode_group(m, &groups[g], states);
}

fusm_status fusm_load(const fusm_matcher *m, fusm_state *states, uint64_t *offset,
                      const void *buffer, size_t size)
{
    const unsigned char *bytes = buffer;
    if (!bytes || size < fusm_save_size(m) || !belongs_to(m, bytes) || !can_reach(m, bytes))
        return FUSM_INVALID;
    for (size_t i = 0; i < stored_count(m); i++)
        states[machine_of(m, i)] = stored_state(bytes, i);
    if (plain_of(m))
        encode_backups(plain_of(m), states);
    if (compact_of(m))
        compact_of(m)->calls->complete(m, states);
    if (offset)
        *offset = (uint64_t)get_word(bytes + AT_OFFSET + WORD) << 32 | get_word(bytes + AT_OFFSET);
    return FUSM_OK;
}
