/* The file behind --state: read at the start of a run, and replaced as a whole at its end. */
#ifndef FUSM_SCAN_STATE_FILE_H
#define FUSM_SCAN_STATE_FILE_H

#include "scan/state_format.h"

#include <sys/stat.h>

struct state_file {
    const char *path;   /* borrowed */
    struct stat loaded; /* zeroed if there was no file */
};

/* It says nothing of a file that cannot be read: state_file_load will. */
enum saved_layout state_file_layout(const char *path);

/* Fills a stream that is at its start, unless there is no such file yet. It also fails if the file
 * could not be replaced, so that no input is used up in vain. */
bool state_file_load(struct state_file *file, const char *path, struct stream *stream);

/* Fails, and leaves the file alone, if another run has replaced it since the load. */
bool state_file_save(const struct state_file *file, struct stream *stream);

#endif
