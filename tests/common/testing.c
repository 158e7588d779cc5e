/* Files and child processes for tests. */
#include "common/testing.h"

#include "support/arena.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static struct arena paths;
static char *scratch;
static pid_t scratch_owner;
static const char *program_folder = FUSM_PROGRAM_DIR;

const char *shared_path(const char *relative)
{
    const char *folder = getenv("FUSM_SHARED_DIR");
    if (!folder || !*folder) {
        print_message("skipped: needs %s; configure with -DFUSM_SHARED_DIR=FOLDER\n", relative);
        skip();
    }
    return arena_printf(&paths, "%s/%s", folder, relative);
}

const char *source_path(const char *relative)
{
    return arena_printf(&paths, "%s/%s", FUSM_SOURCE_DIR, relative);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static void remove_scratch(void)
{
    if (getpid() == scratch_owner)
        nftw(scratch, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

const char *scratch_path(const char *name)
{
    if (!scratch) {
        const char *parent = getenv("TMPDIR");
        scratch = arena_printf(&paths, "%s/fusm-test-XXXXXX", parent ? parent : "/tmp");
        assert_non_null(mkdtemp(scratch));
        scratch_owner = getpid();
        atexit(remove_scratch);
    }
    return arena_printf(&paths, "%s/%s", scratch, name);
}

struct text read_file(const char *path)
{
    struct text text = {0};
    text_puts(&text, "");
    FILE *file = fopen(path, "rb");
    if (!file) {
        fail_msg("cannot read %s", path);
        return text;
    }
    char block[65536];
    for (size_t size = 0; (size = fread(block, 1, sizeof block, file)) > 0;)
        text_append(&text, block, size);
    fclose(file);
    return text;
}

const char *write_scratch(const char *name, const void *bytes, size_t size)
{
    const char *path = scratch_path(name);
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
    return path;
}

struct run_result run_shell(const char *format, ...)
{
    struct text command = {0};
    text_printf(&command, "cd '%s' && PATH='%s':$PATH && (\n", scratch_path(""), program_folder);
    va_list arguments;
    va_start(arguments, format);
    text_vprintf(&command, format, arguments);
    va_end(arguments);
    text_puts(&command, "\n) </dev/null >.stdout 2>.stderr");
    int status = system(command.bytes);
    text_free(&command);
    return (struct run_result){WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
                               read_file(scratch_path(".stdout")),
                               read_file(scratch_path(".stderr"))};
}

void run_result_free(struct run_result *result)
{
    text_free(&result->out);
    text_free(&result->err);
}

void use_programs_in(const char *folder)
{
    program_folder = arena_printf(&paths, "%s", folder);
}

void need_programs(const char *programs)
{
    struct run_result result =
        run_shell("for program in %s; do command -v $program || exit; done", programs);
    int status = result.status;
    run_result_free(&result);
    if (status != 0) {
        print_message("skipped: needs %s\n", programs);
        skip();
    }
}
