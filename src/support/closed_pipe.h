/* A reader that leaves early, as `head` does, is no news to the user. */
#ifndef FUSM_SUPPORT_CLOSED_PIPE_H
#define FUSM_SUPPORT_CLOSED_PIPE_H

#include "support/diag.h"

/* Says why standard output could not be written, unless that is the reason. `error` is the errno,
 * or 0 if it is not known. Returns false. */
bool tell_of_failed_output(int error, struct diag *diag);

#endif
