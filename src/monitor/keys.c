/* Linear probing over 8-byte slots that point into one array of entries. A slot holds the top bits
 * of its key's hash, which are also its home, so growing reads no key and runs through both arrays
 * in order. Removal shifts slots back, and dead entries are squeezed out once they are a third. */
#include "monitor/keys.h"

#include <assert.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <time.h>
#include <unistd.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum {
    ENTRY_UNIT = 4,
    HEADER_SIZE = sizeof(uint16_t),
    LEAST_SLOT_BITS = 6,
    LEAST_DEAD_BYTES = 16 << 10, /* that are worth a squeeze */
    HUGE_PAGE = 2 << 20,
    MALLOC_HEAD = 64, /* at most */
};

/* Of Linux 6.1. Earlier ones refuse it, which costs only speed. */
#ifndef MADV_COLLAPSE
#define MADV_COLLAPSE 25
#endif

#define MAX_ENTRY_BYTES ((uint64_t)(UINT32_MAX - 1) * ENTRY_UNIT)

struct key_slot {
    uint32_t hash;
    uint32_t entry; /* its offset in ENTRY_UNITs, plus one; 0 in a free slot */
};

static bool is_zero(const void *value, size_t size)
{
    const unsigned char *bytes = value;
    while (size > 0 && bytes[size - 1] == 0)
        size--;
    return size == 0;
}

static size_t entry_size(const struct key_table *table, size_t key_size)
{
    return (HEADER_SIZE + table->value_size + key_size + ENTRY_UNIT - 1) / ENTRY_UNIT * ENTRY_UNIT;
}

static size_t key_size_of(const unsigned char *entry)
{
    uint16_t size = 0;
    memcpy(&size, entry, sizeof size);
    return size;
}

static unsigned char *entry_of(const struct key_table *table, const struct key_slot *slot)
{
    return table->entries.items + (size_t)(slot->entry - 1) * ENTRY_UNIT;
}

static size_t home_of(const struct key_table *table, uint32_t hash)
{
    return hash >> (32 - table->slot_bits);
}

static size_t slot_mask(const struct key_table *table)
{
    return ((size_t)1 << table->slot_bits) - 1;
}

/* The advice covers whole pages, since realloc would have to copy a mapping that it had split. */
static void advise_if_large(void *memory, size_t size, int advice)
{
    size_t before = (uintptr_t)memory % (size_t)sysconf(_SC_PAGESIZE);
    if (size >= 2 * HUGE_PAGE)
        madvise((char *)memory - before, before + size, advice);
}

/* They spare a miss in the TLB on each lookup. */
static void prefer_large_pages(void *memory, size_t size)
{
    advise_if_large(memory, size, MADV_HUGEPAGE);
}

void key_table_join_pages(const struct key_table *table)
{
    advise_if_large(table->slots, sizeof(struct key_slot) << table->slot_bits, MADV_COLLAPSE);
    advise_if_large(table->entries.items, table->entries.count, MADV_COLLAPSE);
}

/* Gives the table fresh, free slots. */
static void new_slots(struct key_table *table, unsigned bits)
{
    table->slot_bits = bits;
    table->slots = alloc_zeroed(sizeof(struct key_slot) << bits, 1);
    prefer_large_pages(table->slots, sizeof(struct key_slot) << bits);
}

/* The kernel aligns a mapping, and so moves its large pages whole, if its size is a multiple. */
static void resize_entries(struct key_table *table, size_t least)
{
    size_t pages = (least + MALLOC_HEAD + HUGE_PAGE - 1) / HUGE_PAGE;
    table->entries.capacity = pages > 2 ? pages * HUGE_PAGE - MALLOC_HEAD : least;
    table->entries.items = alloc_resize(table->entries.items, table->entries.capacity, 1);
    prefer_large_pages(table->entries.items, table->entries.capacity);
}

static void place(struct key_table *table, struct key_slot slot)
{
    size_t at = home_of(table, slot.hash);
    while (table->slots[at].entry != 0)
        at = (at + 1) & slot_mask(table);
    table->slots[at] = slot;
}

struct key_table key_table_new(size_t value_size, size_t limit)
{
    struct key_table table = {.value_size = value_size, .limit = MIN(limit, KEYS_MAX_LIMIT)};
    if (getrandom(&table.seed, sizeof table.seed, GRND_NONBLOCK) != sizeof table.seed)
        table.seed = (uint64_t)time(NULL) ^ (uintptr_t)&table;
    new_slots(&table, LEAST_SLOT_BITS);
    return table;
}

void key_table_free(struct key_table *table)
{
    free(table->slots);
    vec_free(&table->entries);
    *table = (struct key_table){0};
}

bool key_check_size(size_t size, const char *file, uint64_t line, struct diag *diag)
{
    return size <= KEY_MAX_SIZE ||
           diag_error(diag,
                      "%s:%ju: the key has %zu bytes, and the limit is %d; bound the repeats in "
                      "the spec's `key`",
                      file, (uintmax_t)line, size, KEY_MAX_SIZE);
}

struct key key_of(const struct key_table *table, const char *bytes, size_t size)
{
    assert(size <= KEY_MAX_SIZE);
    struct key key = {size > 0 ? bytes : "", size, 0};
    key.hash = (uint32_t)(XXH3_64bits_withSeed(key.bytes, size, table->seed) >> 32);
    __builtin_prefetch(&table->slots[home_of(table, key.hash)]);
    return key;
}

void key_prefetch(const struct key_table *table, struct key key)
{
    size_t at = home_of(table, key.hash);
    while (table->slots[at].entry != 0 && table->slots[at].hash != key.hash)
        at = (at + 1) & slot_mask(table);
    if (table->slots[at].entry == 0)
        return;
    const unsigned char *entry = entry_of(table, &table->slots[at]);
    __builtin_prefetch(entry);
    __builtin_prefetch(entry +
                       MIN(entry_size(table, key.size),
                           table->entries.count - (size_t)(entry - table->entries.items)) -
                       1);
}

/* The slot that holds the key, or the free one where it belongs. */
static struct key_slot *probe(const struct key_table *table, struct key key)
{
    for (size_t at = home_of(table, key.hash);; at = (at + 1) & slot_mask(table)) {
        struct key_slot *slot = &table->slots[at];
        if (slot->entry == 0)
            return slot;
        if (slot->hash != key.hash)
            continue;
        const unsigned char *entry = entry_of(table, slot);
        if (key_size_of(entry) == key.size &&
            memcmp(entry + HEADER_SIZE + table->value_size, key.bytes, key.size) == 0)
            return slot;
    }
}

void *key_get(const struct key_table *table, struct key key)
{
    const struct key_slot *slot = probe(table, key);
    return slot->entry != 0 ? entry_of(table, slot) + HEADER_SIZE : NULL;
}

static void point_at(const struct key_table *table, const unsigned char *stored,
                     struct key_entry *entry)
{
    entry->key_size = key_size_of(stored);
    entry->value = stored + HEADER_SIZE;
    entry->key = (const char *)stored + HEADER_SIZE + table->value_size;
}

bool key_next_with_hash(const struct key_table *table, uint32_t hash, struct key_entry *entry)
{
    const struct key_slot *slot = NULL;
    do
        slot = &table->slots[(home_of(table, hash) + entry->next++) & slot_mask(table)];
    while (slot->entry != 0 && slot->hash != hash);
    if (slot->entry != 0)
        point_at(table, entry_of(table, slot), entry);
    return slot->entry != 0;
}

bool key_next(const struct key_table *table, struct key_entry *entry)
{
    while (entry->next < table->entries.count) {
        point_at(table, table->entries.items + entry->next, entry);
        entry->next += entry_size(table, entry->key_size);
        if (!is_zero(entry->value, table->value_size))
            return true;
    }
    return false;
}

static void grow(struct key_table *table)
{
    struct key_slot *old = table->slots;
    size_t old_count = slot_mask(table) + 1;
    new_slots(table, table->slot_bits + 1);
    for (size_t i = 0; i < old_count; i++)
        if (old[i].entry != 0)
            place(table, old[i]);
    free(old);
}

/* Drops the dead entries, and sizes the slots for the others. */
static void squeeze(struct key_table *table)
{
    unsigned bits = LEAST_SLOT_BITS;
    while (table->count > (size_t)1 << (bits - 1))
        bits++;
    free(table->slots);
    new_slots(table, bits);
    size_t kept = 0;
    for (struct key_entry entry = {0}; key_next(table, &entry);) {
        size_t size = entry_size(table, entry.key_size);
        place(table, (struct key_slot){key_of(table, entry.key, entry.key_size).hash,
                                       (uint32_t)(kept / ENTRY_UNIT + 1)});
        memmove(table->entries.items + kept, table->entries.items + entry.next - size, size);
        kept += size;
    }
    assert(kept + table->dead_bytes == table->entries.count);
    table->entries.count = kept;
    resize_entries(table, MIN(table->entries.capacity, kept + kept / 2 + 2 * LEAST_DEAD_BYTES));
    table->dead_bytes = 0;
}

void key_filter(struct key_table *table, bool (*keep)(void *context, const void *value),
                void *context)
{
    for (struct key_entry entry = {0}; key_next(table, &entry);) {
        if (keep(context, entry.value))
            continue;
        memset((void *)entry.value, 0, table->value_size);
        table->count--;
        table->dead_bytes += entry_size(table, entry.key_size);
    }
    squeeze(table);
}

static void remove_key(struct key_table *table, struct key_slot *slot, size_t key_size)
{
    size_t mask = slot_mask(table), hole = (size_t)(slot - table->slots);
    for (size_t at = (hole + 1) & mask; table->slots[at].entry != 0; at = (at + 1) & mask) {
        size_t from_home = (at - home_of(table, table->slots[at].hash)) & mask;
        if (from_home >= ((at - hole) & mask)) {
            table->slots[hole] = table->slots[at];
            hole = at;
        }
    }
    table->slots[hole] = (struct key_slot){0};
    table->count--;
    table->dead_bytes += entry_size(table, key_size);
    if (table->dead_bytes >= LEAST_DEAD_BYTES && table->dead_bytes > table->entries.count / 3)
        squeeze(table);
}

static bool add_key(struct key_table *table, struct key_slot *slot, struct key key,
                    const void *value, struct diag *diag)
{
    size_t start = table->entries.count, size = entry_size(table, key.size);
    if (table->count >= table->limit)
        return diag_error(diag, "more than %zu keys hold a state; raise the limit with --max-keys",
                          table->limit);
    if ((uint64_t)start + size > MAX_ENTRY_BYTES)
        return diag_error(diag, "the keys and their states pass the limit of 16 GiB");
    if (start + size > table->entries.capacity)
        resize_entries(table, 2 * start + size);
    table->entries.count += size;
    unsigned char *entry = table->entries.items + start;
    memcpy(entry, &(uint16_t){(uint16_t)key.size}, HEADER_SIZE);
    memcpy(entry + HEADER_SIZE, value, table->value_size);
    memcpy(entry + HEADER_SIZE + table->value_size, key.bytes, key.size);
    *slot = (struct key_slot){key.hash, (uint32_t)(start / ENTRY_UNIT + 1)};
    if (++table->count > (size_t)3 << (table->slot_bits - 2))
        grow(table);
    return true;
}

bool key_set(struct key_table *table, struct key key, const void *value, struct diag *diag)
{
    struct key_slot *slot = probe(table, key);
    bool zero = is_zero(value, table->value_size);
    if (slot->entry == 0)
        return zero || add_key(table, slot, key, value, diag);
    memmove(entry_of(table, slot) + HEADER_SIZE, value, table->value_size);
    if (zero)
        remove_key(table, slot, key.size);
    return true;
}

bool key_replace(struct key_table *table, struct key key, void *stored, const void *value,
                 struct diag *diag)
{
    bool zero = is_zero(value, table->value_size);
    if (!stored || zero)
        return (!stored && zero) || key_set(table, key, value, diag);
    memmove(stored, value, table->value_size);
    return true;
}
