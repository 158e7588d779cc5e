/* Files that appear whole or not at all: the bytes go to a temporary file beside the target, which
 * is synced and then renamed over it. The target keeps its mode and, as far as may be, its owner.
 * Devices, pipes, open descriptors such as /dev/stdout, and "-" (standard output) are written to.
 */
#ifndef FUSM_SUPPORT_OUTPUT_FILE_H
#define FUSM_SUPPORT_OUTPUT_FILE_H

#include "support/diag.h"

struct output_file {
    const char *path; /* as the user gave it; borrowed */
    char *target;     /* the file that is replaced, with links followed; null if there is none */
    char *temporary;
    FILE *stream;  /* write here; errors are noticed in output_file_close */
                   /* The caller may set these. */
    bool only_new; /* the commit fails if the target exists */
    bool hasty;    /* the bytes are synced already, and a power cut may bring the old file back */
};

/* After any of these, failed or not, the caller ends with output_file_release. Several files are
 * written together by closing all before committing any. */
bool output_file_open(struct output_file *file, const char *path, struct diag *diag);
/* Optional: the slow part of closing, which a forked process may do. */
bool output_file_sync(struct output_file *file, struct diag *diag);
bool output_file_close(struct output_file *file, struct diag *diag);
bool output_file_commit(struct output_file *file, struct diag *diag);
/* Removes what was not committed. A zeroed file is fine. */
void output_file_release(struct output_file *file);

#endif
