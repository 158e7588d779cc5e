/* The signals are blocked between the look at the flag and the wait, so none is missed. */
#include "scan/interrupt.h"

#include "support/alloc.h"

#include <poll.h>
#include <signal.h>

static const int signals[] = {SIGINT, SIGTERM, SIGHUP};
static struct sigaction before[COUNT_OF(signals)];
static volatile sig_atomic_t caught;

static void note_signal(int number)
{
    caught = number;
}

void interrupt_catch(void)
{
    struct sigaction action = {.sa_handler = note_signal, .sa_flags = (int)SA_RESETHAND};
    for (size_t i = 0; i < COUNT_OF(signals); i++)
        if (sigaction(signals[i], NULL, &before[i]) == 0 && before[i].sa_handler != SIG_IGN)
            sigaction(signals[i], &action, NULL);
}

void interrupt_release(void)
{
    for (size_t i = 0; i < COUNT_OF(signals); i++)
        sigaction(signals[i], &before[i], NULL);
}

bool interrupt_wait(int descriptor)
{
    sigset_t blocked, usual;
    sigemptyset(&blocked);
    for (size_t i = 0; i < COUNT_OF(signals); i++)
        sigaddset(&blocked, signals[i]);
    sigprocmask(SIG_BLOCK, &blocked, &usual);
    if (!caught)
        ppoll(&(struct pollfd){.fd = descriptor, .events = POLLIN}, 1, NULL, &usual);
    sigprocmask(SIG_SETMASK, &usual, NULL);
    return !caught;
}

int interrupt_signal(void)
{
    return caught;
}
