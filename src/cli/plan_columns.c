/* The plan of a timed spec, whose monitors are protected by parity and have no scan of their own.
 */
#include "cli/plan_columns.h"

#include <jansson.h>
#include <string.h>

static const char *key_name(const struct schema *schema, size_t primary, struct arena *arena)
{
    const struct schema_key *key = &schema->keys[schema->monitors[primary].key];
    const char *name = key->field_count > 0 ? "" : schema->has_key_regex ? "(key)" : "(none)";
    for (size_t i = 0; i < key->field_count; i++)
        name = arena_printf(arena, "%s%s%s", name, i > 0 ? " " : "",
                            schema->fields[key->fields[i]].name);
    return name;
}

static void write_table(const struct spec *spec, const struct fusion *fusion, struct arena *arena,
                        struct text *out)
{
    struct backend_columns sizes = backend_columns(spec, fusion);
    int width = (int)strlen("Primary");
    vec_each (primary, &spec->primaries)
        width = MAX(width, (int)strlen(primary->name));
    text_printf(out, "%-*s  States   Words  Key\n", width, "Primary");
    for (size_t i = 0; i < spec->primaries.count; i++)
        text_printf(out, "%-*s  %6u  %6zu  %s\n", width, spec->primaries.items[i].name,
                    spec->primaries.items[i].machine.states, backend_column_words(spec, i),
                    key_name(spec->schema, i, arena));
    if (fusion->faults == 0) {
        text_puts(out, "\nWith 0 faults, no state is protected.\n");
        return;
    }
    text_printf(out,
                "\nCost of backups    Parity  Replication\n"
                "workers          %8zu  %11zu\nwords            %8zu  %11zu\n\n"
                "Words are the most that one key can need. Copies of each monitor: %u. Parity "
                "columns over all of them: %u.\nMinimum distance %u: corrects c lost and l wrong "
                "workers whenever c + 2l <= %u.\n",
                sizes.workers - spec->primaries.count, fusion->faults * spec->primaries.count,
                sizes.words - sizes.monitor_words, fusion->faults * sizes.monitor_words,
                fusion->copies, fusion->faults - fusion->copies, fusion->faults + 1,
                fusion->faults);
}

static json_t *cost_json(size_t workers, size_t words)
{
    return json_pack("{sI sI}", "workers", (json_int_t)workers, "words", (json_int_t)words);
}

static void write_json(const struct spec *spec, const struct fusion *fusion, struct arena *arena,
                       struct text *out)
{
    struct backend_columns sizes = backend_columns(spec, fusion);
    size_t count = spec->primaries.count;
    json_t *primaries = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(primaries,
                              json_pack("{ss si sI ss}", "name", spec->primaries.items[i].name,
                                        "states", (int)spec->primaries.items[i].machine.states,
                                        "words", (json_int_t)backend_column_words(spec, i), "key",
                                        key_name(spec->schema, i, arena)));
    json_t *root =
        json_pack("{si si si so so so}", "faults", (int)fusion->faults, "copies",
                  (int)fusion->copies, "min_distance", (int)fusion->faults + 1, "replication",
                  cost_json(fusion->faults * count, fusion->faults * sizes.monitor_words), "parity",
                  cost_json(sizes.workers - count, sizes.words - sizes.monitor_words), "primaries",
                  primaries);
    char *dump = json_dumps(root, JSON_INDENT(2));
    text_printf(out, "%s\n", dump ? dump : "");
    free(dump);
    json_decref(root);
}

void plan_write_columns(const struct compilation *compilation, bool json, struct text *out)
{
    struct arena arena = {0};
    (json ? write_json : write_table)(&compilation->spec, &compilation->fusion, &arena, out);
    arena_free(&arena);
}
