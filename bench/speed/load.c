/* Brings machines, and compiled code, into the benchmark's process. */
#include "speed/engine.h"

#include <dlfcn.h>
#include <sys/stat.h>

struct spec load_spec(const struct spec_source *source)
{
    struct spec spec = {0};
    struct diag quiet = {0};
    if (!spec_load(&spec, source, &(struct spec_options){0}, &quiet))
        bench_fail("the front end refuses a benchmark's machines");
    return spec;
}

const char *fresh_stem(void)
{
    static unsigned used;
    return bench_format("engine%u", used++);
}

void *build_and_load(struct engine *engine, const char *command, const char *stem,
                     const char *symbol)
{
    struct bench_run build = bench_shell("(%s) 2>log || { cat log >&2; exit 1; }", command);
    struct stat object;
    if (build.status != 0 || stat(bench_scratch_path(bench_format("%s.o", stem)), &object) != 0 ||
        bench_shell("cc -shared -o %s.so %s.o", stem, stem).status != 0)
        bench_fail("this failed: %s", command);
    engine->compile_seconds = build.cpu_seconds;
    engine->code_bytes = (size_t)object.st_size;

    void *library = dlopen(bench_scratch_path(bench_format("%s.so", stem)), RTLD_NOW);
    void *address = library ? dlsym(library, symbol) : NULL;
    if (!address)
        bench_fail("%s", dlerror());
    return address;
}
