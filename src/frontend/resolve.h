/* Giving names their meanings, and checking that each expression suits the place where it is used.
 */
#ifndef FUSM_FRONTEND_RESOLVE_H
#define FUSM_FRONTEND_RESOLVE_H

#include "frontend/syntax.h"

/* Errors are counted in the syntax's messages. In a declaration that is not broken, the expressions
 * have no cycle, and each `over` and each transition but `on other` has its `symbols`. */
void resolve(struct syntax *syntax);

/* What the primaries read: the declared events, or else all bytes. */
struct byteset syntax_alphabet(const struct syntax *syntax);

#endif
