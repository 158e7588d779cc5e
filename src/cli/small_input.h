/* Whether a scan is so short that fast code would cost more time to make than it saves. */
#ifndef FUSM_CLI_SMALL_INPUT_H
#define FUSM_CLI_SMALL_INPUT_H

#include "support/vec.h"

#include <stdbool.h>

/* False if it cannot be known. It takes nothing from the inputs; "-" is standard input. */
bool input_is_small(const string_vec *paths);

#endif
