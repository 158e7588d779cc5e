/* Progress for a stage that cannot tell how far it has come, such as a call into LLVM: a line with
 * the seconds since the first stage began. Like the progress line, it appears only on a terminal.
 */
#ifndef FUSM_SUPPORT_TICKER_H
#define FUSM_SUPPORT_TICKER_H

#include <stdio.h>

/* Begins a stage, and ends any other. It takes SIGALRM until ticker_stop. `doing` is borrowed, and
 * null only starts the clock. `stream` may be null. */
void ticker_start(FILE *stream, const char *doing);
void ticker_stop(void);

#endif
