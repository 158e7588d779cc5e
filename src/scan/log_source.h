/* A log file, read from a mark on and through its rotations. */
#ifndef FUSM_SCAN_LOG_SOURCE_H
#define FUSM_SCAN_LOG_SOURCE_H

#include "scan/input_source.h"

/* If it `follows`, it never ends, and the file need not exist yet. The path and the diag are
 * borrowed. Null after a message. */
struct input_source *log_source_open(const char *path, struct source_mark mark, bool follows,
                                     struct diag *diag);

#endif
