/* Compiling any bytes, and checking what spec.h and dfsm.h promise of the result. */
#include "fuzz.h"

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

static void check_spec(const struct spec *spec, bool lines)
{
    REQUIRE(spec->primaries.count > 0 && spec->events.count <= 256);
    vec_each (primary, &spec->primaries) {
        check_machine(&primary->machine);
        check_spans(primary->spans);
        if (lines && spec->events.count == 0)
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
}

void fuzz_load(const char *path, const uint8_t *data, size_t size)
{
    static const char toggle[] = ".i 1\n.o 1\n1 a b 0\n1 b a 1\n";
    const struct spec_file files[] = {{path, (const char *)data, size},
                                      {"toggle.kiss2", toggle, sizeof toggle - 1}};
    struct spec_source source = {.files = files, .file_count = COUNT_OF(files)};
    *(strstr(path, ".txt") ? &source.pattern_lists : &source.paths) = (string_vec){&path, 1, 1};
    struct spec_options options = {.lines = size % 2 == 1,
                                   .spans = size % 4 == 1,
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
