/* States are stored as records from fusm_save, which name their primaries and load whatever the
 * backups are. Keys with the same states share a record. Timed monitors' rows hardly ever are the
 * same, and are stored as the monitors' own columns. */
#include "scan/state_format.h"

#include "support/hash.h"
#include "support/map.h"

#include <string.h>

#define MAGIC "FUSMSCAN"

enum {
    MAGIC_SIZE = sizeof MAGIC - 1,
    PLAIN_VERSION = 1,
    TIMED_VERSION = 2, /* has the clock */
    BATCH_SIZE = 64 << 10,
};

/* ---- Writing ---- */

struct writer {
    FILE *file;
    XXH3_state_t *hash;
    struct text batch;
    const fusm_matcher *matcher;
    uint8_t *record;
};

static void put_number(struct writer *writer, uint64_t number, unsigned width)
{
    text_put_integer(&writer->batch, number, width, false);
}

static void put_record(struct writer *writer, const fusm_state *states, uint64_t offset)
{
    size_t size = fusm_save_size(writer->matcher);
    fusm_save(writer->matcher, states, offset, writer->record, size);
    text_append(&writer->batch, writer->record, size);
}

static void write_batch(struct writer *writer)
{
    XXH3_64bits_update(writer->hash, writer->batch.bytes, writer->batch.size);
    fwrite(writer->batch.bytes, 1, writer->batch.size, writer->file);
    writer->batch.size = 0;
}

static void put_key(struct writer *writer, const struct key_entry *entry)
{
    put_number(writer, entry->key_size, 2);
    text_append(&writer->batch, entry->key, entry->key_size);
    if (writer->batch.size >= BATCH_SIZE)
        write_batch(writer);
}

static bool put_keys(struct writer *writer, struct monitors *monitors)
{
    struct map values = {0};
    bool sound = true;
    put_number(writer, monitors->keys.count, 8);
    for (struct key_entry entry = {0}; sound && key_next(&monitors->keys, &entry);) {
        bool added = false;
        put_number(writer, map_add(&values, entry.value, monitors->keys.value_size, &added), 4);
        if (added) {
            const fusm_state *states = monitors_unpack(monitors, entry.value);
            sound = states != NULL;
            if (sound)
                put_record(writer, states, 0);
        }
        put_key(writer, &entry);
    }
    map_free(&values);
    return sound;
}

static bool put_timed_keys(struct writer *writer, struct timed_monitors *timed)
{
    struct text words = {0};
    struct timed_row row;
    bool sound = true;
    timed_sweep(&timed->table);
    put_number(writer, timed->table.keys.count, 8);
    for (struct key_entry entry = {0}; sound && timed_next(&timed->table, &entry, &row);) {
        sound = timed_unpack(timed, row);
        words.size = 0;
        columns_write(&timed->columns, fusm_primaries(writer->matcher), &words);
        put_number(writer, words.size, 4);
        text_append(&writer->batch, words.bytes, words.size);
        put_key(writer, &entry);
    }
    text_free(&words);
    return sound;
}

static void put_instant(struct writer *writer, struct instant instant)
{
    put_number(writer, (uint64_t)instant.ms, 8);
    put_number(writer, (uint64_t)instant.year_start, 8);
    put_number(writer, instant.calendar, 1);
}

static void put_clock(struct writer *writer, const struct clock *clock)
{
    put_instant(writer, clock->now);
    put_instant(writer, clock->before);
    put_number(writer, clock->leapt, 1);
    put_number(writer, clock->behind, 4);
    put_number(writer, (uint64_t)clock->offset, 8);
}

static bool has_clock(const struct stream *stream)
{
    return stream->schema && (stream->schema->timed || stream->schema->time != TIME_NONE);
}

bool state_write(struct stream *stream, FILE *file)
{
    const fusm_matcher *matcher = stream->guard->matcher;
    if (!guard_states(stream->guard, stream->states))
        return false;
    struct writer writer = {.file = file, .hash = XXH3_createState(), .matcher = matcher};
    if (!writer.hash)
        return diag_error(stream->guard->diag, "out of memory");
    XXH3_64bits_reset(writer.hash);
    writer.record = NEW(uint8_t, fusm_save_size(matcher));
    text_puts(&writer.batch, MAGIC);
    put_number(&writer, has_clock(stream) ? TIMED_VERSION : PLAIN_VERSION, 4);
    put_number(&writer, fusm_save_size(matcher), 4);
    put_record(&writer, stream->states, stream->offset);
    put_number(&writer, stream->open_line.size, 8);
    text_append(&writer.batch, stream->open_line.bytes, stream->open_line.size);
    if (has_clock(stream))
        put_clock(&writer, &stream->clock);
    bool sound = schema_is_timed(stream->schema) ? put_timed_keys(&writer, &stream->timed)
                                                 : put_keys(&writer, &stream->monitors);
    write_batch(&writer);
    put_number(&writer, XXH3_64bits_digest(writer.hash), STATE_CHECKSUM_SIZE);
    write_batch(&writer);
    XXH3_freeState(writer.hash);
    text_free(&writer.batch);
    free(writer.record);
    return sound;
}

/* ---- Reading ---- */

struct reader {
    const uint8_t *at;
    size_t left;
    bool short_of_bytes; /* once set, nothing more is taken */
    uint64_t version;
    size_t record_size;
    const char *name;
    struct diag *diag;
};

/* Null if there are too few bytes. */
static const uint8_t *take(struct reader *reader, uint64_t size)
{
    reader->short_of_bytes |= size > reader->left;
    if (reader->short_of_bytes)
        return NULL;
    reader->at += size;
    reader->left -= size;
    return reader->at - size;
}

/* 0 if there are too few bytes. */
static uint64_t take_number(struct reader *reader, unsigned width)
{
    const uint8_t *bytes = take(reader, width);
    uint64_t number = 0;
    while (bytes && width-- > 0)
        number = number << 8 | bytes[width];
    return number;
}

static bool damaged(const struct reader *reader)
{
    return diag_error(reader->diag,
                      "the state file %s is damaged; restore it, or remove it to start afresh",
                      reader->name);
}

typedef VEC(uint8_t) byte_vec;

static bool take_value(struct reader *reader, struct monitors *monitors, byte_vec *values)
{
    const uint8_t *record = take(reader, reader->record_size);
    if (!record || fusm_load(monitors->guard->matcher, monitors->states, NULL, record,
                             reader->record_size) != FUSM_OK)
        return false;
    vec_reserve(values, values->count + monitors->keys.value_size);
    row_pack(&monitors->layout, monitors->states, values->items + values->count);
    values->count += monitors->keys.value_size;
    return true;
}

static bool take_key(struct reader *reader, struct monitors *monitors, byte_vec *values)
{
    uint64_t place = take_number(reader, 4) * monitors->keys.value_size;
    if (place > values->count || (place == values->count && !take_value(reader, monitors, values)))
        return damaged(reader);
    size_t size = take_number(reader, 2);
    const char *key = (const char *)take(reader, size);
    if (!key)
        return damaged(reader);
    return key_set(&monitors->keys, key_of(&monitors->keys, key, size), values->items + place,
                   reader->diag);
}

static bool take_timed_key(struct reader *reader, struct timed_monitors *timed)
{
    struct columns *columns = &timed->columns;
    const fusm_matcher *matcher = columns->matcher;
    size_t words_size = take_number(reader, 4);
    const uint8_t *words = take(reader, words_size);
    size_t size = take_number(reader, 2);
    const uint8_t *key = take(reader, size);
    if (!key || size == 0 || key[0] >= fusm_monitor_table(matcher)->keys ||
        !columns_read(columns, fusm_primaries(matcher), words, words_size))
        return damaged(reader);
    fusm_columns_encode(matcher, columns->states, columns->stripes);
    return fusm_columns_agree(matcher, columns->states, columns->stripes)
               ? timed_adopt(timed, (const char *)key, size)
               : damaged(reader);
}

static struct instant take_instant(struct reader *reader)
{
    struct instant instant;
    instant.ms = (int64_t)take_number(reader, 8);
    instant.year_start = (int64_t)take_number(reader, 8);
    instant.calendar = (enum calendar)take_number(reader, 1);
    return instant;
}

static bool take_clock(struct reader *reader, struct clock *clock)
{
    clock->now = take_instant(reader);
    clock->before = take_instant(reader);
    clock->leapt = take_number(reader, 1) != 0;
    clock->behind = (uint32_t)take_number(reader, 4);
    clock->offset = (int64_t)take_number(reader, 8);
    return clock_is_valid(clock);
}

static bool take_events(struct reader *reader, struct stream *stream)
{
    uint64_t size = take_number(reader, 8);
    const uint8_t *line = take(reader, size);
    if (reader->version == TIMED_VERSION && !take_clock(reader, &stream->clock))
        return damaged(reader);
    uint64_t count = take_number(reader, 8);
    if (reader->short_of_bytes || (!stream_has_events(stream) && count > 0) ||
        (stream_has_tokens(stream)   ? size > stream->offset
         : stream_has_events(stream) ? memchr(line, '\n', size) != NULL
                                     : size > 0))
        return damaged(reader);
    text_append(&stream->open_line, line, size);
    byte_vec values = {0};
    bool sound = true;
    for (; sound && count > 0; count--)
        sound = schema_is_timed(stream->schema) ? take_timed_key(reader, &stream->timed)
                                                : take_key(reader, &stream->monitors, &values);
    vec_free(&values);
    return sound && (reader->left == 0 || damaged(reader));
}

/* Checks the magic, the checksum and the version, and leaves the reader on what they enclose. */
static bool take_envelope(struct reader *reader)
{
    const uint8_t *bytes = reader->at;
    size_t size = reader->left;
    if (size == 0)
        return diag_error(reader->diag, "the state file %s is empty; remove it to start afresh",
                          reader->name);
    if (memcmp(bytes, MAGIC, MIN(size, MAGIC_SIZE)) != 0)
        return diag_error(reader->diag, "%s is not a state file of fusm scan", reader->name);
    take(reader, MAGIC_SIZE);
    reader->version = take_number(reader, 4);
    if (reader->short_of_bytes || reader->left < STATE_CHECKSUM_SIZE)
        return damaged(reader);
    reader->left -= STATE_CHECKSUM_SIZE;
    struct reader tail = {.at = reader->at + reader->left, .left = STATE_CHECKSUM_SIZE};
    if (take_number(&tail, STATE_CHECKSUM_SIZE) != hash_bytes(bytes, size - STATE_CHECKSUM_SIZE))
        return damaged(reader);
    return reader->version == PLAIN_VERSION || reader->version == TIMED_VERSION ||
           diag_error(reader->diag,
                      "the state file %s has version %ju, and this fusm reads only %d and %d",
                      reader->name, (uintmax_t)reader->version, PLAIN_VERSION, TIMED_VERSION);
}

bool state_read(struct stream *stream, const void *bytes, size_t size, const char *name)
{
    struct reader reader = {.at = bytes, .left = size, .name = name, .diag = stream->guard->diag};
    if (!take_envelope(&reader))
        return false;
    reader.record_size = take_number(&reader, 4);
    const uint8_t *record = take(&reader, reader.record_size);
    if (!record)
        return damaged(&reader);
    if (fusm_load(stream->guard->matcher, stream->states, &stream->offset, record,
                  reader.record_size) != FUSM_OK)
        return diag_error(reader.diag,
                          "the state file %s belongs to other patterns, machines or events; use "
                          "the spec that wrote it, or another file",
                          name);
    return take_events(&reader, stream);
}

/* The stream's own record follows the magic, the version and the records' size. */
enum saved_layout state_layout(const uint8_t head[STATE_HEAD_SIZE])
{
    const uint8_t *record = head + MAGIC_SIZE + 2 * sizeof(uint32_t);
    if (memcmp(head, MAGIC, MAGIC_SIZE) != 0)
        return SAVED_NOTHING;
    return memcmp(record, "FSMS\2\0\0", 8) == 0 ? SAVED_COMPACT : SAVED_PLAIN;
}
