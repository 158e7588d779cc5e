/* A stream remembers that a write has failed, but not why. A pipe without a reader can be asked. */
#include "support/closed_pipe.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

bool tell_of_failed_output(int error, struct diag *diag)
{
    struct pollfd output = {.fd = STDOUT_FILENO};
    if (error == 0)
        error = poll(&output, 1, 0) > 0 && (output.revents & POLLERR) ? EPIPE : EIO;
    return error != EPIPE && diag_error(diag, "cannot write the output: %s", strerror(error));
}
