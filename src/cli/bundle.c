/* A bundle holds whether the primaries are line machines, whether the spec is compact, the
 * number of workers that they are dealt to, the files,
 * and then a command line. That is made from the option tables, so that every option that they gain
 * reaches the workers. */
#include "cli/bundle.h"

#include "cluster/protocol/wire.h"
#include "support/hash.h"

#include <inttypes.h>
#include <limits.h>

#define FIELD(name) offsetof(struct nats_options, name)

const struct cli_option nats_flag_table[] = {
    {"nats", 0, OPTION_TEXT, FIELD(url), "URL", "the NATS server, or several with commas between",
     0, 0},
    {"job", 0, OPTION_TEXT, FIELD(job), "NAME", "the name under which agent and workers meet", 0,
     0},
    {"nats-creds", 0, OPTION_TEXT, FIELD(credentials), "FILE", "a NATS credentials file", 0, 0},
    {"nats-ca", 0, OPTION_TEXT, FIELD(authorities), "FILE", "use TLS, and trust these certificates",
     0, 0},
    {"nats-cert", 0, OPTION_TEXT, FIELD(certificate), "FILE", "a client certificate for TLS", 0, 0},
    {"nats-key", 0, OPTION_TEXT, FIELD(key), "FILE", "that certificate's private key", 0, 0},
    {0},
};

/* ---- Building ---- */

struct job_build job_build_new(void)
{
    return (struct job_build){.compilation = compilation_new()};
}

void job_build_free(struct job_build *build)
{
    backend_jit_free(build->role_jit);
    compilation_free(&build->compilation);
    arena_free(&build->arena);
}

static uint64_t fingerprint(const struct compilation *compilation)
{
    struct text all = {0};
    vec_each (primary, &spec_plain(&compilation->spec)->primaries)
        wire_put_number(&all, dfsm_fingerprint(&primary->machine));
    if (compilation->spec.ruleset)
        wire_put_number(&all, ruleset_fingerprint(compilation->spec.ruleset));
    vec_each (backup, &compilation->fusion.backups) {
        wire_put_number(&all, dfsm_fingerprint(backup->machine));
        wire_put_number(&all, backup->worker);
    }
    wire_put_number(&all, compilation->workers.dealing.workers);
    uint64_t hash = hash_bytes(all.bytes, all.size);
    text_free(&all);
    return hash;
}

static void describe(const struct compilation *compilation, struct cluster_program *program)
{
    program->matcher = backend_jit_matcher(compilation->jit);
    program->dealing = compilation->workers.dealing;
    program->fingerprint = fingerprint(compilation);
}

bool job_build_compile(struct job_build *build, struct cluster_program *program, struct diag *diag)
{
    build->compilation.goal = (struct backend_goal){.entries = BACKEND_FEED_ONE, .jit = true};
    build->compilation.separate_workers = true;
    if (!compile(&build->compilation, diag))
        return false;
    describe(&build->compilation, program);
    return true;
}

uint64_t job_build_hash_rows(const struct job_build *build, struct rows_format format)
{
    const struct compilation *compilation = &build->compilation;
    struct text all = {0};
    text_printf(&all, "%d %d %d %zu", format.json, format.count, compilation->source.options.lines,
                compilation->spec.primaries.count);
    vec_each (file, &compilation->spec.files)
        wire_put_string(&all, file->bytes, file->size);
    vec_each (regex, &compilation->source.source.regexes)
        wire_put_string(&all, *regex, strlen(*regex));
    uint64_t hash = hash_bytes(all.bytes, all.size);
    text_free(&all);
    return hash;
}

/* Splits the bytes that share a stand-in as the machine does. */
static void refine(uint8_t stand_ins[256], const struct dfsm *machine)
{
    uint8_t old[256];
    memcpy(old, stand_ins, sizeof old);
    for (unsigned byte = 0; byte < 256; byte++)
        while (old[stand_ins[byte]] != old[byte] ||
               machine->class_of[stand_ins[byte]] != machine->class_of[byte])
            stand_ins[byte]++;
}

/* Most of what changes from one line of a log to the next is digits. */
bool job_build_stand_ins(const struct job_build *build, uint8_t stand_ins[256])
{
    const struct compilation *compilation = &build->compilation;
    if (compilation->spec.ruleset || compilation->spec.events.count > 0)
        return false;
    memset(stand_ins, 0, 256);
    vec_each (primary, &compilation->spec.primaries)
        refine(stand_ins, &primary->machine);
    vec_each (backup, &compilation->fusion.backups)
        refine(stand_ins, backup->machine);
    unsigned digits = 0;
    for (unsigned byte = '0'; byte <= '9'; byte++)
        digits += stand_ins[byte] == byte;
    return digits < 10;
}

/* ---- Writing ---- */

__attribute__((format(printf, 2, 3))) static void put_word(struct text *bundle, const char *format,
                                                           ...)
{
    struct text word = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(&word, format, arguments);
    va_end(arguments);
    wire_put_string(bundle, word.bytes, word.size);
    text_free(&word);
}

static void put_option(struct text *bundle, const struct cli_option *option, const void *field,
                       const void *unset)
{
    if (option->kind == OPTION_FLAG && *(const bool *)field)
        put_word(bundle, "--%s", option->name);
    if (option->kind == OPTION_NUMBER && *(const uint64_t *)field != *(const uint64_t *)unset)
        put_word(bundle, "--%s=%" PRIu64, option->name, *(const uint64_t *)field);
    if (option->kind == OPTION_TEXT && *(const char *const *)field)
        put_word(bundle, "--%s=%s", option->name, *(const char *const *)field);
    if (option->kind == OPTION_LIST)
        vec_each (value, (const string_vec *)field)
            put_word(bundle, "--%s=%s", option->name, *value);
}

static void put_options(struct text *bundle, const struct cli_option *table, const void *given,
                        const void *unset)
{
    for (const struct cli_option *option = table; option->name; option++)
        put_option(bundle, option, (const char *)given + option->offset,
                   (const char *)unset + option->offset);
}

static void put_files(struct text *bundle, const struct spec *spec)
{
    vec_each (file, &spec->files) {
        wire_put_string(bundle, file->path, strlen(file->path));
        wire_put_string(bundle, file->bytes, file->size);
    }
}

void bundle_write(const struct compilation *compilation, struct text *bundle)
{
    const struct compilation unset = compilation_new();
    const struct spec *spec = &compilation->spec, *given = &compilation->protection.given;
    wire_put_number(bundle, compilation->source.options.lines);
    wire_put_number(bundle, spec->ruleset || (spec->classifier && spec->classifier->ruleset));
    wire_put_number(bundle, compilation->workers.dealing.workers);
    wire_put_number(bundle, compilation->spec.files.count + given->files.count);
    put_files(bundle, &compilation->spec);
    put_files(bundle, given);
    put_options(bundle, source_flag_table, &compilation->source, &unset.source);
    put_options(bundle, fusion_flag_table, &compilation->protection, &unset.protection);
    put_word(bundle, "--");
    vec_each (path, &compilation->source.source.paths)
        put_word(bundle, "%s", *path);
}

/* ---- Reading ---- */

static char *take_string(struct job_build *build, struct cursor *bundle, size_t *size)
{
    const char *bytes = cursor_string(bundle, size);
    if (!bytes)
        *size = 0;
    return arena_copy(&build->arena, bytes ? bytes : "", *size);
}

static void take_files(struct job_build *build, struct cursor *bundle)
{
    uint64_t count = cursor_number(bundle);
    if (count > bundle->left) {
        cursor_fail(bundle);
        return;
    }
    struct spec_file *files = ARENA_NEW(&build->arena, struct spec_file, count + 1);
    for (struct spec_file *file = files; file < files + count; file++) {
        file->path = take_string(build, bundle, &file->size);
        file->bytes = take_string(build, bundle, &file->size);
    }
    struct compilation *compilation = &build->compilation;
    compilation->source.source.files = compilation->protection.files = files;
    compilation->source.source.file_count = compilation->protection.file_count = count;
}

static bool take_command_line(struct job_build *build, struct cursor *bundle, struct diag *diag)
{
    static const struct command job = {.name = "run", .summary = "", .usage = "", .examples = ""};
    struct compilation *compilation = &build->compilation;
    const struct option_group groups[] = {
        {"Source", source_flag_table, &compilation->source},
        {"Protection", fusion_flag_table, &compilation->protection},
        {0},
    };
    VEC(char *) words = {0};
    vec_push(&words, NULL);
    for (size_t size = 0; bundle->left > 0;) {
        char *word = take_string(build, bundle, &size);
        vec_push(&words, word);
    }
    string_vec paths = {0};
    int status = EXIT_OK;
    bool taken =
        !bundle->bad && words.count <= INT_MAX &&
        options_parse(&job, groups, (int)words.count, words.items, &paths, &status, diag) &&
        source_take_operands(&compilation->source, &paths, diag);
    vec_free(&paths);
    vec_free(&words);
    return taken;
}

/* A worker reads no lines, so it needs none of the code that finds events, keys and fields. */
static struct backend_jit *jit_for_worker(const struct compilation *compilation, unsigned entries,
                                          const bool *machines, struct diag *diag)
{
    struct spec bare = compilation->spec;
    bare.classifier = NULL;
    bare.key = NULL;
    bare.key_longest = NULL;
    bare.searches.count = 0;
    struct backend_goal goal = {.entries = entries, .jit = true, .only = machines};
    return backend_jit(backend_plan(&bare, &compilation->fusion, goal, diag), diag);
}

static const fusm_matcher *compile_machines(void *context, const bool *machines, struct diag *diag)
{
    struct job_build *build = context;
    backend_jit_free(build->role_jit);
    build->role_jit = jit_for_worker(&build->compilation, BACKEND_FEED_ONE, machines, diag);
    return build->role_jit ? backend_jit_matcher(build->role_jit) : NULL;
}

/* Code is made only for the role that the worker gets, unless most of it is a rule set's anyway. */
static bool compile_for_worker(struct compilation *compilation, struct cluster_program *program,
                               struct diag *diag)
{
    compilation->separate_workers = true;
    if (!compile(compilation, diag))
        return false;
    bool at_once = compilation->spec.ruleset != NULL;
    compilation->jit = jit_for_worker(compilation, at_once ? BACKEND_FEED_ONE : 0, NULL, diag);
    if (!compilation->jit)
        return false;
    describe(compilation, program);
    program->compile_machines = at_once ? NULL : compile_machines;
    return true;
}

bool bundle_compile(void *context, struct cluster_program *program, struct diag *diag)
{
    struct job_build *build = context;
    job_build_free(build);
    *build = job_build_new();
    struct cursor bundle = {.at = program->bundle, .left = program->bundle_size};
    build->compilation.source.options.lines = cursor_number(&bundle) != 0;
    build->compilation.source.compact = cursor_number(&bundle) != 0;
    build->compilation.workers.wanted = cursor_number(&bundle);
    take_files(build, &bundle);
    if (!take_command_line(build, &bundle, diag))
        return diag_error(diag, "the job's spec makes no sense to this version of fusm");
    return compile_for_worker(&build->compilation, program, diag);
}
