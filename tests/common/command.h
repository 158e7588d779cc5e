/* Runs a shell command as run_shell does, and checks its status, its output and its messages. A
 * check that fails shows the command and what it said. */
#ifndef FUSM_TESTS_COMMAND_H
#define FUSM_TESTS_COMMAND_H

#include "common/testing.h"

enum {
    ANY_FAILURE = -1 /* as a status: anything but 0 */
};

/* The command ends with `status`, prints just `rows`, and says nothing on standard error. */
void expect_rows(const char *command, int status, const char *rows);
/* Likewise, but standard error holds `message`, once. */
void expect_message(const char *command, int status, const char *rows, const char *message);

/* These three are for commands whose other messages do not matter, such as a build's. */

void expect_success(const char *command);
/* The command succeeds, and prints just `output`. */
void expect_output(const char *command, const char *output);
/* The command ends with `status`, and `words` are in its output or on standard error. */
void expect_words(const char *command, int status, const char *words);

/* Fails at the first row that differs, and shows it. */
void assert_same_rows(const struct text *got, const struct text *expected);

#endif
