/* Paths, whole files and the scratch folder. */
#include "common/bench.h"

#include "support/arena.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static struct arena strings;

const char *bench_format(const char *format, ...)
{
    struct text text = {0};
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(&text, format, arguments);
    va_end(arguments);
    const char *copy = arena_copy(&strings, text.bytes, text.size);
    text_free(&text);
    return copy;
}

const char *bench_source_path(const char *relative)
{
    return bench_format("%s/%s", FUSM_SOURCE_DIR, relative);
}

/* Scratch files run to a gigabyte, so they must go however the program ends. A shell waits for the
 * end of a pipe that only this program holds open, and then removes the folder. */
static const char *make_scratch(void)
{
    const char *parent = getenv("TMPDIR");
    char *folder = arena_printf(&strings, "%s/fusm-bench-XXXXXX", parent ? parent : "/tmp");
    int ends[2];
    if (!mkdtemp(folder) || pipe2(ends, O_CLOEXEC) != 0)
        bench_fail("cannot make %s: %s", folder, strerror(errno));
    if (fork() == 0) {
        setsid();
        dup2(ends[0], STDIN_FILENO);
        execl("/bin/sh", "sh", "-c", "read -r _; rm -rf -- \"$0\"", folder, (char *)NULL);
        _exit(127);
    }
    close(ends[0]);
    return folder;
}

const char *bench_scratch_path(const char *name)
{
    static const char *scratch;
    if (!scratch)
        scratch = make_scratch();
    return bench_format("%s/%s", scratch, name);
}

struct text bench_read_file(const char *path)
{
    FILE *file = fopen(path, "rb");
    struct stat status;
    if (!file || fstat(fileno(file), &status) != 0)
        bench_fail("cannot open %s: %s", path, strerror(errno));
    size_t size = (size_t)status.st_size;
    struct text text = {NEW(char, size + 1), size, size + 1};
    if (fread(text.bytes, 1, size, file) != size)
        bench_fail("cannot read %s", path);
    fclose(file);
    return text;
}

const char *bench_write_scratch(const char *name, const void *bytes, size_t size, size_t times)
{
    const char *path = bench_scratch_path(name);
    FILE *file = fopen(path, "wb");
    bool written = file != NULL;
    for (size_t i = 0; written && i < times; i++)
        written = fwrite(bytes, 1, size, file) == size;
    if (!written || fclose(file) != 0)
        bench_fail("cannot write %s: %s", path, strerror(errno));
    return path;
}
