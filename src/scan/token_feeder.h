/* What a feeder does in a spec with tokens: from blocks, through the lexer and the primaries, to
 * rows. */
#ifndef FUSM_SCAN_TOKEN_FEEDER_H
#define FUSM_SCAN_TOKEN_FEEDER_H

#include "scan/feeder.h"

/* Where the primaries of a stream with tokens are: at the end of the last token. */
uint64_t token_feeder_position(const struct stream *stream);

/* With `last`, the bytes end the stream. */
bool token_feeder_take(struct feeder *feeder, const char *bytes, size_t size, bool last);

#endif
