/* The table is made in this machine's byte order, and turned round at the end if need be. */
#include "backend/object/monitor_table.h"

#include "frontend/bounds.h"

#include <assert.h>
#include <endian.h>
#include <fusm_monitor.h>
#include <string.h>

static_assert((int)MAX_TIMED_MONITORS == (int)FUSM_MAX_MONITORS &&
                  (int)MAX_WITHIN_STATES == (int)FUSM_MAX_RUN_STATES &&
                  SCHEMA_FOREVER == FUSM_NEVER && SCHEMA_NONE == FUSM_NO_FIELD,
              "the front end and the runtime agree");
static_assert(sizeof(struct fusm_monitor) % 8 == 0 && sizeof(struct fusm_monitor_table) % 8 == 0,
              "no target pads them");

/* All but its offsets and places. */
static struct fusm_monitor describe(const struct spec *spec, size_t index)
{
    const struct primary *primary = &spec->primaries.items[index];
    const struct schema_monitor *clauses = &spec->schema->monitors[index];
    struct fusm_monitor monitor = {.within = clauses->within,
                                   .throttle = clauses->throttle,
                                   .idle = clauses->idle,
                                   .key = clauses->key,
                                   .flags = clauses->tracks_starts ? FUSM_TRACKS_STARTS : 0,
                                   .states = primary->machine.states,
                                   .classes = primary->machine.classes,
                                   .later_start = primary->later_start,
                                   .most = {clauses->tracks_starts ? primary->machine.states : 0,
                                            clauses->count, clauses->distinct},
                                   .distinct_field = clauses->distinct_field};
    monitor.words = fusm_column_words(&monitor);
    return monitor;
}

/* Gives a list its place among the entries of an open row, and returns the place after it. */
static uint32_t place_list(struct fusm_monitor *monitor, enum fusm_list list, uint32_t first)
{
    bool one_sum = list == FUSM_ENDS && monitor->within == FUSM_NEVER;
    monitor->first_entry[list] = first;
    if (list == FUSM_VALUES)
        first += fusm_index_room(monitor->most[list]);
    return first + fusm_list_room(one_sum ? MIN(monitor->most[list], 1) : monitor->most[list]);
}

/* All but the offsets. The caller frees it. */
static struct fusm_monitor_table *lay_out(const struct spec *spec, const struct fusion *fusion)
{
    size_t count = spec->primaries.count;
    struct fusm_monitor_table *table =
        alloc_zeroed(sizeof *table + count * sizeof *table->monitors, 1);
    uint32_t entries = 0;
    table->expire = spec->schema->expire;
    table->keys = (uint32_t)spec->schema->key_count;
    table->copies = fusion->copies;
    table->parities = fusion->faults - fusion->copies;
    for (size_t i = 0; i < count; i++) {
        struct fusm_monitor *monitor = &table->monitors[i];
        *monitor = describe(spec, i);
        monitor->first_word = table->monitor_words;
        table->monitor_words += monitor->words;
        table->stripes = MAX(table->stripes, monitor->words);
        for (enum fusm_list list = 0; list < FUSM_LISTS; list++)
            entries = place_list(monitor, list, entries);
    }
    table->row_size =
        (uint32_t)(count * sizeof(struct fusm_monitor_state) + entries * sizeof(struct fusm_entry));
    return table;
}

struct backend_columns backend_columns(const struct spec *spec, const struct fusion *fusion)
{
    struct fusm_monitor_table *table = lay_out(spec, fusion);
    struct backend_columns columns = {.words = (size_t)table->monitor_words * (table->copies + 1) +
                                               (size_t)table->stripes * table->parities,
                                      .workers = spec->primaries.count * (table->copies + 1) +
                                                 table->parities,
                                      .monitor_words = table->monitor_words,
                                      .parity_words = table->stripes,
                                      .scratch = fusm_step_scratch(table)};
    free(table);
    return columns;
}

size_t backend_column_words(const struct spec *spec, size_t primary)
{
    return describe(spec, primary).words;
}

/* ---- Machines ---- */

static void put_word(struct text *out, uint32_t word)
{
    text_append(out, &word, sizeof word);
}

/* In a minimal machine, this is the one state from which no match can end. */
static bool is_dead(const struct dfsm *machine, uint32_t state)
{
    bool dead = !machine->final[state];
    for (uint32_t i = 0; dead && i < machine->classes; i++)
        dead = machine->next[dfsm_edge(machine, state, i)] == state &&
               machine->report[dfsm_edge(machine, state, i)] == 0;
    return dead;
}

static void put_machine(const struct spec *spec, size_t index, struct fusm_monitor *monitor,
                        struct text *out)
{
    const struct dfsm *machine = &spec->primaries.items[index].machine;
    monitor->class_of = (uint32_t)out->size;
    for (unsigned event = 0; event < spec->events.count; event++)
        put_word(out, (uint32_t)machine->class_of[event] << FUSM_CLASS_SHIFT |
                          (byteset_has(&spec->schema->monitors[index].sees, event) ? FUSM_CLASS_SEEN
                                                                                   : 0));
    monitor->final = (uint32_t)out->size;
    uint32_t dead = UINT32_MAX;
    for (uint32_t state = 0; state < machine->states; state++) {
        put_word(out, machine->final[state]);
        dead = is_dead(machine, state) ? state : dead;
    }
    monitor->edges = (uint32_t)out->size;
    for (size_t edge = 0; edge < (size_t)machine->states * machine->classes; edge++)
        put_word(out, machine->next[edge] << FUSM_EDGE_SHIFT |
                          (machine->next[edge] == dead ? FUSM_EDGE_DIES : 0) |
                          (machine->report[edge] != 0 ? FUSM_EDGE_REPORTS : 0));
}

/* ---- The whole ---- */

static void reverse(char *bytes, size_t size)
{
    for (size_t i = 0; i < size / 2; i++) {
        char byte = bytes[i];
        bytes[i] = bytes[size - 1 - i];
        bytes[size - 1 - i] = byte;
    }
}

/* The table and each monitor begin with their 64-bit numbers, and all else is 32 bits. */
static void turn_round(struct text *table, size_t monitors)
{
    const size_t head = sizeof(struct fusm_monitor_table), each = sizeof(struct fusm_monitor);
    for (size_t at = 0, width = 0; at < table->size; at += width) {
        bool wide = at < head ? at < offsetof(struct fusm_monitor_table, keys)
                              : at < head + monitors * each &&
                                    (at - head) % each < offsetof(struct fusm_monitor, key);
        width = wide ? sizeof(uint64_t) : sizeof(uint32_t);
        reverse(table->bytes + at, width);
    }
}

void monitor_table_write(const struct spec *spec, const struct fusion *fusion, bool big_endian,
                         struct text *out)
{
    assert(out->size == 0);
    struct fusm_monitor_table *table = lay_out(spec, fusion);
    size_t count = spec->primaries.count, size = sizeof *table + count * sizeof *table->monitors;
    text_append(out, table, size);
    table->repeat_field = (uint32_t)out->size;
    for (size_t i = 0; i < spec->events.count; i++)
        put_word(out, spec->schema->events[i].repeat_field);
    for (size_t i = 0; i < count; i++)
        put_machine(spec, i, &table->monitors[i], out);
    memcpy(out->bytes, table, size);
    free(table);
    if (big_endian != (BYTE_ORDER == BIG_ENDIAN))
        turn_round(out, count);
}

static void put_field_name(const struct schema *schema, uint32_t field, struct text *out)
{
    const char *name = field != SCHEMA_NONE ? schema->fields[field].name : "";
    text_append(out, name, strlen(name) + 1);
}

void monitor_table_identify(const struct spec *spec, struct text *out)
{
    const struct schema *schema = spec->schema;
    for (size_t i = 0; i < spec->primaries.count; i++) {
        const struct schema_monitor *monitor = &schema->monitors[i];
        const struct schema_key *key = &schema->keys[monitor->key];
        const uint64_t numbers[] = {monitor->within,   monitor->throttle,
                                    monitor->idle,     monitor->count,
                                    monitor->distinct, spec->primaries.items[i].later_start,
                                    key->field_count};
        for (size_t j = 0; j < COUNT_OF(numbers); j++)
            text_put_integer(out, numbers[j], 8, false);
        for (size_t j = 0; j < key->field_count; j++)
            put_field_name(schema, key->fields[j], out);
        put_field_name(schema, monitor->distinct_field, out);
    }
}
