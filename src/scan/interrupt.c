/* The signals are blocked between the look at the flag and the wait, so none is missed. */
#include "scan/interrupt.h"

#include "support/alloc.h"

#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <time.h>

enum {
    /* After the first signal, before another ends the process. Someone at a keyboard means it. */
    KEYBOARD_GRACE_MS = 1000,
    GRACE_MS = 10000,
};

static const int signals[] = {SIGINT, SIGTERM, SIGHUP};
static struct sigaction before[COUNT_OF(signals)];
static bool catching;
static atomic_int caught;
static atomic_llong caught_ms;

static void note_signal(int number)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    long long now_ms = now.tv_sec * 1000LL + now.tv_nsec / 1000000;
    if (!caught) {
        caught_ms = now_ms;
        caught = number;
    } else if (now_ms - caught_ms >= (number == SIGINT ? KEYBOARD_GRACE_MS : GRACE_MS)) {
        signal(number, SIG_DFL);
        raise(number);
    }
}

void interrupt_catch(void)
{
    struct sigaction action = {.sa_handler = note_signal};
    for (size_t i = 0; i < COUNT_OF(signals) && !catching; i++)
        if (sigaction(signals[i], NULL, &before[i]) == 0 && before[i].sa_handler != SIG_IGN)
            sigaction(signals[i], &action, NULL);
    catching = true;
}

void interrupt_release(void)
{
    for (size_t i = 0; i < COUNT_OF(signals) && catching; i++)
        sigaction(signals[i], &before[i], NULL);
    catching = false;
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
