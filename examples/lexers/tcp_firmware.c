/* A protocol's state machines in firmware. A bit of the connection's state flips, as it may in RAM
 * without ECC; the next event notices, and the backups repair it.
 *
 * It needs no C library. For a Cortex-M, docs/lexers.md has the commands. There it prints and ends
 * by Linux system calls, so that qemu-arm can run it; a board would use its UART. */
#include "tcp.h"

#if __STDC_HOSTED__
#include <stdio.h>

static void print(const char *text)
{
    fputs(text, stdout);
}
#else
static void system_call(int number, int first, const void *second, size_t third)
{
    register int r0 __asm__("r0") = first;
    register const void *r1 __asm__("r1") = second;
    register size_t r2 __asm__("r2") = third;
    __asm__ volatile("push {r7}\n\tmov r7, %3\n\tsvc 0\n\tpop {r7}"
                     : "+r"(r0)
                     : "r"(r1), "r"(r2), "r"(number)
                     : "memory");
}

static void print(const char *text)
{
    for (; *text; text++)
        system_call(4, 1, text, 1);
}

int main(void);

void _start(void)
{
    system_call(1, main(), NULL, 0);
}
#endif

/* Prints no name if the matcher was built with --no-names. */
static void show(const char *what, const fusm_state *states)
{
    const char *name = fusm_state_name(&tcp, tcp_connection, states[tcp_connection]);
    print(what);
    print(name ? ": " : "");
    print(name ? name : "");
    print("\n");
}

static int take_event(fusm_state *states, uint8_t event)
{
    fusm_status status = fusm_feed(&tcp, states, 0, &event, 1, NULL, NULL);
    if (status == FUSM_FAULTY && fusm_recover(&tcp, states) == FUSM_OK) {
        show("repaired", states);
        status = fusm_feed(&tcp, states, 0, &event, 1, NULL, NULL);
    }
    show(fusm_event_name(&tcp, event), states);
    return status == FUSM_OK;
}

int main(void)
{
    static const uint8_t handshake[] = {tcp_event_link_up, tcp_event_open, tcp_event_syn,
                                        tcp_event_ack};
    fusm_state states[TCP_MACHINES];
    fusm_reset(&tcp, states);
    for (size_t i = 0; i < sizeof handshake; i++)
        if (!take_event(states, handshake[i]))
            return 1;
    if (states[tcp_connection] != tcp_connection_established)
        return 1;

    states[tcp_connection] ^= 2;
    show("a bit flips", states);
    return !take_event(states, tcp_event_fin) ||
           states[tcp_connection] != tcp_connection_close_wait;
}
