/* A timer works on every file system, which notices of changes do not. Nobody reads it, so once it
 * is due it stays so. */
#include "scan/input_source.h"

#include <errno.h>
#include <string.h>
#include <sys/timerfd.h>

bool source_open_timer(struct input_source *source, struct diag *diag)
{
    source->descriptor = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC);
    if (source->descriptor < 0)
        return diag_error(diag, "cannot make a timer: %s", strerror(errno));
    source_set_timer(source, 0);
    return true;
}

void source_set_timer(struct input_source *source, unsigned milliseconds)
{
    struct timespec wait = {milliseconds / 1000, milliseconds % 1000 * 1000000L + 1};
    timerfd_settime(source->descriptor, 0, &(struct itimerspec){.it_value = wait}, NULL);
}
