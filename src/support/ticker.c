/* A timer's signal draws the line, with calls that are safe in a handler. */
#include "support/ticker.h"

#include "support/progress.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

enum {
    TICK_US = 100000,
    QUIET_MS = 500,
};

static struct {
    struct timespec began;
    const char *doing; /* null between stages */
    int descriptor;
    volatile sig_atomic_t shown;
    struct sigaction before;
} ticker;

static void put(const char *text)
{
    ticker.shown = write(ticker.descriptor, text, strlen(text)) > 0;
}

static void tick(int number)
{
    (void)number;
    int error = errno;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    long elapsed =
        (now.tv_sec - ticker.began.tv_sec) * 1000 + (now.tv_nsec - ticker.began.tv_nsec) / 1000000;
    char figure[] = "                    .0 s\033[K\r", *digit = strchr(figure, '.');
    digit[1] = (char)('0' + elapsed / 100 % 10);
    for (long seconds = elapsed / 1000; *digit == '.' || seconds > 0; seconds /= 10)
        *--digit = (char)('0' + seconds % 10);
    *(digit - 2) = ':';
    if (elapsed >= QUIET_MS) {
        put(ticker.doing);
        put(digit - 2);
    }
    errno = error;
}

void ticker_start(FILE *stream, const char *doing)
{
    ticker_stop();
    if (ticker.began.tv_sec == 0)
        clock_gettime(CLOCK_MONOTONIC, &ticker.began);
    if (!doing || !progress_start(stream, doing, "").stream)
        return;
    ticker.doing = doing;
    ticker.descriptor = fileno(stream);
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = tick, .sa_flags = SA_RESTART},
              &ticker.before);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, TICK_US}, {0, TICK_US}}, NULL);
}

void ticker_stop(void)
{
    if (!ticker.doing)
        return;
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 0}, {0, 0}}, NULL);
    sigaction(SIGALRM, &ticker.before, NULL);
    if (ticker.shown)
        put("\033[K");
    ticker.doing = NULL;
    ticker.shown = 0;
}
