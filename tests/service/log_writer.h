/* Specs and a log for the chaos tests, and a program that writes that log and has it rotated. */
#ifndef FUSM_TESTS_SERVICE_LOG_WRITER_H
#define FUSM_TESTS_SERVICE_LOG_WRITER_H

#include "cluster/harness.h"
#include "support/random.h"

/* A group setup. To the files of write_samples it adds:
 *
 *     timed.fusm   monitors with `count`, `within`, `idle`, `distinct` and `throttle`
 *     whole.log    lines with rising times, for all of the specs; the last has its LF */
int write_service_samples(void **state);

/* Writes whole.log to the scratch file app.log, a piece at a time. */
struct log_writer {
    struct random random;
    struct text text;
    size_t written;
    unsigned rotations;
};

/* Removes app.log and its generations. */
struct log_writer writer_start(uint64_t seed);
void writer_free(struct log_writer *writer);

/* Appends up to `most` bytes, which may end in mid-line. */
void writer_append(struct log_writer *writer, size_t most);
/* By rename or by copy and truncate, as the seed has it. The generations are app.log.1 and so on.
 */
void writer_rotate(struct log_writer *writer);

static inline bool writer_is_done(const struct log_writer *writer)
{
    return writer->written == writer->text.size;
}

#endif
