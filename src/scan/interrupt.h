/* Lets SIGINT, SIGTERM or SIGHUP end a live input and not the process, so that its states can be
 * saved. Supervisors and shells send several at once, so a second one changes nothing, unless it
 * comes so much later that the process must be stuck: it then has its usual effect. */
#ifndef FUSM_SCAN_INTERRUPT_H
#define FUSM_SCAN_INTERRUPT_H

#include <stdbool.h>

/* Signals that are ignored stay so. Catching again, or releasing again, does nothing. */
void interrupt_catch(void);
void interrupt_release(void);

/* Waits until the descriptor can be read. Returns false if a signal has come. */
bool interrupt_wait(int descriptor);

/* The signal that came, or 0. */
int interrupt_signal(void);

#endif
