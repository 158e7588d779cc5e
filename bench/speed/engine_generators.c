/* re2c and Ragel -G2. Neither reports every match end of a regex set by itself, so each is given
 * fusm's minimal machine, or the product of a set's machines, written out state by state in its own
 * syntax. Both get the easier job: the text comes in one piece, and a match is tallied in line, not
 * through a callback. re2c finds the end by a sentinel, so it checks no bounds. cc -O2 compiles
 * their output. */
#include "speed/engine.h"
#include "speed/speed.h"

#include "automata/product.h"
#include "support/map.h"

#include <string.h>

enum {
    MOST_STATES = 700, /* beyond this the C compiler takes most of the benchmark's time */
    QUICK_STATES = 60,
    SENTINEL = 0xff,
};

#define QUOTE(...) #__VA_ARGS__
#define EXPAND(...) QUOTE(__VA_ARGS__)

typedef uint32_t generated_code(const char *bytes, size_t size, struct answer *answer);

static const char prologue[] =
    "#include <stddef.h>\n#include <stdint.h>\n"
    "struct answer { uint64_t matches, digest; };\n"
    "#define ADD(primary, end) " EXPAND(ANSWER_ADD(
        tally, primary,
        end)) ";\n"
              "#define AT ((uint64_t)(p - bytes))\n"
              "uint32_t scan(const unsigned char *bytes, size_t size, struct answer *answer) {\n"
              "const unsigned char *p = bytes, *pe = bytes + size;\n"
              "struct answer tally = {0, 0};\nuint32_t state = 0;\n";
static const char epilogue[] = "done: *answer = tally;\nreturn state;\n}\n";

/* A machine whose reports are C statements, in which AT is the offset of the byte being read. */
struct chart {
    const struct spec *spec;
    struct product *product;
    struct text *on_edge; /* by dfsm_edge */
    struct text *on_end;  /* by state */
};

static void add_member(void *context, size_t label, const uint32_t *member_state)
{
    struct chart *chart = context;
    const struct dfsm *whole = &chart->product->machine;
    const struct dfsm *member = &chart->spec->primaries.items[label].machine;
    uint8_t sample[256];
    for (unsigned byte = 0; byte < 256; byte++)
        sample[whole->class_of[byte]] = (uint8_t)byte;
    for (uint32_t state = 0; state < whole->states; state++) {
        for (uint32_t c = 0; c < whole->classes; c++) {
            struct text *code = &chart->on_edge[dfsm_edge(whole, state, c)];
            uint8_t report =
                member->report[dfsm_edge(member, member_state[state], member->class_of[sample[c]])];
            text_puts(code, "");
            if (report & DFSM_REPORT_BEFORE)
                text_printf(code, "ADD(%zu, AT) ", label);
            if (report & DFSM_REPORT_AFTER)
                text_printf(code, "ADD(%zu, AT + 1) ", label);
        }
        text_puts(&chart->on_end[state], "");
        if (member->final[member_state[state]])
            text_printf(&chart->on_end[state], "ADD(%zu, size) ", label);
        if (chart->spec->primaries.count == 1)
            text_printf(&chart->on_end[state], "state = %u; ", member_state[state]);
    }
}

/* The bytes of one state that go the same way and report alike. */
struct arrow {
    bool on[256];
    uint32_t to;
    const char *code;
};

/* Fills at most 256 arrows and returns their number. */
static size_t find_arrows(const struct chart *chart, uint32_t state, struct arrow *arrows)
{
    const struct dfsm *machine = &chart->product->machine;
    size_t count = 0;
    for (unsigned byte = 0; byte < 256; byte++) {
        size_t edge = dfsm_edge(machine, state, machine->class_of[byte]), i = 0;
        struct arrow arrow = {.to = machine->next[edge], .code = chart->on_edge[edge].bytes};
        while (i < count && (arrows[i].to != arrow.to || strcmp(arrows[i].code, arrow.code) != 0))
            i++;
        if (i == count)
            arrows[count++] = arrow;
        arrows[i].on[byte] = true;
    }
    return count;
}

/* Writes the arrow's bytes below `limit` as ranges. False if there are none. */
static bool put_ranges(struct text *out, const struct arrow *arrow, unsigned limit, bool for_re2c)
{
    bool any = false;
    for (unsigned low = 0, high = 0; low < limit; low = ++high) {
        if (!arrow->on[low])
            continue;
        while (high + 1 < limit && arrow->on[high + 1])
            high++;
        text_puts(out, any ? " | " : "(");
        text_printf(out, for_re2c ? "[\\x%02x-\\x%02x]" : "%u..%u", low, high);
        any = true;
    }
    text_puts(out, any ? ")" : "");
    return any;
}

/* A block for each state. Its silent loop is a starred prefix, which re2c makes a tight loop of. */
static void write_re2c(const struct chart *chart, struct arrow *arrows, struct text *out)
{
    text_puts(out, "#undef AT\n#define AT ((uint64_t)(p - bytes - 1))\n"
                   "/*!re2c re2c:yyfill:enable = 0; re2c:define:YYCTYPE = \"unsigned char\";\n"
                   "re2c:define:YYCURSOR = p; */\n");
    for (uint32_t state = 0; state < chart->product->machine.states; state++) {
        struct arrow *end = arrows + find_arrows(chart, state, arrows), *loop = end;
        struct text prefix = {0};
        text_puts(&prefix, "");
        for (struct arrow *arrow = arrows; arrow < end; arrow++)
            if (arrow->to == state && !*arrow->code && put_ranges(&prefix, arrow, SENTINEL, true)) {
                text_puts(&prefix, "* ");
                loop = arrow;
            }
        text_printf(out, "s%u: /*!re2c\n", state);
        for (struct arrow *arrow = arrows; arrow < end; arrow++) {
            struct text bytes = {0};
            if (arrow != loop && put_ranges(&bytes, arrow, SENTINEL, true))
                text_printf(out, "%s%s { %sgoto s%u; }\n", prefix.bytes, bytes.bytes, arrow->code,
                            arrow->to);
            if (arrow->on[SENTINEL])
                text_printf(out, "%s[\\x%02x] { if (p > pe) { %sgoto done; } %sgoto s%u; }\n",
                            prefix.bytes, SENTINEL, chart->on_end[state].bytes, arrow->code,
                            arrow->to);
            text_free(&bytes);
        }
        text_puts(out, "*/\n");
        text_free(&prefix);
    }
}

/* Writes the action's definition if it is new, and returns its number. */
static uint32_t ragel_action(struct map *actions, const char *code, struct text *out)
{
    bool added = false;
    uint32_t number = map_add(actions, code, strlen(code), &added);
    if (added)
        text_printf(out, "action a%u { %s}\n", number, code);
    return number;
}

/* A state chart. Ragel minimises it, and the actions at the end of input keep the states apart. */
static void write_ragel(const struct chart *chart, struct arrow *arrows, struct text *out)
{
    struct map actions = {0};
    struct text body = {0};
    text_puts(out, "const unsigned char *eof = pe;\nint cs;\n"
                   "%%{ machine peer; alphtype unsigned char;\n");
    for (uint32_t state = 0; state < chart->product->machine.states; state++) {
        struct arrow *end = arrows + find_arrows(chart, state, arrows);
        text_printf(&body, "%ss%u: (", state == 0 ? "start: " : ",\n", state);
        for (struct arrow *arrow = arrows; arrow < end; arrow++) {
            text_puts(&body, arrow == arrows ? "" : " | ");
            put_ranges(&body, arrow, 256, false);
            if (*arrow->code)
                text_printf(&body, " @a%u", ragel_action(&actions, arrow->code, out));
            text_printf(&body, " -> s%u", arrow->to);
        }
        text_printf(&body, ") >eof(a%u)", ragel_action(&actions, chart->on_end[state].bytes, out));
    }
    text_printf(out, "main := %s;\nwrite data; write init; write exec; }%%%%\n", body.bytes);
    text_free(&body);
    map_free(&actions);
}

static void run(const struct engine *engine, struct scan *scan)
{
    generated_code *code = NULL;
    memcpy(&code, &engine->self, sizeof code);
    char *after = (char *)scan->bytes + scan->size, saved = *after;
    *after = (char)SENTINEL;
    scan->state = code(scan->bytes, scan->size, &scan->answer);
    *after = saved;
}

static struct product *product_of_primaries(const struct spec *spec)
{
    VEC(const struct dfsm *) machines = {0};
    for (size_t i = 0; i < spec->primaries.count; i++)
        vec_push(&machines, &spec->primaries.items[i].machine);
    struct product *product = product_of(machines.items, machines.count,
                                         settings.common.quick ? QUICK_STATES : MOST_STATES);
    vec_free(&machines);
    return product;
}

static struct engine *generate(const struct spec *spec, const char *name, const char *tool,
                               void (*write)(const struct chart *, struct arrow *, struct text *))
{
    struct chart chart = {.spec = spec, .product = product_of_primaries(spec)};
    if (!chart.product)
        return NULL;
    size_t states = chart.product->machine.states, edges = states * chart.product->machine.classes;
    chart.on_edge = NEW(struct text, edges + states);
    chart.on_end = chart.on_edge + edges;
    product_each_member(chart.product, add_member, &chart);

    struct arrow *arrows = NEW(struct arrow, 256);
    struct text source = {0};
    text_puts(&source, prologue);
    write(&chart, arrows, &source);
    text_puts(&source, epilogue);
    const char *stem = fresh_stem();
    bench_write_scratch(stem, source.bytes, source.size, 1);
    text_free(&source);
    free(arrows);
    for (size_t i = 0; i < edges + states; i++)
        text_free(&chart.on_edge[i]);
    free(chart.on_edge);
    product_free(chart.product);

    struct engine *engine = NEW(struct engine, 1);
    *engine = (struct engine){.name = name, .run = run, .state_bytes = sizeof(int)};
    const char *command =
        bench_format("%s -o %s.c %s && cc -O2 -fPIC -w -c %s.c", tool, stem, stem, stem);
    engine->self = build_and_load(engine, command, stem, "scan");
    return engine;
}

struct engine *engine_re2c(const struct spec *spec)
{
    return generate(spec, "re2c", "re2c -b -i", write_re2c);
}

struct engine *engine_ragel(const struct spec *spec)
{
    return generate(spec, "Ragel", "ragel -G2 -L", write_ragel);
}
