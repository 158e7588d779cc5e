/* A mail server's view of smtp.fusm: it keeps states for each session and feeds them events of its
 * own. Here the sessions are replayed from standard input, a line each: number, command, reply
 * code.
 *
 *     fusm build smtp.fusm -o smtp.o --header smtp.h
 *     cc smtp.c smtp.o -lfusm -o smtp
 *     ./smtp < smtp.log */
#include "smtp.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    SESSIONS = 1024,
    NO_EVENT = -1,
};

static int event_of(const char *command, long reply)
{
    static const struct {
        const char *command;
        int event;
    } commands[] = {
        {"HELO", smtp_event_helo}, {"EHLO", smtp_event_helo}, {"MAIL", smtp_event_mail},
        {"RCPT", smtp_event_rcpt}, {"DATA", smtp_event_data}, {"RSET", smtp_event_rset},
        {"QUIT", smtp_event_quit},
    };
    if (strcmp(command, "RCPT") == 0 && reply == 550)
        return smtp_event_bad_rcpt;
    for (size_t i = 0; i < sizeof commands / sizeof commands[0]; i++)
        if (strcmp(command, commands[i].command) == 0)
            return commands[i].event;
    return NO_EVENT;
}

static int report(void *session, size_t primary, uint64_t end)
{
    (void)end;
    printf("session %lu: %s\n", *(unsigned long *)session, fusm_name(&smtp, primary));
    return 0;
}

static int feed(fusm_state *states, unsigned long session, uint8_t event)
{
    fusm_status status = fusm_feed(&smtp, states, 0, &event, 1, report, &session);
    if (status == FUSM_FAULTY && fusm_recover(&smtp, states) == FUSM_OK)
        status = fusm_feed(&smtp, states, 0, &event, 1, report, &session);
    return status == FUSM_OK;
}

/* Returns 0 if some states were beyond repair. */
static int replay(fusm_state *states)
{
    char line[256];
    while (fgets(line, sizeof line, stdin)) {
        const char *number = strtok(line, " \r\n"), *command = strtok(NULL, " \r\n");
        const char *reply = strtok(NULL, " \r\n");
        if (!reply)
            continue;
        unsigned long session = strtoul(number, NULL, 10);
        int event = event_of(command, strtol(reply, NULL, 10));
        if (session < SESSIONS && event != NO_EVENT &&
            !feed(states + session * fusm_machines(&smtp), session, (uint8_t)event))
            return 0;
    }
    /* Now and then, a server audits the sessions that have been idle too. */
    return fusm_recover_many(&smtp, states, SESSIONS, NULL) == 0;
}

int main(void)
{
    /* Zero is every machine's start state. */
    fusm_state *states = calloc(SESSIONS * fusm_machines(&smtp), sizeof *states);
    int sound = states && replay(states);
    free(states);
    return sound && fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
