/* Draws each machine with one arrow for all the symbols that share a source, a target and a report.
 * Arrows that report are bold. Silent loops are left out, as in the paper's figures. */
#include "cli/dot.h"

#include "automata/lexer.h"
#include "frontend/source.h"
#include "support/byteset.h"

#include <string.h>

/* Appends text as it must stand between Graphviz's double quotes. */
static void put_escaped(struct text *out, const char *string)
{
    for (; string && *string; string++) {
        if (*string == '&') {
            text_puts(out, "&amp;");
            continue;
        }
        if (*string == '"' || *string == '\\')
            text_puts(out, "\\");
        text_append(out, string, 1);
    }
}

/* A byte as a regex would have it in a class. */
static void put_byte(struct text *label, unsigned byte)
{
    static const char controls[] = "\t\n\r", letters[] = "tnr";
    const char *control = byte ? strchr(controls, (int)byte) : NULL;
    if (control)
        text_printf(label, "\\%c", letters[control - controls]);
    else if (byte <= ' ' || byte > '~')
        text_printf(label, "\\x%02x", byte);
    else
        text_printf(label, "%s%c", strchr("\\[]^-", (int)byte) ? "\\" : "", (int)byte);
}

/* Lists a set with its runs shortened: as bytes, or as numbers with commas between. */
static void put_runs(struct text *label, const struct byteset *set, bool numbers)
{
    size_t start = label->size;
    for (unsigned first = byteset_next(set, 0), last = 0; first < 256;
         first = byteset_next(set, last + 1)) {
        for (last = first; last < 255 && byteset_has(set, last + 1);)
            last++;
        if (last == first + 1)
            last = first;
        if (numbers) {
            text_printf(label, "%s%u", label->size > start ? "," : "", first);
            if (last > first)
                text_printf(label, "-%u", last);
            continue;
        }
        put_byte(label, first);
        if (last > first) {
            text_puts(label, "-");
            put_byte(label, last);
        }
    }
}

/* The events of a KISS2 machine are numbers, not characters. */
static bool reads_numbers(const struct spec *spec)
{
    vec_each (file, &spec->files)
        if (path_is_kiss2(file->path))
            return true;
    return false;
}

/* Of events or of tokens; 0 if the machines read bytes. */
static unsigned count_names(const struct spec *spec)
{
    return (unsigned)(spec->lexer ? spec->lexer->tokens.count : spec->events.count);
}

static void put_symbols(struct text *label, const struct spec *spec, bool numbers,
                        const struct byteset *set)
{
    unsigned count = byteset_count(set);
    if (count_names(spec) > 0) {
        for (unsigned k = byteset_next(set, 0); k < 256; k = byteset_next(set, k + 1))
            text_printf(label, "%s%s", label->size ? ", " : "",
                        spec->lexer ? spec->lexer->tokens.items[k] : spec->events.items[k].name);
    } else if (count == 256) {
        text_puts(label, "any");
    } else if (numbers) {
        put_runs(label, set, true);
    } else if (count == 1) {
        put_byte(label, byteset_next(set, 0));
    } else {
        struct byteset shown = count > 128 ? byteset_complement(*set) : *set;
        text_puts(label, count > 128 ? "[^" : "[");
        put_runs(label, &shown, false);
        text_puts(label, "]");
    }
}

struct drawing {
    const struct spec *spec;
    const struct dfsm *machine;
    const char *const *state_names; /* may be null */
    size_t number;                  /* its place in states[] */
    bool numbers;                   /* its events are shown as numbers */
};

static uint8_t report_of(const struct drawing *drawing, size_t edge)
{
    return drawing->number < drawing->spec->primaries.count ? drawing->machine->report[edge] : 0;
}

static void draw_arrows(struct text *out, const struct drawing *drawing, uint32_t state)
{
    const struct dfsm *machine = drawing->machine;
    unsigned symbols = count_names(drawing->spec) ? count_names(drawing->spec) : 256;
    bool drawn[256] = {false};
    for (unsigned first = 0; first < symbols; first++) {
        if (drawn[first])
            continue;
        size_t edge = dfsm_edge(machine, state, machine->class_of[first]);
        uint8_t report = report_of(drawing, edge);
        struct byteset set = {{0}};
        for (unsigned byte = first; byte < symbols; byte++) {
            size_t other = dfsm_edge(machine, state, machine->class_of[byte]);
            if (machine->next[other] == machine->next[edge] &&
                report_of(drawing, other) == report) {
                drawn[byte] = true;
                byteset_add(&set, byte);
            }
        }
        if (machine->next[edge] == state && !report)
            continue;
        struct text label = {0};
        put_symbols(&label, drawing->spec, drawing->numbers, &set);
        text_printf(out, "    m%zu_%u -> m%zu_%u [label=\"", drawing->number, state,
                    drawing->number, machine->next[edge]);
        put_escaped(out, label.bytes);
        text_printf(out, "\"%s];\n", report ? ", style=bold, color=firebrick" : "");
        text_free(&label);
    }
}

static void draw_machine(struct text *out, const struct drawing *drawing, const char *title)
{
    size_t number = drawing->number;
    bool primary = number < drawing->spec->primaries.count;
    text_printf(out, "  subgraph cluster_%zu {\n    label=\"", number);
    put_escaped(out, title);
    text_printf(out, "\";\n    style=%s;\n", primary ? "solid" : "dashed");
    text_printf(out, "    start%zu [shape=point];\n    start%zu -> m%zu_0;\n", number, number,
                number);
    for (uint32_t state = 0; state < drawing->machine->states; state++) {
        text_printf(out, "    m%zu_%u [label=\"", number, state);
        if (drawing->state_names)
            put_escaped(out, drawing->state_names[state]);
        else
            text_printf(out, "%u", state);
        text_printf(out, "\"%s];\n",
                    primary && drawing->machine->final[state] ? ", peripheries=2" : "");
        draw_arrows(out, drawing, state);
    }
    text_puts(out, "  }\n");
}

void dot_write(const struct spec *spec, const struct fusion *fusion, struct text *out)
{
    text_puts(out, "digraph fusm {\n  rankdir=LR;\n  node [shape=ellipse, width=0.4];\n");
    size_t primaries = spec->primaries.count, count = primaries + fusion->backups.count;
    const struct dfsm **machines = NEW(const struct dfsm *, count);
    for (size_t i = 0; i < count; i++)
        machines[i] = i < primaries ? &spec->primaries.items[i].machine
                                    : fusion->backups.items[i - primaries].machine;

    bool numbers = reads_numbers(spec);
    for (size_t i = 0; i < count; i++) {
        if (!machines[i])
            continue;
        const struct primary *primary = i < primaries ? &spec->primaries.items[i] : NULL;
        struct drawing drawing = {spec, machines[i], primary ? primary->state_names : NULL, i,
                                  numbers && (!primary || primary->state_names)};
        struct text title = {0};
        text_puts(&title, primary ? primary->name : fusion->backups.items[i - primaries].name);
        for (size_t twin = MAX(i + 1, primaries); twin < count; twin++)
            if (machines[twin] == machines[i]) {
                text_printf(&title, " = %s", fusion->backups.items[twin - primaries].name);
                machines[twin] = NULL;
            }
        draw_machine(out, &drawing, title.bytes);
        text_free(&title);
    }
    free((void *)machines);
    text_puts(out, "}\n");
}
