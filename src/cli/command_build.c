/* fusm build: compiles SOURCE into files. All of them are made in memory, and then appear together
 * or not at all. */
#include "cli/compile.h"
#include "cli/dot.h"
#include "support/output_file.h"
#include "support/ticker.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct build_flags {
    const char *out, *header, *depfile, *name, *emit, *target, *cpu, *abi;
    bool spans, captures, nameless, readable;
};

#define FIELD(name) offsetof(struct build_flags, name)

static const struct cli_option build_table[] = {
    {"output", 'o', OPTION_TEXT, FIELD(out), "OUT",
     "the file to write, or - for standard output (SYMBOL.o; for text, -)", 0, 0},
    {"header", 0, OPTION_TEXT, FIELD(header), "FILE", "write the C header too", 0, 0},
    {"depfile", 0, OPTION_TEXT, FIELD(depfile), "FILE",
     "write a Make rule that names every file that was read", 0, 0},
    {"name", 0, OPTION_TEXT, FIELD(name), "SYMBOL", "the matcher's C name (the source's stem)", 0,
     0},
    {"emit", 0, OPTION_TEXT, FIELD(emit), "KIND",
     "obj (default), asm, llvm, bitcode, header or dot", 0, 0},
    {"readable", 0, OPTION_FLAG, FIELD(readable), NULL,
     "write short IR to read: no vector kernels, and no backups", 0, 0},
    {"target", 0, OPTION_TEXT, FIELD(target), "TRIPLE", "compile for another kind of machine", 0,
     0},
    {"cpu", 0, OPTION_TEXT, FIELD(cpu), "NAME",
     "pin one: baseline, avx2, avx512, native, portable or a model", 0, 0},
    {"abi", 0, OPTION_TEXT, FIELD(abi), "NAME",
     "for RISC-V and LoongArch: another than the usual, such as ilp32f", 0, 0},
    {"spans", 0, OPTION_FLAG, FIELD(spans), NULL, "add what fusm_each_span needs", 0, 0},
    {"captures", 0, OPTION_FLAG, FIELD(captures), NULL, "add what fusm_each_capture needs", 0, 0},
    {"no-names", 0, OPTION_FLAG, FIELD(nameless), NULL,
     "leave out the strings that name states, tokens and modes", 0, 0},
    {0},
};

enum {
    EMIT_HEADER = BACKEND_BITCODE + 1,
    EMIT_DOT,
    EMIT_KINDS
};

static const struct {
    const char *name;
    const char *extension; /* null for text, which goes to standard output by default */
} kinds[EMIT_KINDS] = {
    [BACKEND_OBJECT] = {"obj", "o"},  [BACKEND_ASSEMBLY] = {"asm", NULL},
    [BACKEND_LLVM] = {"llvm", NULL},  [BACKEND_BITCODE] = {"bitcode", "bc"},
    [EMIT_HEADER] = {"header", NULL}, [EMIT_DOT] = {"dot", NULL},
};

enum {
    MAIN_FILE,
    HEADER_FILE,
    DEPENDENCY_FILE,
    FILES
};

struct product_file {
    const char *path; /* null if it is not wanted */
    struct text bytes;
};

static bool find_kind(const char *name, unsigned *kind, struct diag *diag)
{
    for (*kind = 0; *kind < EMIT_KINDS; ++*kind)
        if (strcmp(name, kinds[*kind].name) == 0)
            return true;
    return diag_error(diag, "--emit takes obj, asm, llvm, bitcode, header or dot, not '%s'", name);
}

/* --readable only changes defaults, so that --cpu and --faults can add to the listing. */
static bool choose_kind(struct build_flags *flags, struct fusion_flags *protection, unsigned *kind,
                        struct diag *diag)
{
    if (!find_kind(flags->emit ? flags->emit : flags->readable ? "llvm" : "obj", kind, diag))
        return false;
    if (!flags->readable)
        return true;
    flags->cpu = flags->cpu ? flags->cpu : "portable";
    if (protection->faults == OPTION_UNSET && protection->copies == OPTION_UNSET &&
        protection->backup_paths.count == 0)
        protection->faults = protection->copies = 0;
    return *kind == BACKEND_LLVM || *kind == BACKEND_ASSEMBLY ||
           diag_error(diag, "--readable is for --emit llvm and --emit asm, and not for %s",
                      kinds[*kind].name);
}

static bool same_file(const char *a, const char *b)
{
    struct stat left, right;
    if (stat(a, &left) != 0 || stat(b, &right) != 0)
        return strcmp(a, b) == 0;
    return S_ISREG(left.st_mode) && left.st_dev == right.st_dev && left.st_ino == right.st_ino;
}

static bool check_paths(const struct product_file *files, const struct spec *spec,
                        struct diag *diag)
{
    for (unsigned i = 0; i < FILES; i++) {
        const char *path = files[i].path;
        for (unsigned j = 0; path && j < i; j++)
            if (files[j].path && same_file(path, files[j].path))
                return diag_error(diag, "two outputs would both go to '%s'", path);
        vec_each (source, &spec->files)
            if (path && strcmp(path, "-") != 0 && same_file(path, source->path))
                return diag_error(diag, "'%s' is a source file, and would be overwritten", path);
    }
    return true;
}

static void put_make_word(struct text *out, const char *path)
{
    for (const char *at = path; *at; at++) {
        if (strchr(" \t#:", *at))
            text_puts(out, "\\");
        text_append(out, *at == '$' ? "$$" : at, *at == '$' ? 2 : 1);
    }
}

/* Each source also gets an empty rule, so that Make goes on when an import has been removed. */
static bool write_rule(struct text *out, const char *target, const struct compilation *compilation,
                       struct diag *diag)
{
    const struct spec *specs[] = {&compilation->spec, &compilation->protection.given};
    struct text empty_rules = {0};
    bool ok = true;
    put_make_word(out, target);
    text_puts(out, ":");
    for (size_t i = 0; i < COUNT_OF(specs); i++)
        vec_each (source, &specs[i]->files) {
            if (strchr(source->path, '\n'))
                ok = diag_error(diag, "a Make rule cannot hold a file name with a newline");
            text_puts(out, " ");
            put_make_word(out, source->path);
            text_puts(&empty_rules, "\n");
            put_make_word(&empty_rules, source->path);
            text_puts(&empty_rules, ":");
        }
    text_printf(out, "%s\n", empty_rules.size ? empty_rules.bytes : "");
    text_free(&empty_rules);
    return ok;
}

static bool write_files(const struct product_file *files, struct diag *diag)
{
    struct output_file outputs[FILES] = {{0}};
    bool ok = true;
    for (unsigned i = 0; i < FILES && ok; i++) {
        if (!files[i].path)
            continue;
        ok = output_file_open(&outputs[i], files[i].path, diag);
        if (ok)
            fwrite(files[i].bytes.bytes, 1, files[i].bytes.size, outputs[i].stream);
        ok = ok && output_file_close(&outputs[i], diag);
    }
    for (unsigned i = 0; i < FILES && ok; i++)
        ok = !files[i].path || output_file_commit(&outputs[i], diag);
    for (unsigned i = 0; i < FILES; i++)
        output_file_release(&outputs[i]);
    return ok;
}

static bool make_main_file(const struct compilation *compilation, const char *symbol, unsigned kind,
                           struct product_file *file, struct diag *diag)
{
    if (kinds[kind].extension && strcmp(file->path, "-") == 0 && isatty(STDOUT_FILENO))
        return diag_error(diag, "--emit %s is not text, so it is not written to a terminal",
                          kinds[kind].name);
    if (kind == EMIT_DOT && compilation->spec.ruleset)
        return diag_error(
            diag, "--emit dot draws a machine for each pattern, so it does not go with --compact");
    if (kind == EMIT_DOT && compilation->spec.primaries.count == 0)
        return diag_error(diag, "--emit dot draws patterns and machines, and this spec has only "
                                "tokens; --dump load lists its lexer");
    if (kind == EMIT_HEADER)
        backend_header(&compilation->spec, &compilation->fusion, symbol, &file->bytes);
    if (kind == EMIT_DOT)
        dot_write(&compilation->spec, &compilation->fusion, &file->bytes);
    ticker_start(diag->stream, COMPILE_EMITTING);
    bool made =
        kind >= EMIT_HEADER || backend_emit(compilation->plan, symbol, kind, &file->bytes, diag);
    ticker_stop();
    return made;
}

static bool build(struct compilation *compilation, const struct build_flags *flags, unsigned kind,
                  struct diag *diag)
{
    struct spec *spec = &compilation->spec;
    const char *symbol =
        flags->name ? flags->name : backend_default_symbol(spec->stem, &spec->arena);
    const char *extension = kinds[kind].extension, *out = flags->out;
    if (!out)
        out = extension ? arena_printf(&spec->arena, "%s.%s", symbol, extension) : "-";
    struct product_file files[FILES] = {
        {.path = out}, {.path = flags->header}, {.path = flags->depfile}};
    if (flags->header)
        backend_header(spec, &compilation->fusion, symbol, &files[HEADER_FILE].bytes);
    bool ok =
        check_paths(files, spec, diag) &&
        check_paths(files, &compilation->protection.given, diag) &&
        (!flags->depfile || write_rule(&files[DEPENDENCY_FILE].bytes, out, compilation, diag)) &&
        make_main_file(compilation, symbol, kind, &files[MAIN_FILE], diag) &&
        write_files(files, diag);
    for (unsigned i = 0; i < FILES; i++)
        text_free(&files[i].bytes);
    return ok;
}

static int run_build(int argc, char **argv, struct diag *diag);

const struct command command_build = {
    .name = "build",
    .summary = "Compile SOURCE into an object and a header, or into IR to inspect",
    .usage = "SOURCE [-o OUT] [OPTION...]",
    .examples = "  fusm build alerts.fusm -o alerts.o --header alerts.h\n"
                "  fusm build -e 'out of memory' --name oom --readable | less\n"
                "  fusm build alerts.fusm --target aarch64-linux-gnu\n"
                "  fusm build parity.fusm --emit dot | dot -Tsvg > parity.svg\n",
    .run = run_build,
};

static int run_build(int argc, char **argv, struct diag *diag)
{
    struct compilation compilation = compilation_new();
    struct build_flags flags = {0};
    const struct option_group groups[] = {
        {"Source", source_flag_table, &compilation.source},
        {"Output", build_table, &flags},
        {"Protection", fusion_flag_table, &compilation.protection},
        {0},
    };
    string_vec operands = {0};
    unsigned kind = 0;
    int status = EXIT_BAD_INPUT;
    if (options_parse(&command_build, groups, argc, argv, &operands, &status, diag) &&
        choose_kind(&flags, &compilation.protection, &kind, diag) &&
        (!flags.name || backend_check_symbol(flags.name, diag)) &&
        source_take_operands(&compilation.source, &operands, diag) &&
        (operands.count == 0 ||
         diag_error(diag, "unexpected argument '%s'; see 'fusm build --help'",
                    operands.items[0]))) {
        compilation.source.options.spans = flags.spans;
        compilation.source.options.captures = flags.captures;
        compilation.source.options.layout = kind == EMIT_DOT ? LAYOUT_PLAIN : LAYOUT_PLAIN_IF_ABLE;
        if (kind < EMIT_HEADER)
            compilation.goal = (struct backend_goal){.entries = BACKEND_FEED | BACKEND_FEED_ONE,
                                                     .triple = flags.target,
                                                     .cpu = flags.cpu,
                                                     .nameless = flags.nameless,
                                                     .abi = flags.abi};
        if (compile(&compilation, diag) && build(&compilation, &flags, kind, diag))
            status = EXIT_OK;
    }
    vec_free(&operands);
    compilation_free(&compilation);
    return status;
}
