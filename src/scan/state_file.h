/* The file behind --state: read at the start of a run, and replaced as a whole. It holds a stream's
 * states and, once a run has resumed from it, a bookmark. */
#ifndef FUSM_SCAN_STATE_FILE_H
#define FUSM_SCAN_STATE_FILE_H

#include "scan/bookmark.h"
#include "scan/state_format.h"
#include "support/output_file.h"

#include <sys/stat.h>

enum state_access {
    STATE_SHARED,    /* of the runs that load it, only the first to save it succeeds */
    STATE_EXCLUSIVE, /* no other run may use it until this one ends */
    STATE_LEASED,    /* the job's lease keeps other agents away; one that was stopped has no lock */
};

struct state_file {
    const char *path; /* borrowed; null in a zeroed one, which may be closed */
    struct diag *diag;
    enum state_access access;
    struct bookmark bookmark; /* the caller's to change; it is saved if it has any input */
    struct stat loaded;       /* or last saved; zeroed if there was no file */
    int lock;                 /* on that file, or -1 */

    struct output_file next;
    pid_t saver;       /* the process that is writing it, or 0 */
    uint64_t saver_ms; /* the CPU time of the last such process */
};

/* It says nothing of a file that cannot be read: state_file_open will. */
enum saved_layout state_file_layout(const char *path);

/* It also fails if the file could not be replaced, so that no input is used up in vain. The caller
 * ends with state_file_close whether or not this succeeds. */
bool state_file_open(struct state_file *file, const char *path, enum state_access access,
                     struct diag *diag);
/* Abandons a save that is under way. */
void state_file_close(struct state_file *file);

static inline bool state_file_exists(const struct state_file *file)
{
    return file->loaded.st_nlink > 0;
}

/* Fills the bookmark, and a stream that is at its start, unless there is no such file yet. */
bool state_file_load(struct state_file *file, struct stream *stream);

/* Syncs `rows`, which may be null, and then replaces the file. Fails, and leaves the file alone, if
 * another run has replaced it meanwhile. */
bool state_file_save(struct state_file *file, struct stream *stream, struct sink *rows);

/* The same in two steps, between which the caller goes on and may change anything: a forked process
 * writes the file. It calls only `sync` of the sink, which must need no other thread. */
bool state_file_begin_save(struct state_file *file, struct stream *stream, struct sink *rows);
/* Ends the save if that process is done, which zeroes `saver`. It does not wait. */
bool state_file_poll_save(struct state_file *file);

#endif
