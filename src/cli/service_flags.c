/* Refuses, before anything is read or written, what could lose or repeat input. */
#include "cli/service_flags.h"

#include "scan/rotation.h"
#include "support/path.h"

#include <string.h>
#include <unistd.h>

#define FIELD(name) offsetof(struct service_options, name)

const struct cli_option service_flag_table[] = {
    {"state", 0, OPTION_TEXT, FIELD(state_path), "FILE",
     "go on from the states in FILE, and save them there", 0, 0},
    {"finish", 0, OPTION_FLAG, FIELD(finish), NULL,
     "with --state: end the stream, so that $ matches", 0, 0},
    {"resume", 0, OPTION_FLAG, FIELD(resume), NULL,
     "with --state: save the place in the input too, and go on there", 0, 0},
    {"follow", 0, OPTION_FLAG, FIELD(follow), NULL,
     "wait for more at the input's end, and follow it through rotation", 0, 0},
    {"output", 0, OPTION_TEXT, FIELD(output_path), "FILE",
     "append the rows to FILE; with --resume, each exactly once", 0, 0},
    {0},
};

static bool check_resumed(const string_vec *inputs, struct diag *diag)
{
    vec_each (path, inputs) {
        if (!service_can_mark(*path) && (strcmp(*path, "-") == 0 || access(*path, F_OK) == 0))
            return diag_error(diag,
                              "--resume, and --follow with --state, need a regular file that can "
                              "be read again, and %s is not one",
                              strcmp(*path, "-") == 0 ? "standard input" : *path);
        vec_each (log, inputs)
            if (rotation_names_generation(*path, *log))
                return diag_error(diag,
                                  "%s is an older generation of %s, and --resume finds those by "
                                  "itself; name only the second",
                                  *path, *log);
    }
    return true;
}

bool service_flags_check(struct service_options *options, struct rows_format format,
                         string_vec *inputs, struct diag *diag)
{
    if (inputs && inputs->count == 0)
        vec_push(inputs, "-");
    options->resume |= options->follow && options->state_path;
    if (options->output_path && strcmp(options->output_path, "-") == 0)
        options->output_path = NULL;
    if (!options->state_path && (options->finish || options->resume))
        return diag_error(diag, "--%s needs --state", options->finish ? "finish" : "resume");
    if (options->follow && (options->finish || format.count))
        return diag_error(diag, "--%s waits for the input's end, and under --follow there is none",
                          options->finish ? "finish" : "count");
    if (!inputs)
        return true;
    if (options->follow && inputs->count > 1)
        return diag_error(diag, "--follow takes one file, and '%s' is a second; give each a run",
                          inputs->items[1]);
    return !options->resume || check_resumed(inputs, diag);
}

static bool is_file(const struct stat *file, const char *path)
{
    struct stat other;
    int failed = strcmp(path, "-") == 0 ? fstat(STDIN_FILENO, &other) : stat(path, &other);
    return !failed && is_same_file(file, &other);
}

/* Neither need exist yet. */
static bool is_among(const char *path, const char *const *others, size_t count)
{
    struct stat file = {0};
    if (!path || (stat(path, &file) == 0 && !S_ISREG(file.st_mode)))
        return false;
    for (size_t i = 0; i < count; i++)
        if (others[i] && (is_file(&file, others[i]) || strcmp(others[i], path) == 0))
            return true;
    return false;
}

bool run_reads(const char *path, const string_vec *inputs, const struct compilation *compilation)
{
    bool read = is_among(path, inputs->items, inputs->count);
    vec_each (source, &compilation->spec.files)
        read = read || is_among(path, &source->path, 1);
    vec_each (source, &compilation->protection.given.files)
        read = read || is_among(path, &source->path, 1);
    return read;
}

bool service_keeps(const struct service_options *options, const char *path)
{
    return is_among(path, &options->state_path, 1) || is_among(path, &options->output_path, 1);
}

/* A place in a compressed file could be found again only by unpacking all before it. */
static bool check_unpacked(const struct service_options *options, const string_vec *inputs,
                           bool unpacks, struct diag *diag)
{
    vec_each (path, inputs) {
        enum packing packing = service_can_mark(*path) ? packing_of_file(*path) : PACKING_NONE;
        if (packing_is_known(packing) && !unpacks)
            diag_warning(diag, "%s is compressed with %s, and is scanned as it is", *path,
                         packing_name(packing));
        else if (packing_is_known(packing))
            return diag_error(diag,
                              "%s is compressed with %s, so --%s can keep no place in it; scan it "
                              "without that, or unpack it first",
                              *path, packing_name(packing), options->follow ? "follow" : "resume");
    }
    return true;
}

bool service_flags_fit(const struct service_options *options, bool lines, const string_vec *inputs,
                       const struct compilation *compilation, struct diag *diag)
{
    const char *state = options->state_path;
    bool unpacks = lines || options->decompress || compilation->spec.events.count > 0;
    if ((options->resume || options->follow) && !check_unpacked(options, inputs, unpacks, diag))
        return false;
    if (lines && state && !options->resume)
        return diag_error(diag, "--state has nothing to carry under --lines, where every line "
                                "starts afresh, unless --resume gives it a place");
    return (!run_reads(options->output_path, inputs, compilation) &&
            !is_among(options->output_path, &state, 1)) ||
           diag_error(diag, "--output would append to %s, which this run reads",
                      options->output_path);
}
