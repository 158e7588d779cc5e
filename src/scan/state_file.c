/* Loads and replaces the state file. */
#include "scan/state_file.h"

#include "scan/input.h"
#include "support/output_file.h"

#include <errno.h>
#include <string.h>

enum saved_layout state_file_layout(const char *path)
{
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    if (!file)
        return SAVED_NOTHING;
    uint8_t head[STATE_HEAD_SIZE];
    bool whole = fread(head, sizeof head, 1, file) == 1;
    fclose(file);
    return whole ? state_layout(head) : SAVED_NOTHING;
}

static bool read_whole(const char *path, struct text *bytes, struct diag *diag)
{
    struct input input;
    struct block block;
    bool good = input_open(&input, path, INPUT_BYTES, INPUT_BLOCK_SIZE, diag);
    while (good && !input.ended && (good = input_read(&input, &block, diag)))
        text_append(bytes, block.bytes, block.size);
    input_close(&input);
    return good;
}

static bool can_replace(const char *path, struct diag *diag)
{
    struct output_file trial;
    bool opened = output_file_open(&trial, path, diag);
    output_file_release(&trial);
    return opened;
}

bool state_file_load(struct state_file *file, const char *path, struct stream *stream)
{
    struct diag *diag = stream->guard->diag;
    *file = (struct state_file){.path = path};
    if (!*path || strcmp(path, "-") == 0)
        return diag_error(diag, "--state takes the name of a file, not '%s'", path);
    if (stat(path, &file->loaded) != 0)
        return errno == ENOENT ? can_replace(path, diag)
                               : diag_error(diag, "cannot read %s: %s", path, strerror(errno));
    if (!S_ISREG(file->loaded.st_mode))
        return diag_error(diag, "--state takes a regular file, and %s is not one", path);
    struct text bytes = {0};
    bool loaded =
        read_whole(path, &bytes, diag) && state_read(stream, bytes.bytes, bytes.size, path);
    text_free(&bytes);
    return loaded && can_replace(path, diag);
}

static bool is_as_loaded(const struct state_file *file, struct diag *diag)
{
    const struct stat *old = &file->loaded;
    struct stat now;
    return stat(file->path, &now) != 0 ||
           (now.st_ino == old->st_ino && now.st_mtim.tv_sec == old->st_mtim.tv_sec &&
            now.st_mtim.tv_nsec == old->st_mtim.tv_nsec) ||
           diag_error(diag,
                      "another run has written %s meanwhile, so this run's states are not saved",
                      file->path);
}

bool state_file_save(const struct state_file *file, struct stream *stream)
{
    struct diag *diag = stream->guard->diag;
    struct output_file output;
    bool saved = output_file_open(&output, file->path, diag) &&
                 state_write(stream, output.stream) && output_file_close(&output, diag) &&
                 is_as_loaded(file, diag) && output_file_commit(&output, diag);
    output_file_release(&output);
    return saved;
}
