/* Follows a log while it is written and rotated, and kills the run at seeded moments. */
#ifndef FUSM_TESTS_SERVICE_STORM_H
#define FUSM_TESTS_SERVICE_STORM_H

#include "service/log_writer.h"

/* FUSM_CHAOS_SEED in the environment is added to a seed. */
uint64_t storm_seed(uint64_t seed);

/* Of a scratch file; 0 if there is none. */
size_t scratch_size(const char *name);
/* Waits until a scratch file has so many bytes. */
void await_size(const char *name, size_t size);

/* Writes and rotates the log until it has had `end` bytes, with pauses. */
void write_until(struct log_writer *writer, size_t end, unsigned most_pause_ms);

/* With SIGKILL, or with SIGTERM and perhaps SIGKILL while it saves. Waits for its end. */
void end_somehow(pid_t pid, struct random *random);

/* The scratch file `rows` must be just what `fusm scan SOURCE whole.log` prints. */
void expect_plain_rows(const char *source);

/* `command` is "scan" or "run" with options of its own. Each run gets --follow, --state and
 * --output, and the last --finish. Local workers are killed too. */
void storm_with_restarts(const char *command, const char *source, uint64_t seed);

#endif
