/* Specs, input, and running agents that a test can feed, watch and harm. Every process that is
 * started here dies with the test program at the latest. */
#ifndef FUSM_TESTS_CLUSTER_HARNESS_H
#define FUSM_TESTS_CLUSTER_HARNESS_H

#include "common/command.h"
#include "support/vec.h"

#include <jansson.h>
#include <sys/types.h>

/* Far more than any step takes, however busy the machine. */
#define PATIENCE_MS 90000

/* A group setup. It writes these files into the scratch folder:
 *
 *     keyed.fusm   monitors twice, even and left_open (which ends in `$`), for each user
 *     bytes.fusm   patterns A, word (which looks ahead) and tail (which ends in `$`)
 *     small.log    2,000 lines
 *     large.log    60,000 lines, about 20,000 users */
int write_samples(void **state);
/* A teardown: kills what the test has left running. */
int end_processes(void **state);

#define TEST(name) cmocka_unit_test_teardown(name, end_processes)

void assert_says(const struct text *said, const char *words);
void pause_ms(unsigned milliseconds);

/* Like fork(), for a child that works in the scratch folder and ends with _exit. */
pid_t fork_process(void);
/* Runs one command in the scratch folder, with the fusm under test first on PATH. Its standard
 * input is `input`, or empty if that is -1. */
__attribute__((format(printf, 2, 3))) pid_t start_process(int input, const char *format, ...);
/* Its exit status, or 128 plus the signal. */
int await_process(pid_t pid);
/* Waits until a process that is not the test's child has ended. */
void await_gone(pid_t pid);
/* Waits until a scratch file holds the text. */
void await_text(const char *name, const char *text);

/* What `fusm scan ARGUMENTS` prints. */
struct text scan_rows(const char *arguments);

/* `fusm run` on a pipe. It writes the scratch files agent.out, agent.err and agent.journal. */
struct agent {
    pid_t pid;
    int input;        /* does not block; -1 once it is closed */
    struct text text; /* the input */
    size_t fed;
    json_t *events; /* the journal so far */
    size_t journal_size, taken;
};

/* `arguments` are those of `fusm run`, and `input` names a scratch file. */
struct agent agent_start(const char *arguments, const char *input);
void agent_free(struct agent *agent);

/* Writes as much of the input before `end` as the pipe takes now. */
void agent_offer(struct agent *agent, size_t end);
/* Writes all of it. */
void agent_feed(struct agent *agent, size_t end);
/* Writes the rest, unless the agent ends first, and returns its exit status. */
int agent_finish(struct agent *agent);
/* Finishes, and compares the rows with those of `fusm scan ARGUMENTS`. */
void agent_expect_rows(struct agent *agent, const char *scan_arguments);

/* The next event that has not been taken; null if there is none yet. */
json_t *agent_take_event(struct agent *agent);
/* Takes events until one of this kind comes. */
json_t *agent_await(struct agent *agent, const char *kind);
/* Waits for so many of this kind in all. */
void agent_await_count(struct agent *agent, const char *kind, size_t count);
size_t agent_count(struct agent *agent, const char *kind);
/* Of the role's latest worker. */
pid_t agent_worker(struct agent *agent, const char *role);

/* "" and 0 for a missing field. */
const char *event_text(const json_t *event, const char *field);
long event_number(const json_t *event, const char *field);

#endif
