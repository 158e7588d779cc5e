/* LLVM keeps no comments, so they are put into its printed text, before each function and global.
 * A table is one string to LLVM, and is rewritten here as rows of its own cells. */
#include "backend/object/listing.h"

#include <llvm-c/Target.h>
#include <string.h>

enum {
    WIDTH = 100,
    MOST_NAMES = 12, /* of machines, in one comment */
    ROW_BYTES = 32,
    MOST_ROW_CELLS = 16, /* on one line */
};

struct listing {
    LLVMModuleRef module;
    const struct backend_plan *plan;
    const struct ir_notes *notes;
    size_t symbol_size;
    struct text *out;
};

/* Breaks lines at spaces. A machine may be named after a file, so controls are replaced. */
static void put_comment(struct text *out, const char *words)
{
    while (*words) {
        size_t size = strnlen(words, WIDTH - 1);
        const char *space = size == WIDTH - 1 ? memrchr(words, ' ', size) : NULL;
        size = space ? (size_t)(space - words) : strcspn(words + size, " ") + size;
        text_puts(out, "; ");
        for (size_t i = 0; i < size; i++)
            text_append(out, (uint8_t)words[i] < ' ' || words[i] == 0x7f ? "?" : words + i, 1);
        text_puts(out, "\n");
        words += size + (words[size] == ' ');
    }
}

static void put_heading(const struct listing *l, const char *symbol)
{
    const struct target *target = &l->plan->target;
    size_t backups = l->plan->main.fusion->backups.count;
    struct text words = {0};
    if (target->best != ISA_PORTABLE || backups > 0)
        put_comment(l->out, "For a short form to read, without vector kernels or backups, give "
                            "fusm build --readable.");
    text_printf(&words, "The matcher @%s has %zu backup%s, and code for ", symbol, backups,
                backups == 1 ? "" : "s");
    for (enum isa_kind kind = target->least; kind <= target->best; kind++)
        text_printf(&words, "%s%s", kind > target->least ? ", " : "", isa_table[kind].name);
    text_puts(&words, ". Tables come first, and each function comes before those that call it. The "
                      "manual's page ir.md walks through a listing.");
    put_comment(l->out, words.bytes);
    text_free(&words);
}

/* ---- Whom it serves ---- */

/* The names of an inner matcher begin with the outer one's, and .classifier or .plain. */
static const struct matcher_plan *plan_of(const struct listing *l, const char *prefix)
{
    return strstr(prefix + l->symbol_size, ".classifier") ? &l->plan->classifier : &l->plan->main;
}

static const struct spec *spec_of(const struct listing *l, const char *prefix)
{
    const struct spec *spec = plan_of(l, prefix)->spec;
    return strstr(prefix + l->symbol_size, ".plain") ? spec_plain(spec) : spec;
}

static void add_name(const struct listing *l, struct map *names, struct ir_owner owner)
{
    const struct spec *spec = spec_of(l, owner.prefix);
    size_t primaries = spec->primaries.count;
    const char *name =
        owner.machine < primaries
            ? spec->primaries.items[owner.machine].name
            : plan_of(l, owner.prefix)->fusion->backups.items[owner.machine - primaries].name;
    map_add(names, name, strlen(name), NULL);
}

/* Without owners, a table is left to its functions, which serve their rule set or matcher. */
static void gather_names(const struct listing *l, const struct ir_note *note, struct map *names)
{
    vec_each (owner, &note->owners)
        add_name(l, names, *owner);
    const char *role = note->roles.items[0];
    if (note->owners.count > 0 || !note->isa || strstr(role, "detect_isa"))
        return;
    const struct spec *spec = spec_of(l, note->prefix);
    if (spec->lexer && !strstr(note->prefix + l->symbol_size, ".plain")) {
        map_add(names, "every token", strlen("every token"), NULL);
        return;
    }
    bool rules = spec->ruleset && (strstr(role, ".rules.") || strcmp(role, "scan") == 0);
    size_t count = rules ? spec->ruleset->primaries.count : spec->primaries.count;
    for (uint32_t i = 0; i < count; i++)
        add_name(l, names,
                 (struct ir_owner){note->prefix, rules ? spec->ruleset->primaries.items[i] : i});
}

static void put_owners(const struct listing *l, const struct ir_note *note, struct text *words)
{
    struct map names = {0};
    gather_names(l, note, &names);
    uint32_t count = map_count(&names);
    for (uint32_t i = 0; i < MIN(count, MOST_NAMES); i++) {
        size_t size = 0;
        const char *name = map_key(&names, i, &size);
        text_puts(words, i == 0 ? " Serves " : ", ");
        text_append(words, name, size);
    }
    if (count > MOST_NAMES)
        text_printf(words, " and %u more", count - MOST_NAMES);
    text_puts(words, count > 0 ? "." : "");
    map_free(&names);
}

static void put_note(const struct listing *l, const struct ir_note *note)
{
    struct text words = {0};
    for (size_t i = 0; i < note->roles.count; i++) {
        const char *role = note->roles.items[i], *known = listing_words(role, note->isa != NULL);
        text_puts(&words, i > 0 ? " Also: " : "");
        if (known)
            text_printf(&words, "%s.", known);
        else
            text_printf(&words, "The %s '%s'.", note->isa ? "function" : "table", role);
    }
    if (note->isa && note->isa->kind != ISA_PORTABLE)
        text_printf(&words, " For %s.", note->isa->name);
    put_owners(l, note, &words);
    put_comment(l->out, words.bytes);
    text_free(&words);
}

/* ---- Long lines ---- */

static void put_string(struct text *out, const uint8_t *bytes, size_t size)
{
    text_printf(out, "[%zu x i8] c\"", size);
    for (size_t i = 0; i < size; i++) {
        const char escape[] = {'\\', "0123456789ABCDEF"[bytes[i] / 16],
                               "0123456789ABCDEF"[bytes[i] % 16]};
        bool plain = bytes[i] >= ' ' && bytes[i] < 0x7f && bytes[i] != '"' && bytes[i] != '\\';
        text_append(out, plain ? (const char *)bytes + i : escape, plain ? 1 : sizeof escape);
    }
    text_puts(out, "\"");
}

/* Whole rows, and then the rest. */
static void put_bytes(struct text *out, const uint8_t *bytes, size_t size)
{
    size_t rows = size / ROW_BYTES, rest = size % ROW_BYTES;
    if (rest > 0)
        text_printf(out, "<{ [%zu x [%d x i8]], [%zu x i8] }> <{ ", rows, ROW_BYTES, rest);
    text_printf(out, "[%zu x [%d x i8]] [", rows, ROW_BYTES);
    for (size_t row = 0; row < rows; row++) {
        text_puts(out, row > 0 ? ",\n  " : "\n  ");
        put_string(out, bytes + row * ROW_BYTES, ROW_BYTES);
    }
    text_puts(out, "]");
    if (rest == 0)
        return;
    text_puts(out, ",\n  ");
    put_string(out, bytes + rows * ROW_BYTES, rest);
    text_puts(out, " }>");
}

static bool begins_line(const struct ir_note *note, size_t cell, size_t size)
{
    if (note->row_cells > 0)
        return cell % note->row_cells % MOST_ROW_CELLS == 0;
    return size > ROW_BYTES / 2 && cell * note->cell_bytes % ROW_BYTES == 0;
}

static void put_cells(const struct listing *l, const struct ir_note *note, const uint8_t *bytes,
                      size_t size)
{
    unsigned width = note->cell_bytes;
    size_t count = size / width;
    bool big_endian = LLVMByteOrder(LLVMGetModuleDataLayout(l->module)) == LLVMBigEndian;
    text_printf(l->out, "[%zu x i%u] [", count, 8 * width);
    for (size_t i = 0; i < count; i++) {
        uint64_t cell = 0;
        for (unsigned k = 0; k < width; k++)
            cell = cell << 8 | bytes[i * width + (big_endian ? k : width - 1 - k)];
        bool new_row = begins_line(note, i, size);
        text_puts(l->out, i == 0 ? "" : new_row ? "," : ", ");
        text_printf(l->out, "%si%u %ju", new_row ? "\n  " : "", 8 * width, (uintmax_t)cell);
    }
    text_puts(l->out, "]");
}

/* Returns false if the line is best as it is. In a printed string, no quote stands for itself. */
static bool put_table(const struct listing *l, const struct ir_note *note, ir_value global,
                      const char *line, const char *end)
{
    ir_value contents = global ? LLVMGetInitializer(global) : NULL;
    if (!contents || !LLVMIsAConstantDataArray(contents) || !LLVMIsConstantString(contents))
        return false;
    size_t size = 0;
    const uint8_t *bytes = (const uint8_t *)LLVMGetAsString(contents, &size);
    bool has_cells = note->cell_bytes > 1 && size % note->cell_bytes == 0;
    if (!has_cells && size <= 2 * ROW_BYTES)
        return false;
    const char *rest = (const char *)memrchr(line, '"', (size_t)(end - line)) + 1;
    text_append(l->out, line, strcspn(line, "["));
    if (has_cells)
        put_cells(l, note, bytes, size);
    else
        put_bytes(l->out, bytes, size);
    text_append(l->out, rest, (size_t)(end - rest));
    return true;
}

/* Breaks a line of records after a comma that is in no string. */
static void put_folded(struct text *out, const char *line, const char *end)
{
    bool quoted = false;
    for (const char *at = line; at + 1 < end; at++) {
        quoted ^= *at == '"';
        if (!quoted && at[0] == ',' && at[1] == ' ' && at - line >= WIDTH && end - at > WIDTH / 2) {
            text_append(out, line, (size_t)(at + 1 - line));
            text_puts(out, "\n ");
            line = at + 1;
        }
    }
    text_append(out, line, (size_t)(end - line));
}

/* ---- Lines ---- */

static void put_global(const struct listing *l, const char *line, const char *end)
{
    size_t size = strcspn(line + 1, " ");
    const struct ir_note *note = ir_notes_find(l->notes, line + 1, size);
    char *name = strndup(line + 1, size);
    ir_value global = name ? LLVMGetNamedGlobal(l->module, name) : NULL;
    free(name);
    if (note)
        put_note(l, note);
    else if (global && LLVMIsDeclaration(global))
        put_comment(l->out, "From the runtime. One that is too old lacks it, and the link fails.");
    else if (size == l->symbol_size)
        put_comment(l->out, "The matcher itself, and the only symbol that others see: a struct "
                            "fusm_matcher, as the runtime's fusm_object.h declares it.");
    if (!note || !put_table(l, note, global, line, end))
        put_folded(l->out, line, end);
}

static void put_line(const struct listing *l, const char *line, const char *end)
{
    if (*line == '@') {
        put_global(l, line, end);
        return;
    }
    if (strncmp(line, "; Function Attrs:", strlen("; Function Attrs:")) == 0)
        return;
    if (strncmp(line, "define ", strlen("define ")) == 0) {
        const char *name = strchr(line, '@') + 1;
        const struct ir_note *note = ir_notes_find(l->notes, name, strcspn(name, "("));
        if (note)
            put_note(l, note);
    }
    text_append(l->out, line, (size_t)(end - line));
}

void listing_write(LLVMModuleRef module, const struct backend_plan *plan,
                   const struct ir_notes *notes, struct text *out)
{
    struct listing l = {module, plan, notes, .out = out};
    const char *symbol = LLVMGetModuleIdentifier(module, &l.symbol_size);
    char *printed = LLVMPrintModuleToString(module);
    for (const char *line = printed, *end = NULL; *line; line = end) {
        end = strchrnul(line, '\n');
        end += *end != '\0';
        put_line(&l, line, end);
        if (line == printed)
            put_heading(&l, symbol);
    }
    LLVMDisposeMessage(printed);
}
