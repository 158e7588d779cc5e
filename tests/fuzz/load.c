/* Compiling any bytes, and checking what spec.h and dfsm.h promise of the result. */
#include "fuzz.h"

#include "automata/lexer.h"
#include "support/encoding.h"

#include <string.h>

enum {
    FEW_STATES = 300
};

static void check_machine(const struct dfsm *machine)
{
    REQUIRE(machine->states >= 1 && machine->classes >= 1 && machine->classes <= 256);
    for (unsigned byte = 0; byte < 256; byte++)
        REQUIRE(machine->class_of[byte] < machine->classes);
    for (size_t edge = 0; edge < (size_t)machine->states * machine->classes; edge++)
        REQUIRE(machine->next[edge] < machine->states && machine->report[edge] <= 3);
}

static void check_line_machine(const struct dfsm *machine)
{
    for (uint32_t state = 0; state < machine->states; state++)
        REQUIRE(dfsm_step(machine, state, '\n') == 0 && !machine->final[state]);
}

static void check_spans(const struct span_machines *spans)
{
    if (!spans)
        return;
    check_machine(&spans->reverse);
    check_machine(&spans->forward);
    for (unsigned byte = 0; byte < 256; byte++)
        REQUIRE(spans->forward_entry[byte] < spans->forward.states);
}

static void check_schema(const struct spec *spec)
{
    const struct schema *schema = spec->schema;
    REQUIRE(schema->event_count == spec->events.count);
    REQUIRE(schema->time != TIME_FIELD || schema->time_field < schema->field_count);
    for (size_t i = 0; i < spec->primaries.count; i++) {
        const struct schema_monitor *monitor = &schema->monitors[i];
        REQUIRE(monitor->key < schema->key_count);
        REQUIRE(monitor->distinct == 0 || monitor->distinct_field < schema->field_count);
        for (size_t j = 0; j < schema->keys[monitor->key].field_count; j++)
            REQUIRE(schema->keys[monitor->key].fields[j] < schema->field_count);
    }
    for (const struct schema_event *event = schema->events;
         event < schema->events + schema->event_count; event++) {
        REQUIRE(event->repeat_field == SCHEMA_NONE || event->repeat_field < schema->field_count);
        for (size_t i = 0; i < event->condition_count; i++)
            REQUIRE(event->conditions[i].field < schema->field_count &&
                    event->conditions[i].search < spec->searches.count);
        for (size_t i = 0; i < schema->field_count; i++)
            REQUIRE(event->groups[i] == 0 ||
                    (event->search < spec->searches.count &&
                     event->groups[i] <= spec->searches.items[event->search]->groups));
    }
}

static void check_spec(const struct spec *spec, bool lines)
{
    REQUIRE((spec->primaries.count > 0 || spec->lexer) && spec->events.count <= 256);
    if (spec->lexer)
        lexer_check(spec->lexer);
    vec_each (primary, &spec->primaries) {
        check_machine(&primary->machine);
        check_spans(primary->spans);
        if (lines && spec->events.count == 0 && !spec->lexer)
            check_line_machine(&primary->machine);
        for (uint32_t state = 0; primary->state_names && state < primary->machine.states; state++)
            REQUIRE(primary->state_names[state][0] != '\0');
    }
    vec_each (event, &spec->events)
        if (event->machine) {
            check_machine(event->machine);
            check_line_machine(event->machine);
        }
    check_spans(spec->key);
    if (spec->schema)
        check_schema(spec);
}

void fuzz_load(const char *path, const uint8_t *data, size_t size)
{
    static const char toggle[] = ".i 1\n.o 1\n1 a b 0\n1 b a 1\n";
    const struct spec_file files[] = {{path, (const char *)data, size},
                                      {"toggle.kiss2", toggle, sizeof toggle - 1}};
    struct spec_source source = {.files = files, .file_count = COUNT_OF(files)};
    *(strstr(path, ".txt") ? &source.pattern_lists : &source.paths) = (string_vec){&path, 1, 1};
    source.style = (struct regex_style){.caseless = size % 11 == 0,
                                        .fixed = size % 13 == 0,
                                        .words = size % 10 == 3,
                                        .lines = size % 10 == 7};
    struct spec_options options = {.lines = size % 2 == 1,
                                   .backward = size % 10 == 3,
                                   .spans = size % 4 == 1,
                                   .captures = size % 4 == 3,
                                   .fields = size % 5 == 0,
                                   .skip_invalid = size % 7 == 0,
                                   .skip_oversized = size % 3 == 0,
                                   .max_states = FEW_STATES};

    char *said = NULL;
    size_t said_size = 0;
    struct diag diag = {.stream = open_memstream(&said, &said_size)};
    struct spec spec;
    bool loaded = spec_load(&spec, &source, &options, &diag);
    REQUIRE(diag.stream && fclose(diag.stream) == 0);
    REQUIRE(loaded == (diag.errors == 0) && (loaded || strstr(said, "error: ")));
    REQUIRE(encoding_utf8_prefix(said, said_size) == said_size);
    for (size_t i = 0; i < said_size; i++)
        REQUIRE((unsigned char)said[i] >= ' ' || said[i] == '\n');
    if (loaded)
        check_spec(&spec, options.lines);
    spec_free(&spec);
    free(said);
}
