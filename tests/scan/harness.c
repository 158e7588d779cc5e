/* Running scans, and comparing their rows. */
#include "scan/harness.h"

#include "cli/scanning.h"
#include "monitor/keys.h"

#include <fcntl.h>
#include <unistd.h>

const char *write_text(const char *name, const char *text)
{
    return write_scratch(name, text, strlen(text));
}

void compile_spec(struct compiled *compiled, const char *path, struct spec_options options)
{
    struct diag diag = {0};
    compiled->compilation = compilation_new();
    compiled->compilation.source.options = options;
    vec_push(&compiled->compilation.source.source.paths, path);
    compiled->compilation.goal = (struct backend_goal){.entries = BACKEND_FEED, .jit = true};
    if (!compile(&compiled->compilation, &diag))
        fail_msg("cannot compile:\n%s", read_file(path).bytes);
    compiled->matcher = backend_jit_matcher(compiled->compilation.jit);
    compiled->segments =
        scanning_segments(&compiled->compilation.spec, &compiled->compilation.fusion);
}

void compiled_free(struct compiled *compiled)
{
    free(compiled->segments);
    compilation_free(&compiled->compilation);
}

enum scan_result scan_bytes(const struct compiled *compiled, struct scan_options options,
                            const void *bytes, size_t size, struct text *rows)
{
    const char *input = write_scratch("input", bytes, size), *output = scratch_path("rows");
    string_vec paths = {.items = &input, .count = 1};
    options.max_keys = KEYS_DEFAULT_LIMIT;
    options.schema = compiled->compilation.spec.schema;
    options.segments = compiled->segments;
    fflush(stdout);
    int usual = dup(STDOUT_FILENO), file = open(output, O_WRONLY | O_CREAT | O_TRUNC, 0600);
    assert_true(usual >= 0 && file >= 0);
    dup2(file, STDOUT_FILENO);
    enum scan_result result = scan_files(compiled->matcher, &options, &paths, &(struct diag){0});
    dup2(usual, STDOUT_FILENO);
    close(usual);
    close(file);
    struct text printed = read_file(output);
    text_append(rows, printed.bytes, printed.size);
    text_free(&printed);
    return result;
}

void append_random(struct text *text, struct random *random, const char *alphabet, size_t size)
{
    uint32_t letters = (uint32_t)strlen(alphabet);
    text_puts(text, "");
    for (size_t i = 0; i < size; i++)
        text_append(text, alphabet + random_below(random, letters), 1);
}
